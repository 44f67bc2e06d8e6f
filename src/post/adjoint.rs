//! What an adjoint solve gives back.

use std::fmt;

use super::push::by_walls;
use super::solution::{Gradient, Sensitivities, Solution, Summary};
use crate::Warning;
use crate::mesh::Mesh;

/// A force coefficient.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Coefficient {
    /// Lift.
    Cl,
    /// Drag.
    Cd,
    /// The pitching moment.
    Cm,
}

impl Coefficient {
    /// Lift, drag and moment.
    pub const ALL: [Self; 3] = [Self::Cl, Self::Cd, Self::Cm];

    /// Its key in `summary.json`.
    pub fn name(self) -> &'static str {
        ["cl", "cd", "cm"][self as usize]
    }

    /// Its value in a solution.
    pub fn of(self, summary: &Summary) -> f64 {
        [summary.cl, summary.cd, summary.cm][self as usize]
    }
}

/// As an engineer writes it: `Cl`.
impl fmt::Display for Coefficient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["Cl", "Cd", "Cm"][*self as usize])
    }
}

/// The exact derivatives of one discrete force coefficient, from its adjoint.
///
/// The incidence, the Mach number and the nodes are independent, even with `flow.target_cl`. The reference
/// length, area and moment centre stay as they are.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Adjoint {
    /// Whose derivatives they are.
    pub coefficient: Coefficient,
    /// By the coordinates of each of [`Mesh::nodes`](crate::Mesh::nodes) alone, in mesh units.
    pub by_nodes: Vec<[f64; 3]>,
    /// By the incidence, per degree.
    pub by_alpha: f64,
    /// By the Mach number.
    pub by_mach: f64,
    /// Whether the adjoint's equations were solved. If not, the derivatives are only as good as `residual`.
    pub converged: bool,
    /// The norm of those equations, relative to that of their right-hand side.
    pub residual: f64,
    /// The Krylov iterations that they took.
    pub krylov_iterations: usize,
    /// λ, for each equation of each cell and then of each face, in the mesh's order. If the equations are
    /// left with a residual, solving them changes the coefficient by λ times it. A cell's equations are
    /// the mass, momentum, energy and scalars that leave it in a unit of time, less its sources. An
    /// interior face's in viscous flow are minus what its two cells lose to it, so its λ is as theirs.
    pub(crate) multipliers: Vec<f64>,
}

impl Solution {
    /// Adds the `adjoints` of Cl, Cd and Cm on its `mesh` to what it shows and saves.
    pub(crate) fn add_adjoints(&mut self, mesh: &Mesh, adjoints: &[Adjoint; 3]) {
        let ([dcl_dalpha, dcd_dalpha, dcm_dalpha], [dcl_dmach, dcd_dmach, dcm_dmach]) =
            (adjoints.each_ref().map(|it| it.by_alpha), adjoints.each_ref().map(|it| it.by_mach));
        self.summary.sensitivities = Some(Sensitivities {
            dcl_dalpha,
            dcd_dalpha,
            dcm_dalpha,
            dcl_dmach,
            dcd_dmach,
            dcm_dmach,
        });
        let momenta = &["momentum_x", "momentum_y", "momentum_z"][..mesh.dimension()];
        let scalars = self.state.scalars.iter().map(|scalar| scalar.0.as_str());
        let equations =
            Vec::from_iter([&["mass"], momenta, &["energy"]].concat().into_iter().chain(scalars));
        for Adjoint { coefficient, by_nodes, multipliers, converged, residual, .. } in adjoints {
            let name = coefficient.name();
            for (k, equation) in equations.iter().enumerate() {
                let cells = multipliers.chunks(equations.len()).take(mesh.cell_count());
                self.derived.push((
                    format!("adjoint_{name}_{equation}"),
                    cells.map(|row| row[k]).collect(),
                ));
            }
            let by_walls = by_walls(mesh, &self.surface, by_nodes);
            self.gradients.push(Gradient { name, by_nodes: by_nodes.clone(), by_walls });
            if !converged {
                let message = format!(
                    "the adjoint of {coefficient} stopped at a residual of {residual:.1e}, so its derivatives are no better than that"
                );
                let help = "the flow may be near stall or barely steady: try a lower incidence or a finer mesh";
                self.summary.warnings.push(Warning::coded("adjoint-unconverged", message, help));
            }
        }
    }
}
