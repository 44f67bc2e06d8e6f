//! The transonic NACA 0012, inviscid and laminar: the paper's sections 5.1 and 5.2.

use std::path::PathBuf;

use super::{SECOND_ORDER_SAVING, forces_table};
use crate::job::{Job, Outcome};
use crate::lab::Lab;
use crate::page::{DASH, Figure, figure, shown};
use crate::su2;

/// The steps allowed to Roe's flux where the paper says that it fails or oscillates.
const STEP_CAP: usize = 20;
/// The window on the leading edge.
const NOSE: &str = "[-0.02, 0.05, -0.035, 0.035]";

/// One of the paper's tables of Cl and Cd, and how near to it we expect to be on other meshes.
struct Published {
    cells: usize,
    /// Roe's entropy fix in the table, then the smaller ones that the paper tries.
    entropy_fixes: &'static [f64],
    /// For Lax–Friedrichs, Roe, HLL and HLLEM.
    forces: [[f64; 2]; 4],
    has_band: [bool; 4],
    band: [f64; 2],
}

const INVISCID: Published = Published {
    cells: 712_164,
    entropy_fixes: &[0.15, 0.1, 0.0],
    forces: [[0.274, 0.0279], [0.312, 0.0222], [0.314, 0.0236], [0.313, 0.0223]],
    has_band: [false, true, true, true],
    band: [0.012, 0.0012],
};

const VISCOUS: Published = Published {
    cells: 1_005_199,
    entropy_fixes: &[0.1, 0.0],
    forces: [[0.528, 0.3215], [0.468, 0.2845], [0.518, 0.3135], [0.466, 0.2832]],
    has_band: [false, true, false, true],
    band: [0.02, 0.006],
};

type Labelled = (String, Outcome);

fn borrowed<'a>(runs: impl IntoIterator<Item = &'a Labelled>) -> Vec<(&'a str, &'a Outcome)> {
    runs.into_iter().map(|(label, run)| (label.as_str(), run)).collect()
}

/// The solves that both benchmarks make.
struct Solves {
    job: Job,
    second_job: Job,
    lax_friedrichs: Labelled,
    /// One for each entropy fix.
    roe: Vec<Labelled>,
    /// HLL and HLLEM with the default wave speed.
    davis: [Labelled; 2],
    /// The same with the paper's.
    trace: [Labelled; 2],
    second: Labelled,
    su2: Option<Outcome>,
}

impl Solves {
    fn new(lab: &mut Lab, case: &str, paper: &Published) -> Self {
        let plain = Job::new(case);
        let job = lab.sized(plain.clone(), plain.set("mesh.cells", 12_000));
        let flux = |name| job.set("scheme.flux", name);
        let hllem = lab.solve("hllem", &job);
        let hll = lab.solve("hll", &flux("hll").after(&hllem));
        let lax_friedrichs = lab.solve("lax-friedrichs", &flux("lax-friedrichs").after(&hll));
        let mut roe: Vec<Labelled> = Vec::new();
        for fix in paper.entropy_fixes {
            let mut job = flux("roe").set("scheme.entropy_fix", fix);
            if !roe.is_empty() {
                job = job.capped(STEP_CAP);
            }
            let nearest = roe.iter().map(|(_, run)| run).rfind(|run| run.converged());
            let run = lab.solve(&format!("roe-{fix}"), &job.after(nearest.unwrap_or(&hllem)));
            roe.push((format!("Roe, δ = {fix}"), run));
        }
        let trace = [("hll", &hll), ("hllem", &hllem)].map(|(name, neighbour)| {
            let job = flux(name).set("scheme.wave_speed", "trace").after(neighbour);
            let label = format!("{}, paper's wave speed", name.to_uppercase());
            (label, lab.solve(&format!("{name}-trace"), &job))
        });
        let small = lab.sized(paper.cells / SECOND_ORDER_SAVING, 4000);
        let second_job = plain.set("mesh.cells", small).set("scheme.order", 2);
        let second = lab.solve("order-2", &second_job);
        Self {
            su2: su2::solve(lab, &second_job, &second),
            job,
            second_job,
            lax_friedrichs: ("Lax–Friedrichs".into(), lax_friedrichs),
            roe,
            davis: [("HLL".into(), hll), ("HLLEM".into(), hllem)],
            trace,
            second: ("HLLEM, order 2".into(), second),
        }
    }

    /// In the order of the paper's tables.
    fn four_fluxes<'a>(&'a self, [hll, hllem]: &'a [Labelled; 2]) -> [&'a Labelled; 4] {
        [&self.lax_friedrichs, &self.roe[0], hll, hllem]
    }

    fn show_fields(&self, lab: &mut Lab, (label, run): &Labelled) {
        let drawn = lab.draw("fields", &self.job, &[(label, run)], &[]);
        lab.page.figures([
            figure(drawn.join("mach.png"), "mach", format!("Mach number, {label}")),
            figure(
                drawn.join("pressure.png"),
                "pressure",
                format!("Pressure coefficient, {label}"),
            ),
        ]);
    }

    /// The whole mesh, and its leading edge.
    fn meshes(&self, lab: &mut Lab) -> [Figure; 2] {
        let views = [("mesh", "domain", "Mesh"), ("mesh-nose", NOSE, "Its leading edge")];
        views.map(|(name, window, caption)| {
            figure(lab.draw_mesh(name, &self.job, &self.davis[1].1, window), name, caption)
        })
    }

    /// The overlays of the four fluxes, of Roe's entropy fixes, and of the wave speeds and orders.
    fn overlays(&self, lab: &mut Lab) -> [PathBuf; 3] {
        let peer = su2::reference(&self.su2);
        let orders = borrowed([&self.davis[1], &self.trace[1], &self.second]);
        [
            lab.draw(
                "fluxes",
                &self.job,
                &borrowed(self.four_fluxes(&self.davis)),
                peer.as_slice(),
            ),
            lab.draw("roe", &self.job, &borrowed(&self.roe), &[]),
            lab.draw("orders", &self.job.set("plots.cuts", ""), &orders, peer.as_slice()),
        ]
    }

    fn show_agreement(&self, lab: &mut Lab, paper: &Published) {
        let runs = self.four_fluxes(&self.davis).into_iter().chain(&self.trace);
        let rows = runs.zip([0, 1, 2, 3, 2, 3]).map(|((label, run), flux)| {
            let (mut row, mut misses) = (vec![label.clone()], Vec::new());
            for (index, (name, digits)) in [("Cl", 3), ("Cd", 4)].into_iter().enumerate() {
                let (theirs, ours) = (paper.forces[flux][index], run.figure(&name.to_lowercase()));
                let gap = ours - theirs;
                let cells =
                    [format!("{theirs:.digits$}"), format!("{ours:.4}"), format!("{gap:+.4}")];
                row.extend(cells.map(shown));
                misses.extend((gap.abs() > paper.band[index]).then_some(name));
            }
            row.push(match (run.converged(), paper.has_band[flux], misses.is_empty()) {
                (false, ..) => run.failure().into(),
                (_, false, _) => DASH.into(),
                (.., true) => "yes".into(),
                _ => format!("**no**: {}", misses.join(", ")),
            });
            row
        });
        let [cl, cd] = paper.band;
        let columns = "paper's Cl | Cl | difference | paper's Cd | Cd | difference";
        lab.page.table(&format!("flux | {columns} | within {cl} and {cd}"), rows);

        let rows = [("default", &self.davis), ("paper's", &self.trace)].map(|(speed, pair)| {
            let drags = self.four_fluxes(pair).map(|(_, run)| run.figure("cd"));
            let [lax_friedrichs, roe, hll, hllem] = drags;
            let answer = |holds| match (drags.iter().all(|cd| cd.is_finite()), holds) {
                (false, _) => DASH.into(),
                (_, true) => "yes".into(),
                (_, false) => "**no**".into(),
            };
            let checks = [lax_friedrichs > hll, hll > roe.max(hllem), (roe - hllem).abs() <= cd];
            [format!("{speed} wave speed")].into_iter().chain(checks.map(answer)).collect()
        });
        let columns = "Lax–Friedrichs > HLL | HLL > Roe and HLLEM | Roe ≈ HLLEM";
        lab.page.table(&format!("drag ranking | {columns}, within {cd}"), rows);
    }

    /// Every solve with its cost, `others` before the second-order one.
    fn show_costs(&self, lab: &mut Lab, others: &[Labelled]) {
        let [hll, hllem] = &self.davis;
        let first = [hllem, hll, &self.lax_friedrichs].into_iter().chain(&self.roe);
        let all = first.chain(&self.trace).chain(others).chain([&self.second]);
        forces_table(lab, &borrowed(all), &self.su2);
        let variant = self.job.set("scheme.flux", "hll").set("scheme.wave_speed", "trace");
        lab.page.commands(&[&self.job, &variant, &self.second_job]);
    }
}

pub fn inviscid(lab: &mut Lab) {
    let solves = Solves::new(lab, "naca0012-inviscid-fine", &INVISCID);
    let plain = Job::new("naca0012-inviscid");
    let coarse_job = lab.sized(plain.clone(), plain.set("mesh.cells", 3000));
    let coarse = lab.solve("coarse", &coarse_job);
    let trace_job = coarse_job.set("scheme.wave_speed", "trace").after(&coarse);
    let coarse_trace = lab.solve("coarse-trace", &trace_job);
    let coarse_nose = lab.draw_mesh("mesh-coarse", &coarse_job, &coarse, NOSE);

    solves.show_fields(lab, &solves.davis[0]);
    let [fluxes, roe, orders] = solves.overlays(lab);
    lab.page.figures([
        figure(fluxes.join("cp.svg"), "cp", "Cp with the four fluxes"),
        figure(orders.join("cp.svg"), "cp-orders", "Cp with both wave speeds, and at order 2"),
    ]);
    solves.show_agreement(lab, &INVISCID);
    lab.page.figures([figure(fluxes.join("cuts.svg"), "cuts", "Pressure across the shocks")]);
    lab.page.figures([figure(
        roe.join("cuts.svg"),
        "cuts-roe",
        "The same for Roe's entropy fixes",
    )]);
    let [whole, nose] = solves.meshes(lab);
    lab.page.figures([whole, nose, figure(coarse_nose, "mesh-coarse", "That of the coarse mesh")]);
    solves.show_costs(
        lab,
        &[
            ("HLLEM, coarse mesh".into(), coarse),
            ("HLLEM, coarse mesh, paper's wave speed".into(), coarse_trace),
        ],
    );
}

pub fn viscous(lab: &mut Lab) {
    let solves = Solves::new(lab, "naca0012-viscous", &VISCOUS);
    solves.show_fields(lab, &solves.davis[1]);
    let [fluxes, roe, orders] = solves.overlays(lab);
    let walls = |lab: &mut Lab, drawn: PathBuf, ending: &str, subject: &str| {
        lab.page.figures([("cp", "Cp"), ("cf", "Cf")].map(|(name, symbol)| {
            let file = drawn.join(format!("{name}.svg"));
            figure(file, format!("{name}{ending}"), format!("{symbol} with {subject}"))
        }));
    };
    walls(lab, fluxes, "", "the four fluxes");
    solves.show_agreement(lab, &VISCOUS);
    walls(lab, roe, "-roe", "Roe's entropy fixes");
    walls(lab, orders, "-orders", "both wave speeds, and at order 2");
    let meshes = solves.meshes(lab);
    lab.page.figures(meshes);
    solves.show_costs(lab, &[]);
}
