//! `fcfv init`.

use std::path::{Path, PathBuf};

use super::{Status, console, examples};
use crate::case::MeshSource;
use crate::mesh::{FaceId, Mesh};
use crate::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  fcfv init wing.su2 > wing.toml
  fcfv init --example naca0012-transonic > naca.toml";

/// Parts of a boundary's name that give its condition away, in order of trust.
const CLUES: [(&[&str], &str); 3] = [
    (&["sym", "mirror"], "symmetry"),
    (
        &["wall", "foil", "wing", "body", "plate", "cylinder", "sphere", "ramp", "blade"],
        "slip-wall",
    ),
    (&["far", "free", "inlet", "inflow", "outlet", "outflow", "exit"], "far-field"),
];

/// Print a commented case file for a mesh, or one of the shipped cases
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, arg_required_else_help = true)]
pub(super) struct Arguments {
    /// A mesh (.su2, .msh or .geo)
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

/// By its name, or else by whether it reaches the edge of the domain.
fn guess_condition(name: &str, faces: &[FaceId], mesh: &Mesh) -> &'static str {
    let name = name.to_lowercase();
    if let Some((_, condition)) =
        CLUES.iter().find(|(clues, _)| clues.iter().any(|clue| name.contains(clue)))
    {
        return condition;
    }
    let [least, most] = mesh.bounding_box();
    let is_outermost = |&node: &u32| [least[0], most[0]].contains(&mesh.nodes()[node as usize][0]);
    if faces.iter().any(|&face| mesh.face_nodes(face).iter().any(is_outermost)) {
        "far-field"
    } else {
        "slip-wall"
    }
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
    let line = |(name, faces): (&String, &Vec<FaceId>)| {
        let is_bare =
            !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
        let key = if is_bare { name.clone() } else { quoted(name) };
        vec![
            format!("{key} = \"{}\"", guess_condition(name, faces, mesh)),
            format!("# {} faces at {}", faces.len(), mesh.extent_of(faces)),
        ]
    };
    let boundaries = console::table(
        &mesh.boundary_names().iter().zip(&mesh.faces_by_boundary()).map(line).collect::<Vec<_>>(),
    );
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
flux = "hllem"          # lax-friedrichs, roe, hll or hllem
order = 1               # or 2

# These conditions are guesses: check them. The choices are "far-field", "slip-wall", "symmetry",
# "adiabatic-wall", {{ type = "isothermal-wall", temperature = 1.0 }} and
# {{ type = "pressure-outlet", pressure = 1.0 }}, whose numbers are ratios to the free stream.
[boundaries]
{boundaries}

[forces]                # over all walls, unless `boundaries` lists some
# area = 1.0            # in mesh units; by default, flow.{area}
# lift_axis = "{lift_axis}"       # alpha turns the flow from x towards it
# moment_centre = {centre}
# sensitivities = true  # derivatives by alpha and mach

[solver]
# tolerance = 1e-10
# max_steps = 300
"#
    ))
}
