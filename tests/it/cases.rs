//! Every shipped case runs, on a small mesh.

use std::path::PathBuf;
use std::process::Command;

use crate::support::{Outcome, Sandbox, is_present, repository};
use crate::twins;

/// The overrides that make a case's mesh small, or `None` if it needs Gmsh and that is missing.
fn shrinking(mesh: &toml::Value) -> Option<&'static str> {
    Some(match mesh.get("generate").and_then(toml::Value::as_str) {
        Some("square") => "mesh.divisions=8",
        Some("cube") => "mesh.divisions=3",
        Some("tube") => "mesh.cells=50",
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
        let shorter = if keys.contains_key("time") { " time.end=0.1" } else { "" };
        let overrides = format!("{smaller}{shorter}").replace(' ', " --set ");
        let mut command = sandbox.command(&format!("run --quiet --set {overrides}"));
        let Outcome { status, stdout, stderr } = Outcome::of(command.arg(&case));
        if status != Some(0) {
            failures.push(format!("{}\n{stdout}{stderr}", case.display()));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// It needs no Gmsh, and has made-up pressures in the form of the wind tunnel's file.
#[test]
fn the_onera_case_converges_on_a_generated_wing_and_draws_its_reference() {
    let mesh = twins::onera_wing();
    let text = std::fs::read_to_string(repository("cases/onera-m6.toml")).unwrap();
    let mut keys: toml::Table = text.parse().unwrap();
    keys.extend(mesh.parse::<toml::Table>().unwrap());
    let sandbox = Sandbox::with_case(&keys.to_string());
    let zone = |k| {
        let rows = format!(" {k} 1 0.2 0.04 -0.5E+00\n {k} 2 0.6 0.03 -0.2E+00\n");
        format!("ZONE T=\",Mach= 0.84, Section {k}\", I=  2, F=POINT\n{rows}")
    };
    let heading = "TITLE = \"M6\"\nVARIABLES = \"Section\", \"Tap\", \"X/L\", \"Z/L\", \"CP\"\n";
    sandbox.write("case_2308.dat", heading.to_owned() + &String::from_iter((1..=7).map(zone)));
    sandbox.fcfv("run case.toml --quiet --threads 1").exits(0);
    assert!(sandbox.read("results/case/cp.svg").contains("Schmitt and Charpin"));
    let drawn = sandbox.read("results/case/cp.plot.csv");
    assert_eq!(drawn.lines().filter(|row| row.contains("wind tunnel")).count(), 7 * 2, "{drawn}");
}
