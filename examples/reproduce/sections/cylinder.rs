//! Flow round a cylinder at two low Mach numbers: the paper's section 5.3.

use super::{SECOND_ORDER_SAVING, forces_table};
use crate::job::{Job, Outcome};
use crate::lab::Lab;
use crate::page::{figure, shown};
use crate::su2;

/// The cases' own Mach number is 0.1.
const LOW_MACH: f64 = 0.01;
const LABELS: [&str; 4] = ["Mach 0.1", "Mach 0.01", "Mach 0.1, order 2", "Mach 0.01, order 2"];

pub fn inviscid(lab: &mut Lab) {
    let runs = cylinder(lab, "cylinder-inviscid", 359_242, false);
    let distances = runs.each_ref().map(|run| {
        let points = run.on_wall("x").into_iter().zip(run.on_wall("y"));
        let potential = points.map(|(x, y)| 1.0 - 4.0 * y * y / (x * x + y * y));
        largest_difference(run.on_wall("cp"), potential.collect())
    });
    let rows = LABELS.into_iter().zip(distances).map(|(label, cp)| vec![label.into(), cp]);
    lab.page.table("solve | largest difference from the Cp of potential flow", rows);
}

pub fn viscous(lab: &mut Lab) {
    cylinder(lab, "cylinder-viscous", 654_194, true);
}

fn largest_difference(first: Vec<f64>, second: Vec<f64>) -> String {
    let differences = first.iter().zip(&second).map(|(a, b)| (a - b).abs());
    shown(format!("{:.4}", differences.fold(f64::NAN, f64::max)))
}

/// The solves are in the order of [`LABELS`].
fn cylinder(lab: &mut Lab, case: &str, cells: usize, is_viscous: bool) -> [Outcome; 4] {
    let plain = Job::new(case);
    let first = lab.sized(plain.clone(), plain.set("mesh.cells", 8000));
    let small = lab.sized(cells / SECOND_ORDER_SAVING, 3000);
    let second =
        plain.set("mesh.cells", small).set("scheme.order", 2).set("scheme.flux", "all-speed");
    let slow = first.set("flow.mach", LOW_MACH);
    let base = lab.solve("mach-0.1", &first);
    let low = lab.solve("mach-0.01", &slow.clone().after(&base));
    let base_2 = lab.solve("order-2-mach-0.1", &second);
    let low_2 = lab.solve("order-2-mach-0.01", &second.set("flow.mach", LOW_MACH));
    let peer = if is_viscous { su2::solve(lab, &second, &base_2) } else { None };

    let fields = lab.draw("mach-0.1", &first, &[("", &base)], &[]);
    let low_fields = lab.draw("mach-0.01", &slow.set("plots.mesh", false), &[("", &low)], &[]);
    lab.page.figures([
        figure(fields.join("mach.png"), "mach-0.1", "Mach isolines at Mach 0.1"),
        figure(low_fields.join("mach.png"), "mach-0.01", "Mach isolines at Mach 0.01"),
    ]);
    let outcomes = [base, low, base_2, low_2];
    let runs: Vec<_> = LABELS.into_iter().zip(&outcomes).collect();
    let walls = lab.draw("walls", &first, &runs, su2::reference(&peer).as_slice());
    let cp = figure(walls.join("cp.svg"), "cp", "Pressure coefficient");
    let mesh = figure(lab.draw_mesh("mesh", &first, &outcomes[0], "domain"), "mesh", "Mesh");
    if is_viscous {
        lab.page.figures([cp, figure(walls.join("cf.svg"), "cf", "Skin friction")]);
        lab.page.figures([figure(walls.join("cuts.svg"), "wake", "Velocity along the wake"), mesh]);
    } else {
        lab.page.figures([cp, mesh]);
    }
    forces_table(lab, &runs, &peer);
    lab.page.commands(&[&first, &slow, &second]);

    let (header, columns) =
        if is_viscous { ("Cp | Cf", &["cp", "cf"][..]) } else { ("Cp", &["cp"][..]) };
    let rows = outcomes.chunks(2).zip(1..).map(|(pair, order)| {
        let difference =
            |name: &&str| largest_difference(pair[0].on_wall(name), pair[1].on_wall(name));
        [format!("order {order}")].into_iter().chain(columns.iter().map(difference)).collect()
    });
    lab.page.table(&format!("largest difference between the Mach numbers | {header}"), rows);
    outcomes
}
