//! Pages and figures, as a reader gets them: in a browser, and through a PDF reader.

use std::process::Command;

use crate::flow::mesh_line;
use crate::su2_mesh::Su2Mesh;
use crate::support::{AEROFOIL, Outcome, Sandbox, assert_close, is_present, repository};

const SIDES: [&str; 4] = ["left", "right", "bottom", "top"];

fn aerofoil() -> Sandbox {
    Sandbox::with_case(&format!(
        "title = 'NACA 0012, Mach 0.5, α 2°'\n{AEROFOIL}[scheme]\norder = 2"
    ))
}

fn works(program: &str, arguments: &[&str]) -> bool {
    let output = Command::new(program).args(arguments).output();
    is_present(
        &format!("`{program} {}`", arguments.join(" ")),
        output.is_ok_and(|it| it.status.success()),
    )
}

#[test]
fn a_browser_shows_the_answer_reads_curves_zooms_and_follows_a_sweeps_links() {
    if !(works("chromium", &["--version"]) && works("python3", &["-c", "import playwright"])) {
        return;
    }
    let sandbox = aerofoil();
    sandbox.fcfv("run case.toml -q -j1 --out run").exits(0);
    sandbox.fcfv("sweep case.toml -q -j1 --vary flow.alpha=0,1 --out sweep").exits(0);
    let mut check = Command::new("python3");
    check
        .arg(repository("tests/check_page.py"))
        .args(["run", "sweep"].map(|name| sandbox.path(name)));
    Outcome::of(&mut check).exits(0);
}

#[test]
fn each_plot_has_a_pdf_with_its_text_in_an_embedded_font_and_charts_have_no_bitmap() {
    let sandbox = aerofoil();
    sandbox.fcfv("run case.toml -q -j1 --out run --format pdf").exits(0);
    if works("pdftotext", &["-v"]) {
        let read = |program: &str, flags: &[&str]| {
            let outcome =
                Outcome::of(Command::new(program).args(flags).current_dir(sandbox.path("run")));
            assert_eq!(outcome.stderr, "");
            outcome.exits(0).stdout
        };
        for (file, words, bitmaps) in [
            ("cp.pdf", "lower side", 0),
            ("convergence.pdf", "Newton step", 0),
            ("mach.pdf", "Mach number", 1),
            ("pressure.pdf", "Pressure coefficient", 1),
        ] {
            assert!(read("pdftotext", &[file, "-"]).contains(words), "{file}");
            assert!(read("pdffonts", &[file]).contains("yes yes yes"), "{file}");
            assert_eq!(read("pdfimages", &["-list", file]).lines().skip(2).count(), bitmaps);
        }
    }
    sandbox.fcfv("report run").exits(0);
    assert!(!sandbox.path("run/cp.pdf").exists());
    sandbox.fcfv("report run --format pdf").exits(0);
    assert!(sandbox.path("run/cp.pdf").exists());
}

#[test]
fn titles_follow_what_is_set_and_what_is_varied() {
    let sandbox = aerofoil();
    sandbox
        .fcfv("sweep case.toml -q -j1 --set flow.mach=0.6 --vary flow.alpha=1,3 --out sweep")
        .exits(0);
    let page = sandbox.read("sweep/report.html");
    assert!(
        page.contains("<h1>NACA 0012, Mach 0.6</h1>") && page.contains("Mach 0.6, α = 1° and 3°")
    );
    assert!(sandbox.read("sweep/02-3/report.html").contains("<h1>NACA 0012, Mach 0.6, α 3°</h1>"));
    sandbox.fcfv("report sweep --out else/where").exits(0);
    assert!(
        sandbox.read("else/where/report.html").contains("href=\"../../sweep/02-3/report.html\"")
    );
}

#[test]
fn a_studys_page_has_the_caveats_of_the_terminal() {
    let sandbox = aerofoil();
    let printed = sandbox.fcfv("study case.toml -q -j1 --levels 2 --out study").exits(0).stdout;
    let caveat = "assuming order 2; a third mesh would test that";
    for text in [printed, sandbox.read("study/report.html")] {
        assert_eq!(text.matches(caveat).count(), 3);
    }
}

#[test]
fn the_equations_residuals_add_up_to_the_whole_and_are_plotted() {
    let sandbox = aerofoil();
    sandbox.fcfv("run case.toml -q -j1 --out run").exits(0);
    let column = |name: &str| sandbox.numbers("run/history.csv", name);
    let parts = ["mass", "momentum_x", "momentum_y", "energy"]
        .map(|name| column(&format!("residual_{name}")));
    for (step, whole) in column("residual").into_iter().enumerate() {
        assert!(parts.iter().all(|part| part[step] > 0.0));
        assert_close(parts.iter().map(|part| (part[step] / whole).powi(2)).sum(), 1.0, 1e-9);
    }
    let plot = sandbox.read("run/convergence.svg");
    assert!(["mass", "y momentum", "energy"].iter().all(|name| plot.contains(name)));
    assert!(!plot.contains("z momentum") && !plot.contains("scalars"));
}

#[test]
fn a_saved_result_takes_new_keys_of_plots_and_keeps_the_others() {
    let sandbox = aerofoil();
    sandbox.fcfv("run case.toml -q -j1 --set plots.mesh=true --out run").exits(0);
    sandbox.fcfv("report run --set plots.fields=entropy").exits(0);
    assert!(
        sandbox.path("run/field-entropy.png").exists() && sandbox.path("run/mesh.png").exists()
    );
    sandbox.fcfv("report run --set plots.fields=entrpy").refuses("\"entropy\"?");
    sandbox.fcfv("report run --set flow.mach=0.6").refuses("solve again");
}

#[test]
fn only_solid_bodies_are_shaded_and_each_element_has_its_own_name() {
    const SHADE: &str = "#e1e1e1";
    let plot = |mesh: &Su2Mesh, lines: &str| {
        let file = mesh.saved();
        let sandbox =
            Sandbox::with_case(&format!("{}\nflow.mach = 0.3\n{lines}", mesh_line(&file.path())));
        sandbox.fcfv("run case.toml -q -j1 --set solver.max_steps=1 --out run");
        sandbox.read("run/cp.svg").to_lowercase()
    };
    let walls = SIDES.map(|side| format!("boundaries.{side} = 'slip-wall'\n")).concat();
    assert!(!plot(&Su2Mesh::square(4), &walls).contains(SHADE));
    let wing = || Su2Mesh::generated("generate = 'aerofoil', cells = 500");
    let outside = |body: &str, far: &str| {
        format!("boundaries.airfoil = '{body}'\nboundaries.farfield = '{far}'\n")
    };
    assert!(plot(&wing(), &outside("slip-wall", "far-field")).contains(SHADE));
    for (body, far) in [("slip-wall", "far-field"), ("far-field", "slip-wall")] {
        let lines = outside(body, far) + "boundaries.ends = 'symmetry'\nforces.lift_axis = 'y'";
        assert_eq!(plot(&wing().extruded(2, 1.0), &lines).contains(SHADE), body == "slip-wall");
    }

    let sandbox = Sandbox::with_case(AEROFOIL);
    sandbox.write("main.dat", "1 0\n0.5 0.05\n0 0\n0.5 -0.05\n1 0\n");
    sandbox.write("flap.dat", "1.6 -0.1\n1.4 -0.08\n1.2 -0.1\n1.4 -0.12\n1.6 -0.1\n");
    sandbox.fcfv("run case.toml -q -j1 --set mesh.coordinates=[main.dat,flap.dat] --set solver.max_steps=1 --out run");
    let plot = sandbox.read("run/cp.svg");
    assert!(plot.contains("element 2") && !plot.contains("element 3"));
}

#[test]
fn a_duct_opens_with_its_mass_flow_and_needs_a_fall_of_pressure() {
    let mesh = Su2Mesh::square(4).saved();
    let sandbox = Sandbox::with_case(&format!(
        "{}\nflow.mach = 0.3\nboundaries = {{ left = 'total-inlet', right = 'pressure-outlet', bottom = 'slip-wall', top = 'slip-wall' }}",
        mesh_line(&mesh.path())
    ));
    let opens_with_flow = |flags: &str| {
        sandbox.fcfv(&format!("run case.toml -q -j1 --out run {flags}")).exits(0);
        let page = sandbox.read("run/report.html");
        page.find("Mass flow").unwrap() < page.find("Lift, Cl").unwrap()
    };
    assert!(opens_with_flow("") && opens_with_flow("--set boundaries.left=far-field"));
    assert!(!opens_with_flow("--set boundaries.top=far-field"));
    // At Mach 0.3 the free stream's total pressure is 1.0644 times its static one.
    sandbox.fcfv("run case.toml --set boundaries.right.pressure=1.07").refuses("1.0644");
    sandbox
        .fcfv("run case.toml --set boundaries.left.total_pressure=0.9")
        .refuses("no gas can come in");
}
