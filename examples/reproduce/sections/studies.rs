//! Convergence with the mesh, against exact solutions: the paper's section 4, and second order.

use std::path::PathBuf;

use serde_json::Value;

use crate::job::{Job, Outcome};
use crate::lab::Lab;
use crate::page::{DASH, Figure, figure, grouped, shown};

const FLUXES: [(&str, &str); 4] =
    [("lax-friedrichs", "LF"), ("roe", "Roe"), ("hll", "HLL"), ("hllem", "HLLEM")];
const SHAPES: [&str; 2] = ["triangle", "quadrilateral"];
const QUANTITIES: [&str; 5] = ["density", "momentum", "energy", "stress", "heat_flux"];
/// The cases start at 16 divisions, so these end at 128 and at 32.
const LEVELS: usize = 4;
const QUICK_LEVELS: usize = 2;

/// Studies that share a plot and a table.
#[derive(Default)]
struct Series(Vec<(String, Job, Outcome)>);

impl Series {
    fn add(&mut self, lab: &mut Lab, label: String, job: Job) {
        let words = label.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let outcome = lab.solve(&words.collect::<Vec<_>>().join("-").to_lowercase(), &job);
        self.0.push((label, job, outcome));
    }

    /// The errors overlaid, and a row for each study.
    fn show(&self, lab: &mut Lab, name: &str, caption: &str) {
        let runs: Vec<_> = self.0.iter().map(|(label, _, run)| (label.as_str(), run)).collect();
        let drawn = lab.draw(name, &self.0[0].1, &runs, &[]);
        lab.page.figures([figure(drawn.join("errors.svg"), name, caption)]);
        let has = |name: &&str| {
            let mut meshes = runs.iter().flat_map(|(_, run)| levels(run));
            meshes.any(|level| level["summary"]["errors"][name].is_number())
        };
        let quantities: Vec<_> = QUANTITIES.into_iter().filter(has).collect();
        let rows = runs.iter().map(|(label, run)| {
            let cells = levels(run).last().and_then(|level| level["summary"]["cells"].as_u64());
            let verdict = if run.converged() { "" } else { " (**not all converged**)" };
            let mut row = vec![format!("{label}{verdict}"), cells.map_or(DASH.into(), grouped)];
            row.extend(
                quantities.iter().map(|name| error_and_order(run, name).unwrap_or(DASH.into())),
            );
            row.extend(run.cost());
            row
        });
        let names = quantities.join(" | ").replace('_', " ");
        lab.page.table(&format!("series | finest cells | {names} | seconds | MB"), rows);
    }

    /// A picture from the mesh `level` of the study `label`.
    fn picture(&self, label: &str, level: usize, kind: &str) -> Figure {
        let study = self.0.iter().find(|(own, ..)| own == label).map(|(.., run)| run);
        let cells = study.and_then(|run| levels(run).get(level)?["summary"]["cells"].as_u64());
        let (folder, cells) =
            (study.map_or(PathBuf::new(), |run| run.folder.clone()), cells.unwrap_or(0));
        let file = folder.join(format!("{:02}-{cells}-cells/{kind}.png", level + 1));
        let study = folder.file_name().unwrap_or_default().display();
        let subject = if kind == "mach" { "Mach number" } else { "Mesh" };
        let caption = format!("{subject}: {label}, {} cells", grouped(cells));
        figure(file, format!("{kind}-{study}-{cells}"), caption)
    }

    fn last_job(&self) -> &Job {
        &self.0[self.0.len() - 1].1
    }
}

fn levels(study: &Outcome) -> &[Value] {
    study.summary["levels"].as_array().map_or(&[], Vec::as_slice)
}

/// The error on the finest mesh, and in brackets the order between the finest two.
fn error_and_order(study: &Outcome, quantity: &str) -> Option<String> {
    let point = |level: &Value| {
        let error = level["summary"]["errors"][quantity].as_f64();
        let error = error.filter(|_| level["summary"]["converged"] == true);
        level["h"].as_f64().zip(error)
    };
    let [coarse, fine] = levels(study).last_chunk::<2>()?.each_ref().map(point);
    let (h, error) = fine?;
    let order = coarse.map_or(f64::NAN, |(wide, large)| (large / error).ln() / (wide / h).ln());
    Some(format!("{} ({})", shown(format!("{error:.1e}")), shown(format!("{order:.2}"))))
}

pub fn ringleb(lab: &mut Lab) {
    let (count, fine) = lab.sized((LEVELS + 1, 2), (QUICK_LEVELS, 1));
    let mut series = Series::default();
    for shape in SHAPES {
        for (flux, name) in FLUXES {
            let job = Job::new("ringleb").set("mesh.shape", shape).set("scheme.flux", flux);
            series.add(lab, format!("{name}, {shape}s"), job.study(count));
        }
    }
    let labels = SHAPES.map(|shape| format!("HLL, {shape}s"));
    for label in &labels {
        let pictures = [(0, "mesh"), (0, "mach"), (fine, "mach")];
        lab.page.figures(pictures.map(|(level, kind)| series.picture(label, level, kind)));
    }
    series.show(lab, "errors", "Errors against the cell size");
    lab.page.commands(&[series.last_job()]);
}

pub fn couette(lab: &mut Lab) {
    let count = lab.sized(LEVELS, QUICK_LEVELS);
    let mut series = Series::default();
    for reynolds in [1, 100] {
        for (flux, name) in FLUXES {
            let job = Job::new("couette").set("flow.reynolds", reynolds).set("scheme.flux", flux);
            series.add(lab, format!("{name}, Re {reynolds}"), job.study(count));
        }
    }
    series.show(lab, "errors", "Errors against the cell size");
    lab.page.commands(&[series.last_job()]);
}

pub fn irregular(lab: &mut Lab) {
    let (count, fine) = lab.sized((LEVELS, 2), (QUICK_LEVELS, 1));
    let [mut distorted, mut stretched] = [(); 2].map(|()| Series::default());
    let regular = Job::new("couette").study(count);
    for shape in SHAPES {
        distorted.add(lab, format!("regular {shape}s"), regular.set("mesh.shape", shape));
        let label = format!("distorted {shape}s");
        let job = Job::new("couette-distorted").set("mesh.shape", shape);
        distorted.add(lab, label.clone(), job.study(count));
        let pictures = [(0, "mesh"), (0, "mach"), (fine, "mach")];
        lab.page.figures(pictures.map(|(level, kind)| distorted.picture(&label, level, kind)));
    }
    distorted.show(lab, "errors-distorted", "Errors on distorted meshes");

    stretched.add(lab, "regular triangles".into(), regular.set("mesh.shape", SHAPES[0]));
    let meshes = [10, 100, 1000].map(|factor| {
        let label = format!("stretching {factor}");
        let job = Job::new("couette-stretched").set("mesh.stretching", factor);
        stretched.add(lab, label.clone(), job.study(count));
        stretched.picture(&label, 0, "mesh")
    });
    lab.page.figures(meshes);
    stretched.show(lab, "errors-stretched", "Errors on stretched meshes");
    lab.page.commands(&[distorted.last_job(), stretched.last_job()]);
}

pub fn second_order(lab: &mut Lab) {
    let count = lab.sized(LEVELS, QUICK_LEVELS);
    let job = |case| Job::new(case).set("scheme.order", 2).study(count);
    let [mut inviscid, mut viscous, mut solid] = [(); 3].map(|()| Series::default());
    for shape in SHAPES {
        inviscid.add(lab, format!("Ringleb, {shape}s"), job("ringleb").set("mesh.shape", shape));
    }
    inviscid.show(lab, "errors-ringleb", "Ringleb flow at order 2");
    viscous.add(lab, "Couette, regular".into(), job("couette"));
    viscous.add(lab, "Couette, distorted".into(), job("couette-distorted"));
    viscous.show(lab, "errors-couette", "Couette flow at Re 100, on triangles, at order 2");
    let count = lab.sized(LEVELS - 1, QUICK_LEVELS);
    for shape in ["tetrahedron", "hexahedron"] {
        for order in [1, 2] {
            let job = Job::new("manufactured").set("mesh.shape", shape).set("scheme.order", order);
            let label = format!("{}, order {order}", shape.replace("dron", "dra"));
            solid.add(lab, label, job.study(count));
        }
    }
    solid.show(lab, "errors-manufactured", "A manufactured viscous flow in 3D");
    lab.page.commands(&[inviscid.last_job(), viscous.last_job(), solid.last_job()]);
}
