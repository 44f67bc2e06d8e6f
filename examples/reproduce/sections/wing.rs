//! The ONERA M6 wing: the paper's section 5.4, and NASA's turbulent flow.

use super::forces_table;
use crate::job::Job;
use crate::lab::{Lab, Reference};
use crate::page::{TUNNEL, figure};
use crate::su2;

const SIZE: &str = "mesh.parameters.size";
/// Gives a thirtieth of the fine mesh's cells.
const SECOND_ORDER_SIZE: f64 = 0.035;
const QUICK_SIZES: [f64; 2] = [0.1, 0.073];

pub fn onera_m6(lab: &mut Lab) {
    let (coarse, fine) = (Job::new("onera-m6"), Job::new("onera-m6-fine"));
    let second =
        coarse.set(SIZE, lab.sized(SECOND_ORDER_SIZE, QUICK_SIZES[1])).set("scheme.order", 2);
    let coarse = lab.sized(coarse.clone(), coarse.set(SIZE, QUICK_SIZES[0]));
    let fine = lab.sized(fine.clone(), fine.set(SIZE, QUICK_SIZES[1]));
    let coarse_run = lab.solve("coarse", &coarse);
    let second_run = lab.solve("order-2", &second);
    let fine_run = lab.solve("fine", &fine);
    let peer = if lab.options.su2_wing { su2::solve(lab, &second, &second_run) } else { None };

    let fine_views = lab.draw("fine", &fine, &[("", &fine_run)], &[]);
    let coarse_views = lab.draw("coarse", &coarse, &[("", &coarse_run)], &[]);
    let second_views = lab.draw("order-2", &second, &[("", &second_run)], &[]);
    let upper = "surface-upper.png";
    lab.page.figures([
        figure(fine_views.join(upper), "upper", "The lambda shock: Cp above, fine mesh"),
        figure(second_views.join(upper), "upper-order-2", "The same at order 2, small mesh"),
    ]);
    lab.page.figures([
        figure(fine_views.join("surface-view.png"), "view", "Cp, fine mesh"),
        figure(fine_views.join("mach.png"), "mach", "Mach number at mid-span, fine mesh"),
    ]);

    let references: Vec<_> = tunnel(lab).into_iter().chain(su2::reference(&peer)).collect();
    let runs = [
        ("fine mesh", &fine_run),
        ("coarse mesh", &coarse_run),
        ("order 2, small mesh", &second_run),
    ];
    let sections = lab.draw("sections", &fine, &runs, &references);
    lab.page.figures([figure(sections.join("cp.svg"), "cp", "Cp at the wind tunnel's sections")]);
    lab.page.figures([
        figure(coarse_views.join("surface-mesh.png"), "mesh-coarse", "Coarse mesh"),
        figure(fine_views.join("surface-mesh.png"), "mesh-fine", "Fine mesh"),
    ]);
    forces_table(lab, &runs, &peer);
    lab.page.commands(&[&fine, &coarse, &second]);
}

pub fn turbulent(lab: &mut Lab) {
    let job = Job::new("turbulent/onera-m6");
    let job = lab.sized(job.clone(), job.set("mesh.parameters.coarseness", 4));
    let run = lab.solve("fcfv", &job);
    let (runs, references) = ([("fcfv", &run)], Vec::from_iter(tunnel(lab)));
    let figures = lab.draw("all", &job, &runs, &references);
    lab.page.figures([figure(figures.join("cp.svg"), "cp", "Cp at the wind tunnel's sections")]);
    lab.page.figures([
        figure(figures.join("surface-upper.png"), "upper", "Cp above"),
        figure(figures.join("convergence.svg"), "convergence", "Convergence from a cold start"),
    ]);
    forces_table(lab, &runs, &None);
    lab.page.commands(&[&job]);
}

fn tunnel(lab: &Lab) -> Option<Reference> {
    let credit = "Schmitt and Charpin, AGARD AR-138, 1979".into();
    lab.options.tunnel.clone().map(|file| Reference { file, label: TUNNEL, credit })
}
