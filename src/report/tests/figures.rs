use super::*;
use crate::Solution;
use crate::post::{Field, Flow, FreeStream, Surface};

fn write(description: &Description, mesh: &Mesh, solution: &Solution) -> (TempDir, Warnings) {
    let dir = tempdir().unwrap();
    let warnings = write_run(&open(dir.path()), description, mesh, solution).unwrap();
    (dir, warnings)
}

fn with(settings: &[(&str, &str)], plots: PlotSettings) -> Description {
    let settings = settings.iter().map(|&(key, value)| (key.into(), value.into())).collect();
    Description { settings, ..description("", plots) }
}

#[test]
fn a_cp_plot_tells_the_sides_apart_and_marks_cp_star_if_the_flow_comes_near_it() {
    let mesh = samples::ring(16);
    let solution = Solution { surface: samples::walls(&mesh, |[_, y, _]| -y), ..solution(&mesh) };
    for (mach, is_marked) in [("0.8", true), ("0.3", false)] {
        let (dir, _) =
            write(&with(&[("flow.mach", mach)], PlotSettings::default()), &mesh, &solution);
        let plot = text(&dir, "cp.svg");
        assert!(plot.contains("upper side") && plot.contains("lower side"));
        assert_eq!(plot.contains("sonic"), is_marked);
        for row in rows(&dir, "cp.plot.csv") {
            assert_eq!(row["side"] == "upper", row["y"].starts_with('-'), "{row:?}");
        }
    }
}

#[test]
fn pressure_is_shown_as_a_coefficient_and_kept_in_the_solvers_units() {
    let cuts = vec![Cut { line: Line::Vertical(1.0), quantity: Variable::Gas(Quantity::Pressure) }];
    let plots = PlotSettings {
        isolines: 4,
        pressure_range: Some([8.5, 9.5]),
        cuts,
        ..PlotSettings::default()
    };
    let (dir, _) = run(&samples::ring(64), "roe", plots);
    // The sample's pressure is 9 − y.
    let lines = rows(&dir, "pressure.plot.csv");
    let number = |row: &BTreeMap<String, String>, key: &str| row[key].parse::<f64>().unwrap();
    assert!(
        !lines.is_empty()
            && lines.iter().all(|row| (number(row, "level") + number(row, "y") - 9.0).abs() < 0.06)
    );
    let cut = plotted(&dir, "cuts", "x = 1", "fcfv");
    assert!(!cut.is_empty() && cut.iter().all(|[y, p]| (p + y - 9.0).abs() < 0.2));
    assert!(text(&dir, "cuts.svg").contains(">p</tspan>"));
}

#[test]
fn a_further_field_is_drawn_by_its_name_also_from_the_saved_result() {
    let mesh = samples::ring(8);
    let mut solution = solution(&mesh);
    solution
        .state
        .scalars
        .push(("nu_tilde".into(), vec![7.0; mesh.cell_count() + mesh.face_count()]));
    let named = |name: &str| Variable::from(name.to_owned());
    let plots = PlotSettings {
        fields: ["nu_tilde", "dye"]
            .map(|name| FieldPicture { quantity: named(name), range: None })
            .into(),
        cuts: vec![Cut { line: Line::Horizontal(1.0), quantity: named("nu_tilde") }],
        ..PlotSettings::default()
    };
    let flow = [
        ("flow.mach", "0.2"),
        ("flow.reynolds", "6000000"),
        ("flow.turbulence", "spalart-allmaras"),
    ];
    let (dir, warnings) = write(&with(&flow, plots), &mesh, &solution);
    assert!(
        matches!(&warnings[..], [only] if only.contains("\"dye\"") && only.ends_with("nu_tilde"))
    );
    let again = tempdir().unwrap();
    redraw_to(again.path(), &[dir.path()]).unwrap();
    for dir in [dir, again] {
        assert!(dir.path().join("field-nu_tilde.png").is_file());
        assert_eq!(plotted(&dir, "cuts", "y = 1", "fcfv")[0][1], 7.0);
        assert!(text(&dir, "report.html").contains("Turbulent flow at Mach 0.2, Re = 6×10⁶"));
    }
}

#[test]
fn the_window_takes_in_a_bow_shock_and_the_wake() {
    let mesh = samples::ring(64);
    let stream = FreeStream { mach: 1.2, alpha: 0.0, gamma: samples::GAMMA, length: 1.0 };
    let cells = samples::cells(&mesh, |[x, y, _]| {
        let is_shocked = x > -2.0 + y * y;
        (1.0, [1.0, 0.0, 0.0], stream.pressure() * if is_shocked { 1.5 } else { 1.0 })
    });
    let field = Field { mesh: &mesh, gamma: samples::GAMMA, cells: &cells };
    let flow = Flow { field, more: Vec::new(), stream: Some(stream) };
    let (surface, plots) =
        (Surface::new(&mesh, &samples::walls(&mesh, |_| 0.0)), PlotSettings::default());
    let window = crate::report::figures::Scene::new(&flow, &surface, 1, &plots).window;
    assert!(
        [[-2.0, 0.0], [-0.04, 1.4], [1.49, 0.0]].into_iter().all(|at| window.contains(at)),
        "{window:?}"
    );
    assert!(!window.contains([-2.6, 0.0]));
}

#[test]
fn a_uniform_flow_has_no_isolines() {
    let mesh = samples::block(Shape::Triangle, 8);
    let mut solution = solution(&mesh);
    let noise = |[x, y, _]: [f64; 3]| 1e-10 * (91.0 * x + 57.0 * y).sin();
    solution.state.cells =
        samples::cells(&mesh, |at| (1.0, [1.0, 0.0, 0.0], 1.0 / 0.35 + noise(at)));
    let plots = PlotSettings { isolines: 20, ..PlotSettings::default() };
    let (dir, _) = write(&description("roe", plots), &mesh, &solution);
    assert!(
        !dir.path().join("mach.plot.csv").exists()
            && !dir.path().join("pressure.plot.csv").exists()
    );
}
