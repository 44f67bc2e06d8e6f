//! Every shipped case runs, on a small mesh.

use std::path::PathBuf;
use std::process::Command;

use crate::support::{Outcome, Sandbox, is_present, repository};

/// The overrides that make a case's mesh small, or `None` if it needs Gmsh and that is missing.
fn shrinking(mesh: &toml::Value) -> Option<&'static str> {
    Some(match mesh.get("generate").and_then(toml::Value::as_str) {
        Some("square") => "mesh.divisions=8",
        Some("cube") => "mesh.divisions=3",
        Some(_) if mesh.get("first_height").is_some() => {
            "mesh.cells=6000 mesh.first_height=3e-3 mesh.growth=1.4"
        }
        Some(_) => "mesh.cells=3000",
        None if is_present("gmsh", Command::new("gmsh").arg("--version").output().is_ok()) => {
            "mesh.parameters.size=0.1"
        }
        None => return None,
    })
}

#[test]
fn every_shipped_case_converges_on_a_small_mesh() {
    let files = std::fs::read_dir(repository("cases")).unwrap().map(|file| file.unwrap().path());
    let cases: Vec<PathBuf> =
        files.filter(|path| path.extension().is_some_and(|end| end == "toml")).collect();
    assert!(cases.contains(&repository("cases/naca0012-transonic.toml")));
    let sandbox = Sandbox::new();
    let mut failures = Vec::new();
    for case in cases {
        let keys: toml::Table = std::fs::read_to_string(&case).unwrap().parse().unwrap();
        let Some(smaller) = shrinking(&keys["mesh"]) else {
            continue;
        };
        let overrides = smaller.replace(' ', " --set ");
        let mut command = sandbox.command(&format!("run --quiet --set {overrides}"));
        let Outcome { status, stdout, stderr } = Outcome::of(command.arg(&case));
        if status != Some(0) {
            failures.push(format!("{}\n{stdout}{stderr}", case.display()));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
