use std::process::Command;

use super::*;

/// The colour at a fraction of a PNG's width and height.
fn colour(dir: impl AsRef<Path>, name: &str, [x, y]: [f64; 2]) -> [u8; 3] {
    let bytes = fs::read(dir.as_ref().join(name)).unwrap();
    let mut decoder = png::Decoder::new(std::io::Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    let (column, row) =
        ((x * f64::from(frame.width)) as usize, (y * f64::from(frame.height)) as usize);
    pixels.as_chunks().0[row * frame.width as usize + column]
}

#[test]
fn a_run_writes_its_tables_and_keeps_names_as_plain_text() {
    let (dir, warnings) = run(&samples::ring(16), "roe", PlotSettings::default());
    assert_eq!(warnings, Warnings::new());
    let history = text(&dir, "history.csv");
    assert!(history.starts_with("step,residual,cfl,step_length,krylov_iterations,cl,cd,seconds,"));
    assert!(text(&dir, "surface.csv").starts_with("boundary,x,y,cp,area,nx,ny,nz,s\n"));
    let surface = rows(&dir, "surface.csv");
    assert_eq!((surface.len(), &surface[0]["boundary"]), (16, &format!("'{AWKWARD}")));
    let page = text(&dir, "report.html");
    assert!(
        page.contains("&lt;b&gt;wall") && !page.contains("<b>") && !page.contains("not converge")
    );
    assert_eq!((page.matches("src=\"data:").count(), page.matches("src=").count()), (4, 4));
}

#[test]
fn the_picture_of_a_field_is_the_right_way_up_and_leaves_the_body_white() {
    let plots =
        PlotSettings { window: Window::Box([-1.0, 1.0, -1.0, 1.0]), ..PlotSettings::default() };
    let (dir, _) = run(&samples::ring(32), "roe", plots);
    // Pressure falls with y, and the colour scale brightens with its value.
    let green = |y| colour(&dir, "pressure.png", [0.45, y])[1];
    assert!(green(0.1) < 60 && green(0.85) > 200, "{} {}", green(0.1), green(0.85));
    assert_eq!(colour(&dir, "pressure.png", [0.45, 0.5]), [255; 3]);
}

#[test]
fn each_side_of_a_wing_hides_the_other() {
    let (dir, mesh) = (tempdir().unwrap(), samples::wing(16, 3));
    let mut solution = solution(&mesh);
    solution.surface = samples::walls(&mesh, |[.., z]| z.signum());
    write_run(&open(dir.path()), &description("roe", PlotSettings::default()), &mesh, &solution)
        .unwrap();
    assert_eq!(colour(&dir, "surface-upper.png", [0.45, 0.5]), [253, 231, 37]);
    assert_eq!(colour(&dir, "surface-lower.png", [0.45, 0.5]), [68, 1, 84]);
    assert!(text(&dir, "surface.csv").starts_with("boundary,x,y,z,cp,area,nx,ny,nz\n"));
}

#[test]
fn an_inviscid_run_leaves_no_plot_of_an_earlier_viscous_one() {
    let (dir, mesh) = (tempdir().unwrap(), samples::ring(8));
    let (folder, description) = (open(dir.path()), description("roe", PlotSettings::default()));
    let mut viscous = solution(&mesh);
    viscous.surface.iter_mut().for_each(|face| (face.cf, face.heat_flux) = (Some(0.25), Some(0.0)));
    write_run(&folder, &description, &mesh, &viscous).unwrap();
    assert!(
        text(&dir, "surface.csv")
            .starts_with("boundary,x,y,cp,cf,heat_flux,area,nx,ny,nz,y_plus,cf_x,cf_y,s\n")
    );
    assert!(plotted(&dir, "cf", "Cf", "fcfv").iter().map(|point| point[1]).eq([0.25; 9]));
    write_run(&folder, &description, &mesh, &solution(&mesh)).unwrap();
    assert!(snapshot(&dir).keys().all(|name| !name.starts_with("cf")));
}

#[test]
fn a_solve_that_ended_in_nan_is_written_and_redrawn_with_a_warning() {
    let (dir, mesh) = (tempdir().unwrap(), samples::ring(8));
    let mut broken = solution(&mesh);
    broken.summary = samples::summary(false, 0.0);
    (broken.summary.cl, broken.summary.residual) = (f64::NAN, f64::INFINITY);
    for (index, bad) in [f64::NAN, f64::INFINITY, -1e308, 0.0].into_iter().enumerate() {
        broken.history[index + 1].residual = bad;
        broken.surface[index].cp = bad;
        broken.state.cells[9 * index] = bad;
    }
    let plots = PlotSettings { isolines: 10, ..cut_at(0.1) };
    write_run(&open(dir.path()), &description("roe", plots), &mesh, &broken).unwrap();
    redraw_to(dir.path(), &[dir.path()]).unwrap();
    assert!(text(&dir, "report.html").contains("did not converge: it stalled"));
    assert!(text(&dir, "cp.svg").contains("not converged"));
}

#[test]
fn no_setting_however_extreme_costs_a_result() {
    const NUMBERS: [f64; 9] = [0.0, 0.3, -1.0, 1.0, 1e-300, 1e-12, 1e12, 1e308, -1e308];
    let mut random = fastrand::Rng::with_seed(5);
    for mesh in [samples::ring(8), samples::wing(8, 1)].iter().cycle().take(24) {
        let [a, b, c, d, e, f] = [(); 6].map(|()| NUMBERS[random.usize(..NUMBERS.len())]);
        let lines = [Line::Vertical(a), Line::Segment { from: [a, b, c], to: [d, e, f] }];
        let plots = PlotSettings {
            window: Window::Box([a, b, c, d]),
            isolines: usize::MAX,
            streamlines: 5,
            fields: vec![FieldPicture { quantity: Variable::Schlieren, range: None }],
            mesh: true,
            mach_range: Some([e, f]),
            cp_range: Some([b, e]),
            cuts: lines.map(|line| Cut { line, quantity: Variable::Vorticity }).into(),
            sections: vec![f],
            view: Some([c, d, e]),
            ..PlotSettings::default()
        };
        assert!(run(mesh, "roe", plots).0.path().join("summary.json").is_file());
    }
}

#[test]
fn a_sparsity_picture_has_its_first_row_at_the_top() {
    let dir = tempdir().unwrap();
    let plot = plot::Plot::sparsity("matrix", "", 2, [(0, 1)]).unwrap();
    fs::write(dir.path().join("matrix.png"), plot.image).unwrap();
    let quarters = [[0.3, 0.3], [0.7, 0.3], [0.3, 0.7], [0.7, 0.7]];
    assert_eq!(quarters.map(|at| colour(&dir, "matrix.png", at)[0]), [255, 0, 255, 255]);
}

#[test]
fn what_misses_the_mesh_is_a_warning() {
    let window = Window::Box([50.0, 51.0, 0.0, 1.0]);
    let plots = PlotSettings { window, sections: vec![0.5, 1.2], ..cut_at(99.0) };
    let warnings = run(&samples::wing(8, 2), "roe", plots).1.join("\n");
    for expected in ["section at 1.2", "cut z = 99", "field is not drawn"] {
        assert!(warnings.contains(expected), "{warnings}");
    }
}

#[test]
fn a_saved_run_is_redrawn_with_the_same_plots() {
    for mesh in [samples::ring(16), samples::wing(8, 2), samples::block(Shape::Prism, 2)] {
        let (dir, _) = run(&mesh, "roe", PlotSettings { mesh: true, ..cut_at(0.6) });
        let again = tempdir().unwrap();
        redraw_to(again.path(), &[dir.path()]).unwrap();
        let redrawn = snapshot(&again);
        for (name, bytes) in snapshot(&dir) {
            if name.ends_with(".svg") || name == "mesh.png" || name.starts_with("surface-") {
                assert!(redrawn[&name] == bytes, "{name}");
            } else if name.ends_with(".png") {
                assert_eq!(colour(&again, &name, [0.3, 0.3]), colour(&dir, &name, [0.3, 0.3]));
            }
        }
    }
}

#[test]
fn a_result_of_format_version_1_can_be_redrawn() {
    let saved = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/result-v1");
    let out = tempdir().unwrap();
    redraw_to(out.path(), &[&saved]).unwrap();
    assert_eq!(plotted(&out, "cp", "Cp", "fcfv").len(), 9);
    assert!(text(&out, "report.html").contains("<dd>0.01050</dd>"));
    assert!(out.path().join("mach.png").is_file() && out.path().join("cuts.svg").is_file());
}

#[test]
fn damaged_and_newer_results_are_refused_by_name() {
    let (dir, _) = run(&samples::ring(8), "roe", PlotSettings::default());
    let refusal = |name: &str, change: &dyn Fn(&str) -> String| {
        let whole = text(&dir, name);
        fs::write(dir.path().join(name), change(&whole)).unwrap();
        let error = redraw_to(dir.path(), &[dir.path()]).unwrap_err().to_string();
        fs::write(dir.path().join(name), whole).unwrap();
        error
    };
    for name in ["run.json", "solution.vtu", "surface.vtu"] {
        let error = refusal(name, &|whole| whole[..whole.len() * 9 / 10].to_owned());
        assert!(error.contains("damaged") && error.contains(name), "{error}");
    }
    let newer =
        refusal("run.json", &|whole| whole.replace("format_version\": 1", "format_version\": 2"));
    assert!(newer.contains("newer fcfv"), "{newer}");
}

#[test]
fn vtk_and_meshio_read_the_field_on_every_shape_of_cell() {
    let probe =
        "import importlib.util as u; assert u.find_spec('vtkmodules') and u.find_spec('meshio')";
    let found = Command::new("python3").args(["-c", probe]).output();
    if !found.is_ok_and(|output| output.status.success()) {
        assert!(std::env::var_os("CI").is_none(), "Python's vtk and meshio are missing");
        return eprintln!("skipped: Python's vtk and meshio are missing");
    }
    let dir = tempdir().unwrap();
    let mut check = Command::new("python3");
    check.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/check_vtu.py"));
    for shape in Shape::ALL {
        let (mesh, path) =
            (samples::block(shape, 5), dir.path().join(format!("{}.vtu", shape.name())));
        let cells = solution(&mesh).state.cells;
        let field = crate::post::Field { mesh: &mesh, gamma: samples::GAMMA, cells: &cells };
        write_atomically(&path, |out| files::vtu::write_field(out, &field, &[])).unwrap();
        check.arg(path);
    }
    let path = dir.path().join("mesh.vtu");
    write_mesh_vtu(&path, &samples::block(Shape::Pyramid, 2)).unwrap();
    let output = check.arg(path).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
