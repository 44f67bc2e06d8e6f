//! `fcfv init`.

use std::path::{Path, PathBuf};

use super::{Status, console, examples};
use crate::case::MeshSource;
use crate::mesh::{FaceId, Mesh};
use crate::physics::boundary::BoundaryKind;
use crate::post::judge::outer_walls;
use crate::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  fcfv init wing.su2 > wing.toml
  fcfv init --example naca0012-transonic > naca.toml";

const INLETS: &[&str] = &["inlet", "inflow"];
const OUTLETS: &[&str] = &["outlet", "outflow", "exit"];
const FAR_FIELDS: &[&str] = &["far", "free"];

/// Parts of a boundary's name that give its condition away, in order of trust.
const CLUES: [(&[&str], BoundaryKind); 6] = [
    (&["sym", "mirror"], BoundaryKind::Symmetry),
    (
        &["wall", "foil", "wing", "body", "plate", "cylinder", "sphere", "ramp", "blade"],
        BoundaryKind::SlipWall,
    ),
    (FAR_FIELDS, BoundaryKind::FarField),
    (INLETS, BoundaryKind::FarField),
    (OUTLETS, BoundaryKind::FarField),
    (&["floor", "ceiling", "roof", "ground", "model"], BoundaryKind::SlipWall),
];

/// Print a commented case file for a mesh, or one of the shipped cases
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, arg_required_else_help = true)]
pub(super) struct Arguments {
    /// A mesh (SU2, Gmsh, Plot3D or .geo)
    #[arg(value_hint = clap::ValueHint::FilePath, conflicts_with = "example")]
    mesh: Option<PathBuf>,

    /// Print this shipped case; without a name, list them
    #[arg(long, value_name = "NAME", num_args = 0..=1)]
    example: Option<Option<String>>,
}

impl Arguments {
    pub fn execute(self) -> Result<Status> {
        let text = match (self.mesh, self.example.flatten()) {
            (Some(path), _) => template(&path, &MeshSource::at(path.clone()).load()?)?,
            (None, Some(name)) => examples::find(&name)?.to_owned(),
            (None, None) => examples::list(),
        };
        console::print(text.trim_end())?;
        Ok(Status::Done)
    }
}

fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

fn mentions(name: &str, clues: &[&str]) -> bool {
    let name = name.to_lowercase();
    clues.iter().any(|clue| name.contains(clue))
}

/// By its name, or else by whether it reaches the edge of the domain. Between an inlet and an
/// outlet, with no far field, that edge is a duct's.
fn guess_condition(name: &str, faces: &[FaceId], mesh: &Mesh) -> BoundaryKind {
    if let Some(&(_, condition)) = CLUES.iter().find(|(clues, _)| mentions(name, clues)) {
        return condition;
    }
    let has = |clues| mesh.boundary_names().iter().any(|name| mentions(name, clues));
    if has(INLETS) && has(OUTLETS) && !has(FAR_FIELDS) {
        return BoundaryKind::SlipWall;
    }
    let [least, most] = mesh.bounding_box();
    let is_outermost = |&node: &u32| [least[0], most[0]].contains(&mesh.nodes()[node as usize][0]);
    if faces.iter().any(|&face| mesh.face_nodes(face).iter().any(is_outermost)) {
        BoundaryKind::FarField
    } else {
        BoundaryKind::SlipWall
    }
}

/// For a body in a tunnel, the line that leaves the tunnel's walls out of the forces.
fn counted_walls(mesh: &Mesh, conditions: &[Option<BoundaryKind>]) -> String {
    let outer = outer_walls(mesh, conditions);
    if outer.is_empty() {
        return String::new();
    }
    let is_body = |index: &usize| {
        conditions[*index].is_some_and(BoundaryKind::is_wall) && !outer.contains(index)
    };
    let body = (0..conditions.len()).filter(is_body);
    let names: Vec<_> = body.map(|index| quoted(&mesh.boundary_names()[index])).collect();
    format!("boundaries = [{}]  # without the outer walls\n", names.join(", "))
}

fn template(path: &Path, mesh: &Mesh) -> Result<String> {
    // The case may be saved anywhere. Only for a mesh in the working folder is "beside it" a safe bet.
    let is_here = path
        .parent()
        .is_none_or(|folder| folder.as_os_str().is_empty() || folder == Path::new("."));
    let path = if is_here {
        path.to_owned()
    } else {
        std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
    };
    let not_text = || {
        Error::new("a case file cannot hold this path, which is not Unicode")
            .in_file(&path)
            .help("rename the file")
    };
    let file = quoted(path.to_str().ok_or_else(not_text)?);
    let title = quoted(&path.file_stem().unwrap_or_default().to_string_lossy());
    let (names, faces) = (mesh.boundary_names(), mesh.faces_by_boundary());
    let conditions: Vec<_> = names
        .iter()
        .zip(&faces)
        .map(|(name, faces)| Some(guess_condition(name, faces, mesh)))
        .collect();
    let line = |index: usize| {
        let (name, faces) = (&names[index], &faces[index]);
        let condition = match conditions[index] {
            Some(BoundaryKind::Symmetry) => "symmetry",
            Some(BoundaryKind::SlipWall) => "slip-wall",
            _ => "far-field",
        };
        let is_bare =
            !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
        let key = if is_bare { name.clone() } else { quoted(name) };
        vec![
            format!("{key} = \"{condition}\""),
            format!("# {} faces at {}", faces.len(), mesh.extent_of(faces)),
        ]
    };
    let boundaries = console::table(&(0..names.len()).map(line).collect::<Vec<_>>());
    let counted = counted_walls(mesh, &conditions);
    let (dimension, cells) = (mesh.dimension(), mesh.cell_count());
    let (area, lift_axis, centre) = if dimension == 2 {
        ("length", "y", "[0.25, 0.0]")
    } else {
        ("length squared", "z", "[0.25, 0.0, 0.0]")
    };
    Ok(format!(
        r#"title = {title}

[mesh]                  # {dimension}D, {cells} cells
file = {file}  # relative to this file

[flow]
mach = 0.5
alpha = 0.0             # incidence in degrees
# reynolds = 500        # for laminar flow, with "adiabatic-wall" in place of "slip-wall"
# length = 1.0          # the chord or diameter in mesh units, for Re and the coefficients

[scheme]
order = 2               # or 1, the paper's scheme
# flux = "hllem"        # all-speed (the default at order 2), hllem, hll, roe or lax-friedrichs

# These conditions are guesses: check them. The choices are "far-field", "slip-wall", "symmetry",
# "adiabatic-wall", {{ type = "isothermal-wall", temperature = 1.0 }} and
# {{ type = "pressure-outlet", pressure = 1.0 }}, whose numbers are ratios to the free stream.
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
    ))
}
