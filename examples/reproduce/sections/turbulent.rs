//! Turbulent flow, beside NASA's Turbulence Modeling Resource.

use super::forces_table;
use crate::job::{Job, Outcome};
use crate::lab::Lab;
use crate::page::{figure, shown};
use crate::su2;

/// The incidence, and CFL3D's Cl and Cd on 897 × 257 points.
const AEROFOIL: [(f64, [f64; 2]); 3] =
    [(0.0, [0.0, 0.00819]), (10.0, [1.0909, 0.01231]), (15.0, [1.5461, 0.02124])];

const HEADER: &str = "solve | cells | NASA's Cl | Cl | NASA's Cd | Cd | steps | seconds | MB";

fn row(label: &str, run: &Outcome, [cl, cd]: [f64; 2]) -> Vec<String> {
    let forces = [
        format!("{cl:.4}"),
        format!("{:.4}", run.figure("cl")),
        format!("{cd:.5}"),
        format!("{:.5}", run.figure("cd")),
    ];
    [label.into(), run.cells()]
        .into_iter()
        .chain(forces.map(shown))
        .chain([run.steps()])
        .chain(run.cost())
        .collect()
}

pub fn aerofoil(lab: &mut Lab) {
    let base = Job::new("naca0012-turbulent").set("mesh.cells", lab.sized(60_000, 5000));
    let jobs = AEROFOIL.map(|(alpha, _)| base.set("flow.alpha", alpha));
    let runs = [0, 1, 2].map(|k| lab.solve(&format!("alpha-{}", AEROFOIL[k].0), &jobs[k]));
    let labels = AEROFOIL.map(|(alpha, _)| format!("α = {alpha}°"));
    let all = lab.draw("all", &base, &[0, 1, 2].map(|k| (labels[k].as_str(), &runs[k])), &[]);
    let views =
        lab.draw("views", &jobs[1].set("plots.fields", "eddy_viscosity"), &[("", &runs[1])], &[]);
    lab.page.figures([
        figure(all.join("cp.svg"), "cp", "Cp"),
        figure(all.join("cf.svg"), "cf", "Skin friction"),
    ]);
    lab.page.figures([
        figure(views.join("field-eddy_viscosity.png"), "eddy-viscosity", "Eddy viscosity at 10°"),
        figure(all.join("convergence.svg"), "convergence", "Convergence from cold starts"),
    ]);
    lab.page.table(HEADER, (0..3).map(|k| row(&labels[k], &runs[k], AEROFOIL[k].1)));
    lab.page.commands(&[&jobs[1]]);
}

pub fn transonic(lab: &mut Lab) {
    let Some(mesh) = &lab.options.rae2822 else { return };
    let case = Job::new("turbulent/rae2822");
    let job = case.set("mesh.file", mesh.display());
    let run = lab.solve("fcfv", &job);
    let peer = su2::solve(lab, &job, &run);
    let references = Vec::from_iter(su2::reference(&peer));
    let figures = lab.draw("all", &job, &[("fcfv", &run)], &references);
    lab.page.figures([
        figure(figures.join("cp.svg"), "cp", "Cp"),
        figure(figures.join("cf.svg"), "cf", "Skin friction"),
    ]);
    forces_table(lab, &[("fcfv", &run)], &peer);
    lab.page.commands(&[&case]);
}
