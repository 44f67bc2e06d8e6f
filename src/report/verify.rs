//! The files of `fcfv verify`.

use serde_json::{Value, json};

use super::page::{Page, words};
use super::plot::{Axis, Chart, Plot, Series, SlopeTriangle, Style};
use super::saved::write_json;
use super::{Description, OutputFolder, Owner, Warnings};
use crate::Result;
use crate::verify::{NewtonRuns, Sample, Taylor, Verdict, Verification, kept_name, worst};

pub(crate) const PAGE: &str = "verify.html";

/// The table of checks, with its header first.
pub(crate) fn table(found: &Verification) -> Vec<Vec<String>> {
    let header = ["check", "found", "limit", "verdict"].map(String::from);
    let rows = found.checks().into_iter().map(|check| {
        let verdict = match check.verdict {
            Verdict::Passed => "ok",
            Verdict::Failed => "FAILED",
            Verdict::Undecided => "undecided",
            Verdict::Noted => "",
        };
        vec![check.name, check.found, check.limit, verdict.to_owned()]
    });
    std::iter::once(header.to_vec()).chain(rows).collect()
}

/// Writes the record, the plots and the page in place of an earlier verification's.
pub(crate) fn write(
    folder: &OutputFolder,
    description: &Description,
    found: &Verification,
) -> Result<Warnings> {
    let batch = folder.batch();
    batch.write(Owner::Verify, "verify.json", |out| write_json(out, &record(found)))?;

    let mut page = Page::new(&format!("{}: verification", description.title));
    page.lead(&words::flow(&[description], &[]));
    if found.passed() {
        page.success("Every check passed.");
    } else {
        page.warning(&format!("A check failed.\n{}", found.failures().join("\n")));
    }
    page.doubts(&found.summary.warnings);
    page.heading("Checks");
    let rows = table(found);
    page.table(&rows[0], &rows[1..]);
    found.notes().iter().for_each(|note| page.note(note));
    page.heading("Plots");
    page.plots(taylor_plot(&found.taylor)?);
    page.plots(differences_plot(&found.taylor)?);
    if let Some(runs) = &found.newton {
        page.plots(newton_plot(runs)?);
    }
    if let Some(matrix) = &found.matrix {
        let entries = &matrix.entries;
        batch.write(Owner::Verify, "matrix.mtx", |out| {
            sprs::io::write_matrix_market_to_bufwrite(out, entries)
        })?;
        let caption = format!(
            "The Jacobian condensed onto the {}: {} rows and {} entries",
            kept_name(matrix.kept),
            entries.rows(),
            entries.nnz()
        );
        let places = entries.iter().map(|(_, place)| place);
        page.plots([Plot::sparsity("sparsity", &caption, entries.rows(), places)?]);
    }
    page.settings(&description.settings);
    page.write(&batch, Owner::Verify, PAGE)?;
    batch.commit(&[Owner::Verify])?;
    Ok(Warnings::new())
}

/// `verify.json`. What was not measured, or is not finite, is null.
fn record(found: &Verification) -> Value {
    let (flux, derivatives, runs) = (&found.flux, &found.derivatives, found.newton.as_ref());
    let faults = derivatives.faults.iter().map(|fault| {
        json!({
            "term": fault.term.name(),
            "equation": fault.component,
            "by": fault.input,
            "face": fault.face,
            "cell": fault.cell,
            "position": fault.position,
            "error": fault.error,
            "faces": fault.faces,
        })
    });
    let failed = found.checks().into_iter().filter(|check| check.verdict == Verdict::Failed);
    json!({
        "passed": found.passed(),
        "taylor_order": found.taylor.order,
        "jacobian_mismatch": found.jacobian_mismatch,
        "condensation_mismatch": found.condensation_mismatch(),
        "newton_order": runs.and_then(|runs| runs.order),
        "newton_start": runs.map(|runs| runs.distance),
        "exact_steps": runs.and_then(|runs| runs.exact.steps),
        "finite_difference_steps": runs.and_then(|runs| runs.finite_difference.steps),
        "frozen_steps": runs.and_then(|runs| runs.frozen.steps),
        "converged": found.summary.converged,
        "warnings": found.summary.warnings,
        "failed": failed.map(|check| check.name).collect::<Vec<_>>(),
        "derivative_error": derivatives.error,
        "faults": faults.collect::<Vec<_>>(),
        "faces": found.summary.faces,
        "kinked_faces": derivatives.kinks[0],
        "kinked_faces_with_jumps": derivatives.kinks[1],
        "floored_faces": derivatives.floored,
        "consistency_error": flux.consistency,
        "rotation_error": flux.rotation,
        "contact_leak": flux.contact_leak,
        "shear_leak": flux.shear_leak,
    })
}

fn curve(taylor: &Taylor, label: &str, style: Style, value: fn(&Sample) -> f64) -> Series {
    let points = taylor.samples.iter().map(|s| [s.step, value(s)]);
    Series::new(label, style, points.collect())
}

/// A triangle under a curve, over the decade to the right of the point nearest to `x`.
fn triangle(series: &Series, x: f64, slope: f64) -> Option<SlopeTriangle> {
    const CLEARANCE: f64 = 0.25;
    const DECADE: f64 = 10.0;
    let nearest = |x: f64| {
        let remoteness = |point: &&[f64; 2]| (point[0] / x).ln().abs();
        (series.points.iter()).min_by(|a, b| remoteness(a).total_cmp(&remoteness(b)))
    };
    let (&[x, left], &[_, right]) = (nearest(x)?, nearest(x * DECADE)?);
    let y = CLEARANCE * left.min(right / DECADE.powf(slope));
    y.is_normal().then_some(SlopeTriangle { start: [x, y], ratio: DECADE, slope })
}

fn taylor_plot(taylor: &Taylor) -> Result<Option<Plot>> {
    let mut chart = Chart::new(Axis::log("step h"), Axis::log("norm, relative to J·v"));
    chart.series = vec![
        curve(taylor, "R(x + hv) − R(x)", Style::LineAndMarkers(2), |s| s.change),
        curve(taylor, "remainder, less h J·v", Style::Line(1), |s| s.forward_remainder),
        curve(taylor, "remainder away from kinks", Style::LineAndMarkers(0), |s| s.remainder),
    ];
    chart.triangles.extend(triangle(&chart.series[0], 1e-8, 1.0));
    chart.triangles.extend(triangle(&chart.series[2], 1e-6, 2.0));
    let caption = "The Taylor test. With exact derivatives the remainder has slope 2";
    Plot::charts("taylor", caption, vec![chart])
}

fn differences_plot(taylor: &Taylor) -> Result<Option<Plot>> {
    let y = Axis::log("relative distance from J·v by dual numbers");
    let mut chart = Chart::new(Axis::log("step h"), y);
    chart.series = vec![
        curve(taylor, "forward differences", Style::LineAndMarkers(0), Sample::forward_error),
        curve(taylor, "central differences", Style::LineAndMarkers(1), |s| s.central_error),
    ];
    let caption = "Finite differences lose to round-off on the left, and to truncation and kinks \
                   on the right";
    Plot::charts("finite-differences", caption, vec![chart])
}

fn newton_plot(runs: &NewtonRuns) -> Result<Option<Plot>> {
    let mut chart = Chart::new(Axis::count("Newton step"), Axis::log("relative residual"));
    let exact = match runs.order {
        Some(order) => format!("exact: order {order:.2}"),
        None => "exact".to_owned(),
    };
    let named = [
        ("τ frozen", 2, &runs.frozen),
        ("finite differences", 1, &runs.finite_difference),
        (&exact, 0, &runs.exact),
        ("exact, from nearer", 3, &runs.nearer),
    ];
    for (label, colour, run) in named {
        let points = run.history.iter().map(|s| [s.step as f64, s.residual]);
        let series = Series::new(label, Style::LineAndMarkers(colour), points.collect());
        chart.series.push(series);
    }
    let last = worst(named.map(|(.., run)| run.history.len().saturating_sub(1) as f64));
    let floor = vec![[0.0, runs.floor], [last, runs.floor]];
    chart.series.push(Series::new("round-off", Style::Dashed, floor));
    let caption = "Pure Newton with tight linear solves, from near the solution";
    Plot::charts("newton-order", caption, vec![chart])
}
