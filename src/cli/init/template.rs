//! A commented case for a mesh.

use std::path::Path;

use super::guess::{self, Guess};
use super::shape::Shapes;
use super::write::{self, quoted};
use crate::cli::console;
use crate::mesh::Mesh;
use crate::physics::boundary::BoundaryKind;
use crate::post::judge::outer_walls;
use crate::{Result, Warning};

const INVISCID: &str = r#"alpha = 0.0             # incidence in degrees
# reynolds = 500        # for viscous flow, with "adiabatic-wall" in place of "slip-wall"
# For turbulent flow, also give turbulence = "spalart-allmaras"."#;

const LAMINAR: &str = r#"alpha = 0.0             # incidence in degrees
reynolds = 500          # a guess: check it
# For turbulent flow, also give turbulence = "spalart-allmaras"."#;

const TURBULENT: &str = r#"alpha = 0.0             # incidence in degrees
reynolds = 5e6          # a guess: check it
turbulence = "spalart-allmaras"  # leave out for laminar flow"#;

/// The Mach number of NASA's flat plate and bump, and the inlet that is in balance with it.
const LOW_MACH: &str = "0.2              # a total inlet's values go with it";
const TOTAL_INLET: &str =
    r#"{ type = "total-inlet", total_pressure = 1.02828, total_temperature = 1.008 }"#;

pub(super) fn case(path: &Path, mesh: &Mesh) -> Result<(String, Vec<Warning>)> {
    let (title, file) = (write::title(path), write::path(path)?);
    let shapes = Shapes::of(mesh);
    let guesses = guess::conditions(mesh.boundary_names(), &shapes);
    let has = |guess| guesses.contains(&guess);
    let mach = match (has(Guess::TotalInlet), has(Guess::TurbulentWall)) {
        (true, _) => LOW_MACH,
        (false, true) => "0.2",
        (false, false) => "0.5",
    };
    let flow = match (has(Guess::TurbulentWall), has(Guess::LaminarWall)) {
        (true, _) => TURBULENT,
        (false, true) => LAMINAR,
        (false, false) => INVISCID,
    };
    let boundaries = boundaries(mesh, &shapes, &guesses, flow != INVISCID);
    let counted = counted_walls(mesh, &guesses);
    let (dimension, cells) = (mesh.dimension(), mesh.cell_count());
    let (area, lift_axis, centre) = if dimension == 2 {
        ("length", "y", "[0.25, 0.0]")
    } else {
        ("length squared", "z", "[0.25, 0.0, 0.0]")
    };
    let text = format!(
        r#"title = {title}

[mesh]                  # {dimension}D, {cells} cells
file = {file}  # relative to this file

[flow]
mach = {mach}
{flow}
# length = 1.0          # the chord or diameter in mesh units, for Re and the coefficients

[scheme]
order = 2               # or 1, the paper's scheme
# flux = "hllem"        # all-speed (the default at order 2), hllem, hll, roe or lax-friedrichs

# These conditions are guesses: check them. Numbers are ratios to the free stream. The choices are
#   "far-field", "symmetry", "slip-wall", "adiabatic-wall",
#   {{ type = "isothermal-wall", temperature = 1.0 }}, and velocity = [1, 0] for a wall that moves,
#   {{ type = "far-field", mach = 2.0, pressure = 3.0, temperature = 1.5 }},
#   {TOTAL_INLET},
#   {{ type = "pressure-outlet", pressure = 1.0 }} and {{ type = "periodic", to = "NAME" }}.
[boundaries]
{boundaries}

[forces]                # over all walls, unless `boundaries` lists some
{counted}# area = 1.0            # in mesh units; by default, flow.{area}
# lift_axis = "{lift_axis}"       # alpha turns the flow from x towards it
# moment_centre = {centre}
# sensitivities = true  # derivatives by alpha and mach

[solver]
# tolerance = 1e-10
# max_steps = 300
"#
    );
    Ok((text, doubts(mesh.boundary_names(), &guesses)))
}

fn boundaries(mesh: &Mesh, shapes: &Shapes<'_>, guesses: &[Guess], is_viscous: bool) -> String {
    let names = mesh.boundary_names();
    let line = |index: usize| {
        let condition = match guesses[index] {
            Guess::Periodic(Some(other)) if other < index => return None,
            Guess::Periodic(Some(other)) => {
                format!("{{ type = \"periodic\", to = {} }}", quoted(&names[other]))
            }
            Guess::Wall if is_viscous => quoted("adiabatic-wall"),
            Guess::Wall | Guess::SlipWall => quoted("slip-wall"),
            Guess::LaminarWall | Guess::TurbulentWall => quoted("adiabatic-wall"),
            Guess::Symmetry => quoted("symmetry"),
            Guess::TotalInlet => TOTAL_INLET.to_owned(),
            Guess::PressureOutlet => r#"{ type = "pressure-outlet", pressure = 1.0 }"#.to_owned(),
            Guess::FarField | Guess::Inlet | Guess::Outlet | Guess::Periodic(None) => {
                quoted("far-field")
            }
        };
        let faces = &shapes.faces[index];
        Some(vec![
            format!("{} = {condition}", write::key(&names[index])),
            format!("# {} faces at {}", faces.len(), mesh.extent_of(faces)),
        ])
    };
    console::table(&Vec::from_iter((0..names.len()).filter_map(line)))
}

/// For a body in a tunnel, the line that leaves the tunnel's walls out of the forces.
fn counted_walls(mesh: &Mesh, guesses: &[Guess]) -> String {
    let kind = |&guess: &Guess| match guess {
        Guess::Symmetry => Some(BoundaryKind::Symmetry),
        _ => guess.is_wall().then_some(BoundaryKind::SlipWall),
    };
    let outer = outer_walls(mesh, &Vec::from_iter(guesses.iter().map(kind)));
    if outer.is_empty() {
        return String::new();
    }
    let body = (0..guesses.len()).filter(|wall| guesses[*wall].is_wall() && !outer.contains(wall));
    let names = write::list(body.map(|index| quoted(&mesh.boundary_names()[index])));
    format!("boundaries = {names}  # without the outer walls\n")
}

fn doubts(names: &[String], guesses: &[Guess]) -> Vec<Warning> {
    let lone = names.iter().zip(guesses).filter(|(_, guess)| **guess == Guess::Periodic(None));
    let mut warnings = Vec::from_iter(lone.map(|(name, _)| {
        Warning::new(
            format!("no other periodic boundary has as many faces as {name:?}"),
            "it is a far field for now: give it { type = \"periodic\", to = \"NAME\" }",
        )
    }));
    if !guesses.iter().any(|guess| guess.is_wall()) {
        warnings.push(Warning::new(
            "no boundary has the name or the shape of a wall, so this case has no body in it",
            "under [boundaries], make each wall a \"slip-wall\" or an \"adiabatic-wall\"",
        ));
    }
    warnings
}
