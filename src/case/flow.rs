//! `[flow]`: the free stream, the gas and the exact solution.

use super::Registry;
use super::document::{Bounds, Field, Section};
use crate::assemble::settings::{Flow, Settings};
use crate::engine::{Builder, builder};
use crate::mesh::Mesh;
use crate::physics::equations::{AnyEquations, NavierStokes, SpalartAllmaras};
use crate::physics::exact::{AnyExact, Couette, Manufactured, Ringleb};
use crate::physics::viscous::Viscosity;
use crate::post::Quantity;
use crate::support::text;

const MACH: Bounds = Bounds::Within(1e-4, 100.0);
const COUETTE_MACH: f64 = 0.15;

/// Stands in where the Mach number has no effect, or is at fault.
const ANY_MACH: f64 = 0.5;

/// Which exact solution, since the built-in ones imply other settings.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Exact {
    Ringleb,
    Couette,
    Manufactured,
    Registered(String),
}

impl Exact {
    pub fn name(&self) -> &str {
        match self {
            Self::Ringleb => "ringleb",
            Self::Couette => "couette",
            Self::Manufactured => "manufactured",
            Self::Registered(name) => name,
        }
    }
}

pub(super) struct FlowDraft<'r, 'a> {
    pub flow: Flow,
    pub exact: Option<Exact>,
    /// These say whether a key was given, also where its value is at fault.
    pub exact_field: Field<'r, 'a>,
    pub is_viscous: bool,
    pub builder: Builder,
    /// The keys that choose the equations, unless they are the default.
    equations: Vec<(&'static str, String)>,
    turbulence: Field<'r, 'a>,
    axisymmetric: Field<'r, 'a>,
    target_cl: Field<'r, 'a>,
}

pub(super) fn read<'r, 'a>(section: &Section<'r, 'a>, registry: &Registry) -> FlowDraft<'r, 'a> {
    let (mach, alpha) = (section.field("mach"), section.field("alpha"));
    let (reynolds, exact_field) = (section.field("reynolds"), section.field("exact"));
    let (exact, solution) = read_exact(&exact_field, registry).unzip();
    match exact {
        Some(Exact::Ringleb) => {
            reynolds.refuse("Ringleb flow is inviscid", "leave out flow.reynolds")
        }
        Some(Exact::Couette) if !reynolds.is_given() => {
            exact_field.refuse(
                "Couette flow is viscous",
                "add a Reynolds number under [flow], as in reynolds = 1",
            );
        }
        Some(Exact::Couette) => {}
        None if exact_field.is_given() => {}
        _ if !mach.is_given() => section.refuse(
            "flow.mach is missing",
            "add the free stream's Mach number under [flow], as in mach = 0.8",
        ),
        _ => {}
    }
    let mach = match (mach.number(MACH), &exact) {
        (_, Some(Exact::Ringleb)) => ANY_MACH,
        (None, Some(Exact::Couette)) => COUETTE_MACH,
        (mach, _) => mach.unwrap_or(ANY_MACH),
    };
    let (name, chosen) = read_equations(&section.field("equations"), registry).unzip();
    let mut described = Vec::from_iter(name.map(|name| ("equations", name)));
    let (reynolds_number, model) = (read_reynolds(&reynolds), section.field("turbulence"));
    let turbulence = read_turbulence(section, reynolds_number, &mut described);
    if turbulence.is_some() && chosen.is_some() {
        model.refuse(
            "flow.turbulence and flow.equations both choose the equations",
            "keep one of them",
        );
    }
    let is_turbulent = turbulence.is_some();
    let turbulence =
        turbulence.map(|model| (AnyEquations::new(model), builder::<SpalartAllmaras>()));
    let (equations, builder) = turbulence.or(chosen).unwrap_or_else(navier_stokes);
    let (axisymmetric, target_cl) = (section.field("axisymmetric"), section.field("target_cl"));
    let flow = Flow {
        mach,
        alpha: alpha.number(Bounds::Within(-180.0, 180.0)).unwrap_or(0.0),
        reynolds: reynolds_number,
        length: section.field("length").number(Bounds::Within(1e-12, 1e12)).unwrap_or(1.0),
        gamma: section.field("gamma").number(Bounds::Between(1.0, 5.0)).unwrap_or(1.4),
        prandtl: section.field("prandtl").number(Bounds::Within(1e-4, 1e4)).unwrap_or(0.71),
        viscosity: read_viscosity(section, exact.as_ref()),
        equations,
        is_turbulent,
        exact: solution,
        is_axisymmetric: axisymmetric.flag().unwrap_or(false),
        target_cl: target_cl.number(Bounds::Within(-100.0, 100.0)),
    };
    if !reynolds.is_given()
        && let Some(idle) = ["viscosity", "prandtl"]
            .map(|key| section.field(key))
            .iter()
            .find(|field| field.is_given())
    {
        section.reader.warn(
            format!("{} has no effect, because the flow is inviscid", idle.name),
            "for viscous flow, give flow.reynolds",
        );
    }
    FlowDraft {
        flow,
        exact,
        exact_field,
        is_viscous: reynolds.is_given(),
        builder,
        equations: described,
        turbulence: model,
        axisymmetric,
        target_cl,
    }
}

fn read_turbulence(
    section: &Section<'_, '_>,
    reynolds: Option<f64>,
    described: &mut Vec<(&'static str, String)>,
) -> Option<SpalartAllmaras> {
    const NAME: &str = "spalart-allmaras";
    let [model, prandtl, ratio] =
        ["turbulence", "turbulent_prandtl", "viscosity_ratio"].map(|key| section.field(key));
    let values =
        (prandtl.number(Bounds::Within(0.01, 100.0)), ratio.number(Bounds::Within(0.01, 1e4)));
    if !model.choice(&[(NAME, true), ("none", false)]).unwrap_or(false) {
        if let Some(idle) = [prandtl, ratio].iter().find(|field| field.is_given()) {
            let message = format!("{} has no effect, because the flow is not turbulent", idle.name);
            section.reader.warn(message, format!("write turbulence = {NAME:?} under [flow]"));
        }
        return None;
    }
    if !section.field("reynolds").is_given() {
        model.refuse(
            "turbulent flow needs a Reynolds number",
            "add one under [flow], as in reynolds = 6e6",
        );
    }
    let (prandtl, viscosity_ratio) = (values.0.unwrap_or(0.9), values.1.unwrap_or(3.0));
    described.extend([
        ("turbulence", NAME.to_owned()),
        ("turbulent_prandtl", prandtl.to_string()),
        ("viscosity_ratio", viscosity_ratio.to_string()),
    ]);
    Some(SpalartAllmaras { reynolds: reynolds?, prandtl, viscosity_ratio })
}

fn navier_stokes() -> (AnyEquations, Builder) {
    (AnyEquations::new(NavierStokes), builder::<NavierStokes>())
}

fn read_equations(
    field: &Field<'_, '_>,
    registry: &Registry,
) -> Option<(String, (AnyEquations, Builder))> {
    let all =
        registry.equations.iter().cloned().chain([("navier-stokes".to_owned(), navier_stokes())]);
    let (name, chosen) =
        field.choice(&Vec::from_iter(all.map(|entry| (entry.0.clone(), entry))))?;
    let scalars = &chosen.0.scalars;
    for (index, scalar) in scalars.iter().enumerate() {
        let own = scalar.name.as_str();
        let mut taken = Quantity::ALL.map(Quantity::name).to_vec();
        taken.extend(["", "velocity", "points", "connectivity", "offsets", "types"]);
        taken.extend(scalars[..index].iter().map(|earlier| earlier.name.as_str()));
        let is_plain =
            own.len() <= 64 && own.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let values = [scalar.free_stream, scalar.wall.unwrap_or(0.0), scalar.size];
        if taken.contains(&own) || !is_plain {
            field.refuse(
                format!("the equations {name:?} cannot call a scalar {own:?}"),
                "give it a name of its own, of up to 64 letters, digits and underscores",
            );
        } else if !values.iter().all(|value| value.is_finite()) || scalar.size <= 0.0 {
            field.refuse(
                format!("the scalar {own:?} has a value that is not finite, or a size that is not positive"),
                "mend the `Carried` that its equations give",
            );
        }
    }
    Some((name, chosen))
}

fn read_reynolds(field: &Field<'_, '_>) -> Option<f64> {
    if field.node.is_some_and(|node| matches!(node.place.text(), "0" | "0.0" | "inf")) {
        field.refuse(
            "flow.reynolds must be finite and greater than 0",
            "for inviscid flow, leave it out",
        );
        return None;
    }
    field.number(Bounds::Within(1e-6, 1e12))
}

fn read_exact(field: &Field<'_, '_>, registry: &Registry) -> Option<(Exact, AnyExact)> {
    let mut solutions = vec![
        (Exact::Ringleb, AnyExact::new(Ringleb)),
        (Exact::Couette, AnyExact::new(Couette)),
        (Exact::Manufactured, AnyExact::new(Manufactured)),
    ];
    for (name, solution) in &registry.exact_solutions {
        if solutions.iter().any(|(taken, _)| text::same_name(taken.name(), name)) {
            field.refuse(
                format!("the program's exact solution {name:?} has the name of a built-in one"),
                "register it under another name",
            );
        }
        solutions.push((Exact::Registered(name.clone()), solution.clone()));
    }
    let choices: Vec<_> =
        solutions.into_iter().map(|solution| (solution.0.name().to_owned(), solution)).collect();
    field.choice(&choices)
}

fn read_viscosity(section: &Section<'_, '_>, exact: Option<&Exact>) -> Viscosity {
    let temperature =
        section.field("temperature").number(Bounds::Within(1.0, 1e5)).unwrap_or(273.0);
    let sutherland = Viscosity::Sutherland { temperature };
    let field = section.field("viscosity");
    let law = field.choice(&[("sutherland", sutherland), ("constant", Viscosity::Constant)]);
    match exact {
        Some(exact @ (Exact::Couette | Exact::Manufactured)) => {
            if let Some(Viscosity::Sutherland { .. }) = law {
                field.refuse(
                    format!("the exact solution {:?} has constant viscosity", exact.name()),
                    "leave out flow.viscosity",
                );
            }
            Viscosity::Constant
        }
        _ => law.unwrap_or(sutherland),
    }
}

impl FlowDraft<'_, '_> {
    /// Reports what the mesh and its conditions rule out.
    pub fn check(&self, mesh: &Mesh, settings: &Settings) {
        let flow = &self.flow;
        if flow.is_turbulent
            && flow.exact.is_none()
            && !settings.conditions.iter().any(|it| it.kind.is_no_slip())
        {
            self.turbulence.refuse(
                "turbulent flow needs a no-slip wall, as the model works from the distance to one",
                "give the walls the condition \"adiabatic-wall\" or \"isothermal-wall\"",
            );
        }
        if flow.target_cl.is_some()
            && (settings.forces.boundaries.is_empty()
                || flow.is_axisymmetric
                || flow.exact.is_some())
        {
            self.target_cl.refuse(
                "flow.target_cl cannot be reached, as this flow has no lift",
                "it needs a wall in a free stream, and a flow that is not axisymmetric",
            );
        }
        if settings.time.is_some() {
            self.target_cl
                .refuse("flow.target_cl is for steady flow", "leave it out, or leave out [time]");
        }
        if flow.is_axisymmetric {
            let [least, most] = mesh.bounding_box();
            let has_wall_on_axis = || {
                let mut walls = settings.no_slip_faces(mesh).into_iter();
                walls.any(|face| mesh.face_geometry(face).centroid[1].abs() <= 1e-12 * most[1])
            };
            let faults = [
                (
                    mesh.dimension() == 3,
                    "needs a 2D mesh",
                    "mesh the half-plane above the axis, y = 0",
                ),
                (
                    least[1] < -1e-9 * most[1],
                    "needs a mesh that lies above the axis, y = 0",
                    "mesh only the half with y ≥ 0",
                ),
                (
                    has_wall_on_axis(),
                    "can have no wall on the axis",
                    "give the boundary at y = 0 the condition \"symmetry\"",
                ),
                (flow.alpha != 0.0, "has no incidence", "leave out flow.alpha"),
                (flow.exact.is_some(), "has no exact solutions", "leave out flow.exact"),
                (
                    settings.conditions.iter().any(|it| it.has_vortex),
                    "has no vortex",
                    "leave out vortex = true",
                ),
            ];
            if let Some((_, fault, help)) = faults.into_iter().find(|fault| fault.0) {
                self.axisymmetric.refuse(format!("axisymmetric flow {fault}"), help);
            }
        }
    }

    pub fn describe(&self) -> Vec<(&'static str, String)> {
        let flow = &self.flow;
        let mut settings =
            Vec::from_iter(self.exact.as_ref().map(|exact| ("exact", exact.name().to_owned())));
        settings.extend(self.equations.clone());
        settings.extend(flow.is_axisymmetric.then(|| ("axisymmetric", "true".to_owned())));
        settings.extend(flow.target_cl.map(|cl| ("target_cl", cl.to_string())));
        if self.exact != Some(Exact::Ringleb) {
            settings.extend([("mach", flow.mach.to_string()), ("alpha", flow.alpha.to_string())]);
        }
        settings.extend([("length", flow.length.to_string()), ("gamma", flow.gamma.to_string())]);
        if let Some(reynolds) = flow.reynolds {
            settings.extend([
                ("reynolds", reynolds.to_string()),
                ("prandtl", flow.prandtl.to_string()),
            ]);
            match flow.viscosity {
                Viscosity::Constant => settings.push(("viscosity", "constant".to_owned())),
                Viscosity::Sutherland { temperature } => {
                    settings.extend([
                        ("viscosity", "sutherland".to_owned()),
                        ("temperature", temperature.to_string()),
                    ]);
                }
            }
        }
        settings
    }
}
