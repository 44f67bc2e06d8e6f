//! Optimised aerofoils, each confirmed on a fresh mesh with four times the cells.

use crate::job::{Job, Outcome, column};
use crate::lab::Lab;
use crate::page::{figure, shown};

pub fn inviscid(lab: &mut Lab) {
    optimise(lab, "naca0012-optimise");
}

pub fn turbulent(lab: &mut Lab) {
    optimise(lab, "naca2412-optimise");
}

fn optimise(lab: &mut Lab, case: &str) {
    let base = lab.sized(Job::new(case), Job::new(case).set("mesh.cells", 3000));
    let search = lab.sized(base.clone(), base.set("optimise.max_iterations", 3)).optimise();
    let (first, best) = (lab.solve("first", &base), lab.solve("optimised", &search));

    let fine = base.set("mesh.cells", lab.sized(40_000, 5000));
    let fine_first = lab.solve("fine-first", &fine);
    let lift = format!("{:.4}", fine_first.figure("cl"));
    let remeshed = |path: &str| fine.set("mesh.coordinates", path).set("flow.target_cl", &lift);
    let fine_best =
        lab.solve("fine-optimised", &remeshed(&best.folder.join("aerofoil.dat").to_string_lossy()));

    let both = lab.draw("fine", &fine, &[("before", &fine_first), ("after", &fine_best)], &[]);
    let view =
        fine.set("plots.mach_range", "[0.2, 1.4]").set("plots.window", "[-0.3, 1.4, -0.5, 0.8]");
    let mach = [("before", &fine_first), ("after", &fine_best)].map(|(name, run)| {
        let file = lab.draw(name, &view, &[("", run)], &[]).join("mach.png");
        figure(file, format!("mach-{name}"), format!("Mach number {name}, on the finer mesh"))
    });
    lab.page.figures([
        figure(best.folder.join("shapes.svg"), "shapes", "The sections"),
        figure(both.join("cp.svg"), "cp", "Cp on the finer meshes"),
    ]);
    lab.page.figures(mach);
    lab.page.figures([figure(best.folder.join("iterations.svg"), "iterations", "The search")]);

    let row = |label: &str, run: &Outcome, from: Option<&Outcome>| {
        let fall =
            from.map_or(f64::NAN, |from| 100.0 * (1.0 - run.figure("cd") / from.figure("cd")));
        let figures = [("alpha", 2), ("cl", 4), ("cd", 5), ("cm", 4)];
        let figures = figures.map(|(key, digits)| shown(format!("{:.digits$}", run.figure(key))));
        let seconds =
            shown(format!("{:.0}", run.record["cpu_seconds"].as_f64().unwrap_or(f64::NAN)));
        [&[label.into(), run.cells()], &figures[..], &[shown(format!("{fall:.1}")), seconds]]
            .concat()
    };
    let iterations = column(&best.folder.join("optimise.csv"), "cd").map_or(0, |cd| cd.len() - 1);
    lab.page.table(
        "section | cells | α | Cl | Cd | Cm | fall of Cd, % | CPU seconds",
        [
            row("Before", &first, None),
            row(&format!("After {iterations} iterations"), &best, Some(&first)),
            row("Before, on a finer mesh", &fine_first, None),
            row("After, on a fresh and finer mesh", &fine_best, Some(&fine_first)),
        ],
    );
    lab.page.commands(&[&search, &remeshed(&format!("results/{case}/aerofoil.dat"))]);
}
