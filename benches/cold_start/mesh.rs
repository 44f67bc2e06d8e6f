//! Making each mesh once, before any run is timed.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support;

pub enum Source {
    /// `NAME.su2` in the folder of public meshes.
    File(&'static str),
    /// A script of `benches/meshes`, and the keys of `mesh.parameters`.
    Script { script: &'static str, parameters: &'static str },
    /// The keys of a built-in mesh.
    Generated(&'static str),
}

pub struct Mesh {
    /// The line of a case file that gives it.
    pub line: String,
    pub cells: usize,
    pub dimension: usize,
}

impl Mesh {
    /// Saves the mesh as `file`, unless it is built in. `case` is the rest of a case that uses it.
    ///
    /// The error says what the machine lacks. Any other fault ends the benchmark.
    pub fn make(
        source: &Source,
        case: &str,
        public: Option<&Path>,
        file: &Path,
    ) -> Result<Self, &'static str> {
        let scratch = tempfile::tempdir().unwrap();
        let mut command = support::fcfv();
        command.args(["mesh", "case.toml"]);
        let mut line = support::mesh_file(file);
        let input = match source {
            Source::File(name) => {
                let original = public.ok_or("no MESH_DIR was given")?.join(format!("{name}.su2"));
                let text = fs::read(original).map_err(|_| "MESH_DIR lacks the mesh")?;
                write(file, &text);
                line.clone()
            }
            Source::Script { script, parameters } => {
                let gmsh = Command::new("gmsh").arg("--version").output();
                gmsh.ok().filter(|gmsh| gmsh.status.success()).ok_or("Gmsh is not installed")?;
                command.arg("--out").arg(file);
                let script = format!("{}/benches/meshes/{script}.geo", env!("CARGO_MANIFEST_DIR"));
                support::mesh_file(script.as_ref())
                    + &format!("mesh.parameters = {{ {parameters} }}\n")
            }
            Source::Generated(keys) => {
                line = format!("mesh = {{ {keys} }}\n");
                line.clone()
            }
        };
        write(&scratch.path().join("case.toml"), (input + case).as_bytes());
        support::measure(&mut command, scratch.path());
        let log = fs::read_to_string(scratch.path().join("log")).unwrap();
        let count = |key| {
            let number =
                |line: &str| line.strip_prefix(key)?.split_whitespace().next()?.parse().ok();
            let count = log.lines().find_map(number);
            count.unwrap_or_else(|| support::refuse(&format!("{}: {log}", file.display())))
        };
        Ok(Self { line, cells: count("cells"), dimension: count("dimension") })
    }
}

pub fn write(file: &Path, contents: &[u8]) {
    fs::write(file, contents)
        .unwrap_or_else(|cause| support::refuse(&format!("{}: {cause}", file.display())));
}
