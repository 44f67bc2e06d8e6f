//! What the gallery shows, a function for each section.

mod aerofoil;
mod cylinder;
mod laboratory;
mod optimise;
mod studies;
mod turbulent;
mod wing;

use crate::job::Outcome;
use crate::lab::Lab;
use crate::page::shown;

type Section = fn(&mut Lab);

/// A section's name is also that of its folder in the gallery.
pub const ALL: [(&str, Section); 16] = [
    ("ringleb", studies::ringleb),
    ("couette", studies::couette),
    ("couette-irregular", studies::irregular),
    ("order-2", studies::second_order),
    ("naca0012-inviscid", aerofoil::inviscid),
    ("naca0012-viscous", aerofoil::viscous),
    ("cylinder-inviscid", cylinder::inviscid),
    ("cylinder-viscous", cylinder::viscous),
    ("onera-m6", wing::onera_m6),
    ("naca0012-turbulent", turbulent::aerofoil),
    ("rae2822", turbulent::transonic),
    ("onera-m6-turbulent", wing::turbulent),
    ("scorecard", laboratory::scorecard),
    ("cylinder-shedding", laboratory::shedding),
    ("naca0012-optimise", optimise::inviscid),
    ("naca2412-optimise", optimise::turbulent),
];

/// The second-order solves have this many times fewer cells than the paper's.
const SECOND_ORDER_SAVING: usize = 30;

/// A table of solves with their forces and costs.
fn forces_table(lab: &mut Lab, runs: &[(&str, &Outcome)], su2: &Option<Outcome>) {
    let peer = su2.iter().map(|run| (crate::su2::LABEL, run));
    let rows = runs.iter().copied().chain(peer).map(|(label, run)| {
        let [cl, cd] = ["cl", "cd"].map(|key| shown(format!("{:.4}", run.figure(key))));
        let [seconds, megabytes] = run.cost();
        vec![label.into(), run.cells(), cl, cd, run.steps(), seconds, megabytes]
    });
    lab.page.table("solve | cells | Cl | Cd | steps | seconds | MB", rows);
}
