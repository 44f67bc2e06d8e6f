use super::*;
use crate::post::solution::Errors;

/// A sweep of incidence, whose point at 4° stalls and whose point at 6° cannot start.
fn sweep(dir: &Path, alphas: &[f64]) {
    let (folder, mesh) = (open(dir), samples::ring(8));
    let description = description("roe", cut_at(1.0));
    let point = |(index, &alpha): (usize, &f64)| {
        let values = vec![alpha.to_string()];
        if alpha == 6.0 {
            return SweepPoint { values, outcome: Err("no <mesh>".into()), folder: None };
        }
        let mut solution = solution(&mesh);
        solution.summary = samples::summary(alpha != 4.0, alpha / 8.0);
        let own = folder.subfolder(Owner::Sweep, index, &values[0]).unwrap();
        write_run(&own, &description, &mesh, &solution).unwrap();
        SweepPoint { values, outcome: Ok(solution.summary), folder: Some(own) }
    };
    let points = alphas.iter().enumerate().map(point).collect();
    write_sweep(&folder, &Sweep { description, keys: vec!["flow.alpha".into()], points }).unwrap();
}

/// A study whose errors are exactly of this order.
fn study(dir: &Path, flux: &str, order: i32) {
    let level = |h: f64| {
        let mut summary = samples::summary(true, 0.0);
        let error = h.powi(order);
        let (stress, heat_flux) = (None, None);
        summary.errors = Some(Errors {
            density: error,
            momentum: 2.0 * error,
            energy: error,
            stress,
            heat_flux,
        });
        StudyLevel { h, summary, folder: None }
    };
    let description = description(flux, PlotSettings::default());
    let levels = [0.25, 0.125, 0.0625].map(level).into();
    write_study(
        &open(dir),
        &Study { is_in_time: false, description, levels, extrapolated: [None; 3] },
    )
    .unwrap();
}

#[test]
fn overlaid_runs_are_labelled_by_the_setting_that_differs() {
    let (roe, _) = run(&samples::ring(8), "roe", cut_at(1.0));
    let (own, _) = run(&samples::ring(16), "<b>&\u{1}", PlotSettings::default());
    let out = tempdir().unwrap();
    redraw_to(out.path(), &[roe.path(), own.path()]).unwrap();
    assert_eq!(plotted(&out, "cp", "Cp", "roe").len(), 9);
    assert_eq!(plotted(&out, "cp", "Cp", "<b>& ").len(), 17);
    let cut = plotted(&out, "cuts", "y = 1", "<b>& ");
    assert!(!cut.is_empty() && cut.iter().all(|[x, density]| (9.0 + x - density).abs() < 0.5));
    assert!(text(&out, "convergence.svg").contains("&lt;b&gt;&amp; \n"));
}

#[test]
fn a_sweep_of_incidence_gives_a_lift_curve_and_marks_its_failures() {
    let dir = tempdir().unwrap();
    sweep(dir.path(), &[2.0, -2.0, 4.0, 6.0]);
    let table = text(&dir, "sweep.csv");
    assert!(table.starts_with("flow.alpha,converged,cl,cd,cm,newton_steps,"), "{table}");
    assert!(
        table.contains("\n-2,true,-0.25,")
            && table.contains("\n4,false,0.5,")
            && table.contains("\n6,false,,")
    );
    assert_eq!(plotted(&dir, "lift-curve", "Cl", "fcfv"), [[-2.0, -0.25], [2.0, 0.25]]);
    assert_eq!(plotted(&dir, "polar", "Cl", "not converged").len(), 1);
    assert_eq!(plotted(&dir, "cp", "Cp", "alpha = 4 (not converged)").len(), 9);
    let page = text(&dir, "report.html");
    assert!(page.contains("α = 6°: it could not start. no &lt;mesh&gt;"));
    redraw_to(dir.path(), &[dir.path()]).unwrap();
    assert!(text(&dir, "report.html") == page);

    sweep(dir.path(), &[2.0]);
    assert!(dir.path().join("01-2").is_dir());
    assert!(!dir.path().join("03-4").exists() && !dir.path().join("polar.svg").exists());
}

#[test]
fn a_study_gives_its_orders_and_studies_overlay() {
    let [first, second, out] = [(); 3].map(|()| tempdir().unwrap());
    study(first.path(), "roe", 1);
    study(second.path(), "hll", 2);
    assert!(
        text(&second, "study.csv").starts_with("cells,h,density,momentum,energy,order_density,")
    );
    let orders: Vec<_> =
        rows(&second, "study.csv").iter().map(|row| row["order_momentum"].clone()).collect();
    assert_eq!(orders, ["", "2.0", "2.0"]);
    redraw_to(out.path(), &[first.path(), second.path()]).unwrap();
    let errors = |series| plotted(&out, "errors", "relative L2 error in density", series);
    assert_eq!((errors("roe")[0], errors("hll")[0]), ([0.25, 0.25], [0.25, 0.0625]));

    let (run, _) = run(&samples::ring(8), "roe", PlotSettings::default());
    let error = redraw_to(out.path(), &[first.path(), run.path()]).unwrap_err();
    assert!(error.to_string().contains("cannot be overlaid"));
}

#[test]
fn a_study_in_a_runs_folder_keeps_its_results_and_is_what_is_redrawn() {
    let (dir, _) = run(&samples::ring(8), "roe", PlotSettings::default());
    study(dir.path(), "roe", 1);
    redraw_to(dir.path(), &[dir.path()]).unwrap();
    let has = |name: &str| dir.path().join(name).exists();
    assert!(has("restart.fcfv") && has("errors.svg") && !has("cp.svg"));
}

#[test]
fn a_slope_triangle_lies_under_its_curve_with_the_nearest_whole_slope() {
    use plot::{Series, SlopeTriangle, Style};
    let curve = |order: f64| [0.4, 0.2, 0.1].map(|h: f64| [h, h.powf(order)]).to_vec();
    let series = [0.9, 1.1, 1.8].map(|order| Series::new("", Style::Line(0), curve(order)));
    let triangles = SlopeTriangle::for_curves(&series);
    assert_eq!(triangles.iter().map(|triangle| triangle.slope).collect::<Vec<_>>(), [1.0, 2.0]);
    for (SlopeTriangle { start: [x, y], ratio, slope }, order) in
        triangles.into_iter().zip([1.1, 1.8])
    {
        assert!(y < x.powf(order) && y * ratio.powf(slope) < (x * ratio).powf(order));
    }
}
