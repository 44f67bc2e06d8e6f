//! `fcfv optimise`.

use serde::Deserialize;

use crate::support::{Outcome, Sandbox, assert_close};

const TRANSONIC: &str = "\
mesh = { generate = 'aerofoil', cells = 1200 }
flow = { mach = 0.8, alpha = 1.25 }
scheme.order = 2
optimise = { minimise = 'cd', hold = ['cl', 'area'], variables = 8, max_iterations = 5 }
";

const TURBULENT: &str = "\
mesh = { generate = 'aerofoil', naca = '2412', cells = 1500 }
flow = { mach = 0.6, alpha = 1, reynolds = 3e6, turbulence = 'spalart-allmaras' }
optimise.variables = 6
";

const TABLE: &str = "results/case/optimise.csv";

fn optimise(sandbox: &Sandbox, flags: &str) -> Outcome {
    sandbox.fcfv(&format!("optimise case.toml --threads 1 {flags}"))
}

fn point(line: &str) -> [f64; 2] {
    let mut numbers = line.split_whitespace().map(|word| word.parse().unwrap());
    [(); 2].map(|()| numbers.next().unwrap())
}

fn section(sandbox: &Sandbox, folder: &str) -> Vec<[f64; 2]> {
    sandbox.read(&format!("{folder}/aerofoil.dat")).lines().skip(1).map(point).collect()
}

fn mesh_flags(file: &str, wall: &str) -> String {
    format!(
        "--set mesh.file={file} --set boundaries.airfoil={wall} --set boundaries.farfield=far-field"
    )
}

fn drag(sandbox: &Sandbox, flags: &str) -> f64 {
    sandbox.fcfv(&format!("run case.toml --threads 1 --out run {flags}")).exits(0);
    sandbox.figure("run", "cd")
}

/// By the shoelace formula.
fn area(points: &[[f64; 2]]) -> f64 {
    let next = points.iter().cycle().skip(1);
    points.iter().zip(next).map(|(a, b)| 0.5 * (a[0] * b[1] - a[1] * b[0])).sum()
}

fn distance(point: [f64; 2], edge: &[[f64; 2]]) -> f64 {
    let [[x, y], [dx, dy]] = [point, edge[1]].map(|at| [at[0] - edge[0][0], at[1] - edge[0][1]]);
    let part = ((x * dx + y * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
    (x - part * dx).hypot(y - part * dy)
}

fn nodes(su2: &str) -> Vec<[f64; 2]> {
    let lines = su2.split_once("NPOIN=").unwrap().1.lines().skip(1);
    lines.take_while(|line| !line.starts_with("NMARK")).map(point).collect()
}

/// The text of an SU2 mesh, with other nodes.
fn with_nodes(su2: &str, nodes: impl Iterator<Item = [f64; 2]>) -> String {
    let (cells, rest) = su2.split_once("NPOIN=").unwrap();
    let (count, markers) = (rest.lines().next().unwrap(), rest.split_once("NMARK=").unwrap().1);
    let nodes = String::from_iter(nodes.map(|[x, y]| format!("{x:?} {y:?}\n")));
    format!("{cells}NPOIN={count}\n{nodes}NMARK={markers}")
}

#[test]
fn drag_falls_at_fixed_lift_and_area_and_the_files_give_that_shape_again() {
    let sandbox = Sandbox::with_case(TRANSONIC);
    sandbox.fcfv("run case.toml --threads 1 --out first").exits(0);
    sandbox.fcfv("optimize case.toml --threads 1").exits(0);
    let [cl, cd, areas] = ["cl", "cd", "area"].map(|name| sandbox.numbers(TABLE, name));
    assert_eq!(sandbox.column(TABLE, "iteration"), ["0", "1", "2", "3", "4", "5"]);
    assert_eq!([cl[0], cd[0]], ["cl", "cd"].map(|key| sandbox.figure("first", key)));
    assert!(cd.is_sorted_by(|a, b| a > b) && cd[5] < 0.5 * cd[0], "{cd:?}");
    cl.iter().for_each(|&own| assert_close(own, cl[0], 1e-7));
    // The integral of NACA's formula for the thickness.
    assert_close(areas[0], 0.081706, 5e-4);
    assert!(areas.iter().all(|area| *area > areas[0] * (1.0 - 1e-7)), "{areas:?}");
    assert_close(area(&section(&sandbox, "results/case")), areas[5], 1e-10);
    assert_eq!(sandbox.figure("results/case", "cd"), cd[5]);

    let alpha = sandbox.figure("results/case", "alpha");
    let mesh = mesh_flags("results/case/mesh.su2", "slip-wall");
    assert_close(drag(&sandbox, &format!("{mesh} --set flow.alpha={alpha}")), cd[5], 1e-8);
    // A finer mesh's wall goes through the same points, to within the sag of its own edges.
    let flags = "--set mesh.coordinates=results/case/aerofoil.dat --set mesh.cells=5000 \
                 --set optimise.max_iterations=0 --set flow.mach=0.5 --set scheme.order=1 --out fresh";
    optimise(&sandbox, flags).exits(0);
    let fresh = section(&sandbox, "fresh");
    for point in section(&sandbox, "results/case") {
        assert!(fresh.windows(2).any(|edge| distance(point, edge) < 2e-4), "{point:?}");
    }

    let page = sandbox.read("results/case/report.html");
    assert!(
        ["shapes", "cp-change", "iterations"].iter().all(|it| page.contains(&format!("{it}.svg")))
    );
    sandbox.fcfv("report results/case --out again").exits(0);
    assert_eq!(sandbox.read("again/cp-change.svg"), sandbox.read("results/case/cp-change.svg"));
    sandbox.fcfv("report first results/case --out both").exits(0);
}

/// The mesh is linear in the variables, so the meshes between two designs are designs too.
#[test]
fn the_gradient_by_the_variables_matches_central_differences_of_whole_solves() {
    const STEP: f64 = 1e-3;
    for (text, hold) in [(TRANSONIC, "cl"), (TRANSONIC, "area"), (TURBULENT, "cl")] {
        let sandbox = Sandbox::with_case(text);
        let flags = format!("--set optimise.hold={hold} --set optimise.max_iterations=2");
        optimise(&sandbox, &flags).exits(0);
        let trials = sandbox.json("results/case/optimise.json")["trials"].take();
        let list = |value: &serde_json::Value| Vec::<f64>::deserialize(value).unwrap();
        let gradient = list(&trials[0]["gradient"]["cd"]);
        let variables = list(&trials.as_array().unwrap().last().unwrap()["variables"]);
        let slope: f64 = gradient.iter().zip(variables).map(|(by, change)| by * change).sum();

        let wall = if text == TURBULENT { "adiabatic-wall" } else { "slip-wall" };
        let mut flags = mesh_flags("between.su2", wall) + " --set solver.tolerance=1e-12";
        if hold == "cl" {
            flags += &format!(" --set flow.target_cl={}", sandbox.numbers(TABLE, "cl")[0]);
        }
        sandbox.fcfv("mesh case.toml --out first.su2").exits(0);
        let [first, last] = ["first.su2", "results/case/mesh.su2"].map(|name| sandbox.read(name));
        let [ahead, behind] = [STEP, -STEP].map(|part| {
            let pairs = nodes(&first).into_iter().zip(nodes(&last));
            let between = pairs.map(|(a, b)| [0, 1].map(|k| a[k] + part * (b[k] - a[k])));
            sandbox.write("between.su2", with_nodes(&first, between));
            drag(&sandbox, &flags)
        });
        assert_close((ahead - behind) / (2.0 * STEP) / slope, 1.0, 1e-5);
    }
}

#[test]
fn without_its_area_a_section_thins_to_its_limit_and_without_its_lift_keeps_its_incidence() {
    let sandbox = Sandbox::with_case(TRANSONIC);
    let flags = "--set optimise.hold=[] --set optimise.min_thickness=0.8 --set flow.mach=0.85 \
                 --set flow.alpha=0 --set optimise.max_iterations=8";
    optimise(&sandbox, flags).exits(0);
    assert!(sandbox.numbers(TABLE, "alpha").iter().all(|&alpha| alpha == 0.0));
    let (points, areas) = (section(&sandbox, "results/case"), sandbox.numbers(TABLE, "area"));
    assert!(areas[areas.len() - 1] < 0.95 * areas[0], "{areas:?}");
    let naca = |x: f64| {
        1.2 * (0.2969 * x.sqrt() + x * (-0.1260 + x * (-0.3516 + x * (0.2843 - 0.1036 * x))))
    };
    let pairs = points.iter().zip(points.iter().rev()).take(points.len() / 2).skip(1);
    let parts = pairs.map(|(upper, lower)| (upper[1] - lower[1]) / naca(upper[0]));
    assert_close(parts.fold(f64::MAX, f64::min), 0.8, 1e-3);
}

#[test]
fn a_users_blunt_section_gives_the_same_drags_at_any_size_and_place() {
    let sandbox = Sandbox::with_case(TRANSONIC);
    let line = |step: i32| {
        let x = (f64::from(step) * std::f64::consts::PI / 80.0).sin().powi(2);
        format!("{x} {}\n", -f64::from(step.signum()) * (0.15 * x.sqrt() * (1.0 - x) + 0.004 * x))
    };
    sandbox.write("blunt.dat", String::from_iter((-40..=40).map(line)));
    sandbox.fcfv("mesh case.toml --set mesh.coordinates=blunt.dat --out unit.su2").exits(0);
    let unit = sandbox.read("unit.su2");
    let moved = nodes(&unit).into_iter().map(|[x, y]| [300.0 * x - 70.0, 300.0 * y + 40.0]);
    sandbox.write("large.su2", with_nodes(&unit, moved));
    let [unit, large] = [("unit", 1), ("large", 300)].map(|(name, length)| {
        let flags = mesh_flags(&format!("{name}.su2"), "slip-wall")
            + &format!(" --set flow.length={length} --set optimise.max_iterations=2 --out {name}");
        optimise(&sandbox, &flags).exits(0);
        sandbox.numbers(&format!("{name}/optimise.csv"), "cd")
    });
    assert!(unit[2] < 0.9 * unit[0], "{unit:?}");
    assert_close(large[2], unit[2], 1e-6);
    let points = section(&sandbox, "unit");
    assert_eq!([points[0], points[points.len() - 1]], [[1.0, 0.004], [1.0, -0.004]]);
}

#[cfg(unix)]
#[test]
fn a_search_that_is_stopped_or_killed_resumes_on_the_same_course() {
    use std::io::{BufRead, BufReader};

    let sandbox = Sandbox::with_case(TRANSONIC);
    optimise(&sandbox, "--out whole").exits(0);
    for (signal, iteration, status) in [(libc::SIGTERM, 1, Some(130)), (libc::SIGKILL, 2, None)] {
        let mut command = sandbox.command("optimise case.toml --threads 1");
        let piped = std::process::Stdio::piped;
        let mut child = command.stdout(piped()).stderr(piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        let is_due = |line: &String| {
            line.strip_prefix("iteration").and_then(|it| it[..4].trim().parse().ok())
                >= Some(iteration)
        };
        assert!(lines.any(|line| is_due(&line)));
        // SAFETY: the child has not been waited for, so the id is still its own.
        unsafe { libc::kill(child.id() as libc::pid_t, signal) };
        assert_eq!(child.wait().unwrap().code(), status);
        assert!(sandbox.read("results/case/report.html").contains("was interrupted"));
    }
    let before = sandbox.column(TABLE, "seconds");
    assert!(optimise(&sandbox, "").exits(0).stderr.contains("resuming"));
    assert_eq!(sandbox.column(TABLE, "seconds")[..before.len()], before);
    let [resumed, whole] = [TABLE, "whole/optimise.csv"].map(|table| sandbox.numbers(table, "cd"));
    assert_eq!(resumed.len(), whole.len());
    resumed.iter().zip(whole).for_each(|(&own, other)| assert_close(own, other, 1e-6));
}

#[test]
fn only_the_same_case_resumes() {
    let sandbox = Sandbox::with_case(&TRANSONIC.replace("iterations = 5", "iterations = 1"));
    optimise(&sandbox, "").exits(0);
    for (change, key) in [("flow.mach=0.79", "flow.mach"), ("mesh.naca=0011", "the mesh")] {
        let flags = format!("--set {change} --restart results/case --out other");
        optimise(&sandbox, &flags).refuses(&format!("{key} differs"));
    }
    assert!(
        optimise(&sandbox, "--set optimise.max_iterations=2").exits(0).stderr.contains("resuming")
    );
    let finished = sandbox.read(TABLE);
    optimise(&sandbox, "").exits(0);
    assert_eq!(sandbox.read(TABLE), finished);
    let other = optimise(&sandbox, "--set optimise.variables=6").exits(0).stderr;
    assert!(other.contains("not resumed") && !other.contains("resuming"), "{other}");
    sandbox.write("results/case/optimise.json", "{");
    optimise(&sandbox, "--restart results/case").refuses("damaged");
    optimise(&sandbox, "--set mesh.coordinates=results/case/aerofoil.dat").refuses("would replace");
}

#[test]
fn a_search_backs_away_from_flows_that_fail() {
    let sandbox = Sandbox::with_case(TRANSONIC);
    optimise(&sandbox, "--set solver.max_steps=2").exits(1);
    assert_eq!(sandbox.json("results/case/summary.json")["converged"], false);
    // From a saved start, so few steps solve only the flows that are very near.
    optimise(&sandbox, "--set optimise.max_iterations=0").exits(0);
    let stderr =
        optimise(&sandbox, "--set solver.max_steps=5 --set optimise.max_iterations=2").stderr;
    assert!(stderr.contains("did not converge"), "{stderr}");
    let cd = sandbox.numbers(TABLE, "cd");
    assert!(cd.len() > 1 && cd[1] < cd[0], "{stderr}");
    assert_eq!(sandbox.json("results/case/summary.json")["converged"], true);
}

#[test]
fn a_gain_in_subsonic_inviscid_flow_is_called_spurious() {
    let sandbox = Sandbox::with_case(TRANSONIC);
    for (mach, is_spurious) in [(0.5, true), (0.8, false)] {
        optimise(&sandbox, &format!("--set flow.mach={mach} --set optimise.max_iterations=0"))
            .exits(0);
        assert_eq!(
            sandbox.read("results/case/summary.json").contains("spurious-gain"),
            is_spurious
        );
    }
}

#[test]
fn what_cannot_be_optimised_is_refused_before_any_file_is_written() {
    let sandbox = Sandbox::with_case(TRANSONIC);
    let diamond = |x: f64| {
        format!("{} 0\n{} 0.05\n{x} 0\n{} -0.05\n{} 0\n", x + 1.0, x + 0.5, x + 0.5, x + 1.0)
    };
    sandbox.write("two.dat", diamond(0.0) + "999 999\n" + &diamond(1.5));
    let faults = [
        ("time.end=1", "time-accurate"),
        ("boundaries.airfoil=far-field", "no wall"),
        ("mesh.coordinates=two.dat", "only one element"),
        ("optimise.variables=200", "too few for 200 variables"),
        ("optimise.variables=1", "from 2 to 200"),
        ("optimise.minimise=cl", "optimise.minimise cannot be"),
        ("optimise.hold=cm", "optimise.hold cannot be"),
        ("optimise.variabels=9", "variables"),
        ("optimise.hold=area --set flow.target_cl=0.3", "leaves out"),
    ];
    for (change, reason) in faults {
        optimise(&sandbox, &format!("--set {change}")).refuses(reason);
    }
    let sides = "left = 'far-field', right = 'far-field', top = 'far-field', bottom = 'slip-wall'";
    let boxes = [
        ("square", "", "", "does not close"),
        ("square", ", axisymmetric = true", "", "axisymmetric"),
        ("cube", "", ", front = 'symmetry', back = 'symmetry'", "this mesh is 3D"),
    ];
    for (shape, flow, more, reason) in boxes {
        let mesh = format!("mesh = {{ generate = '{shape}', divisions = 3 }}");
        sandbox.write(
            "case.toml",
            format!("{mesh}\nflow = {{ mach = 0.5{flow} }}\nboundaries = {{ {sides}{more} }}"),
        );
        optimise(&sandbox, "").refuses(reason);
    }
    assert!(!sandbox.path("results").exists());
}
