//! The flow round each shape that a case allows, and the gradient of its drag.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::case::OptimisePlan;
use crate::mesh::deform::{Deformation, Ratio};
use crate::post::solution::Controls;
use crate::{Coefficient, Error, Problem, Result, Solution};

/// A case that can be optimised.
pub(crate) struct Designs {
    pub(super) first: Problem,
    pub(super) plan: OptimisePlan,
    pub(super) deformation: Deformation,
    /// Each size of the section, with the least that it may be.
    pub(super) limits: Vec<(Ratio, f64)>,
}

/// A design with its solution.
pub(super) struct Flow {
    pub problem: Problem,
    pub solution: Solution,
}

/// Derivatives by the variables, at fixed lift if that is held.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Gradient {
    pub cd: Vec<f64>,
    pub alpha: Vec<f64>,
    /// Whether its adjoints did.
    pub converged: bool,
}

impl Designs {
    pub(crate) fn new(mut first: Problem, plan: OptimisePlan) -> Result<Self> {
        let (settings, forces) = (&first.settings, &first.settings.forces);
        let mut walls = forces.boundaries.clone();
        walls.retain(|wall| !forces.outer_walls.contains(wall));
        let faults = [
            (
                first.mesh.dimension() == 3,
                "only an aerofoil in 2D can be optimised, and this mesh is 3D",
                "`fcfv adjoint` gives the gradient by every node, for an optimiser of your own",
            ),
            (
                settings.time.is_some(),
                "only a steady flow can be optimised, and this case is time-accurate",
                "leave out [time]",
            ),
            (
                settings.flow.is_axisymmetric,
                "only a plane aerofoil can be optimised, and this flow is axisymmetric",
                "leave out flow.axisymmetric",
            ),
            (
                walls.is_empty(),
                "there is no wall round an aerofoil to optimise",
                "make the aerofoil a wall under [boundaries], and count it in forces.boundaries",
            ),
            (
                settings.flow.target_cl.is_some() && !plan.holds_lift,
                "flow.target_cl holds the lift, but optimise.hold leaves out \"cl\"",
                "add \"cl\" to optimise.hold, or leave out flow.target_cl",
            ),
        ];
        let faults = faults.into_iter().filter(|fault| fault.0);
        Error::gather(faults.map(|(_, message, help)| Error::new(message).help(help)))?;

        first.allows_adjoints()?;
        let deformation = Deformation::new(first.mesh.clone(), &walls, plan.variables)?;
        let area = plan.holds_area.then(|| (deformation.area(), 1.0));
        let thicknesses = deformation.thicknesses().into_iter().map(|it| (it, plan.min_thickness));
        let limits = area.into_iter().chain(thicknesses).collect();
        first.description.settings.extend(plan.describe());
        Ok(Self { first, plan, deformation, limits })
    }

    /// The case with the shape that the `variables` give, to be trimmed to `cl` if lift is held.
    /// `None` if its mesh is not valid.
    pub(super) fn problem(&self, variables: &[f64], cl: f64) -> Option<Problem> {
        let mut problem = self.first.clone();
        problem.mesh = Arc::new(self.deformation.mesh(variables)?);
        if self.plan.holds_lift && problem.settings.flow.target_cl.is_none() {
            problem.settings.flow.target_cl = Some(cl);
            problem.description.settings.push(("flow.target_cl".into(), cl.to_string()));
        }
        Some(problem)
    }

    pub(super) fn gradient(&self, flow: &Flow, controls: &Controls) -> Result<Gradient> {
        let wanted = &[Coefficient::Cd, Coefficient::Cl][..1 + usize::from(self.plan.holds_lift)];
        let adjoints = flow.problem.adjoints_with(&flow.solution, wanted, controls)?;
        let (drag, lift) = (&adjoints[0], adjoints.get(1));
        let at_fixed_incidence = self.deformation.gradient(&drag.by_nodes);
        let alpha = match lift {
            Some(lift) => self.deformation.gradient(&lift.by_nodes) / -lift.by_alpha,
            None => 0.0 * &at_fixed_incidence,
        };
        Ok(Gradient {
            cd: (at_fixed_incidence + drag.by_alpha * &alpha).data.into(),
            alpha: alpha.data.into(),
            converged: adjoints.iter().all(|adjoint| adjoint.converged),
        })
    }
}
