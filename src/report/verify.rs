//! The files of `fcfv verify`.

use serde_json::{Value, json};

use super::page::{Page, words};
use super::plot::{Axis, Chart, Plot, Series, SlopeTriangle, Style};
use super::saved::write_json;
use super::{Description, OutputFolder, Owner, Warnings};
use crate::Result;
use crate::verify::{NewtonRuns, Sample, Solved, Taylor, Verdict, Verification, kept_name, worst};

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
    if found.interrupted {
        page.warning("The checks were interrupted.");
    } else if found.passed() {
        let order = found.solved.as_ref().and_then(|it| it.newton.as_ref()?.order);
        let newton = order.map(|order| format!(", and Newton converges with order {order:.2}"));
        page.success(&format!(
            "Every check passed: the flux is sound, its derivatives are exact{}.",
            newton.unwrap_or_default()
        ));
    } else {
        page.warning(&format!(
            "A check failed: {}.\n{}",
            failed(found).join("; "),
            found.failures().join("\n")
        ));
    }
    page.lead(&words::flow(&[description], &[]));
    page.doubts(found.warnings());
    page.heading("Checks");
    let rows = table(found);
    page.table(&rows[0], &rows[1..]);
    found.notes().iter().for_each(|note| page.note(note));
    if let Some(Solved { newton, taylor, .. }) = &found.solved {
        page.heading("Plots");
        page.plots(newton.as_ref().map(newton_plot).transpose()?.flatten());
        page.plots([taylor_plot(taylor)?, differences_plot(taylor)?].into_iter().flatten());
    }
    if let Some(matrix) = found.solved.as_ref().and_then(|it| it.matrix.as_ref()) {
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

/// The names of the checks that failed.
fn failed(found: &Verification) -> Vec<String> {
    found
        .checks()
        .into_iter()
        .filter(|check| check.verdict == Verdict::Failed)
        .map(|check| check.name)
        .collect()
}

/// `verify.json`. What was not measured, or is not finite, is null.
fn record(found: &Verification) -> Value {
    let (flux, solved) = (&found.flux, found.solved.as_ref());
    let (derivatives, runs) =
        (solved.map(|it| &it.derivatives), solved.and_then(|it| it.newton.as_ref()));
    let faults = derivatives.iter().flat_map(|it| &it.faults).map(|fault| {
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
    json!({
        "passed": found.passed(),
        "taylor_order": solved.map(|it| it.taylor.order),
        "jacobian_mismatch": solved.map(|it| it.jacobian_mismatch),
        "transpose_mismatch": solved.and_then(|it| Some(it.transposes.as_ref()?.product)),
        "gradient_mismatch": solved.and_then(|it| Some(it.transposes.as_ref()?.gradient)),
        "condensation_mismatch": solved.map(Solved::condensation_mismatch),
        "newton_order": runs.and_then(|runs| runs.order),
        "newton_start": runs.map(|runs| runs.distance),
        "exact_steps": runs.and_then(|runs| runs.exact.steps),
        "finite_difference_steps": runs.and_then(|runs| runs.finite_difference.steps),
        "frozen_steps": runs.and_then(|runs| runs.frozen.steps),
        "converged": solved.is_some_and(|it| it.summary.converged),
        "warnings": found.warnings(),
        "failed": failed(found),
        "flaws": Vec::from_iter(flux.flaws().map(|flaw| &flaw.message)),
        "derivative_error": derivatives.map(|it| it.error),
        "faults": faults.collect::<Vec<_>>(),
        "faces": solved.map(|it| it.summary.faces),
        "kinked_faces": derivatives.map(|it| it.kinks[0]),
        "kinked_faces_with_jumps": derivatives.map(|it| it.kinks[1]),
        "floored_faces": derivatives.map(|it| it.floored),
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
    let mut map = Chart::new(Axis::log("residual before a step"), Axis::log("residual after it"));
    for (label, colour, run) in named {
        let pairs = run.history.windows(2).map(|pair| [pair[0].residual, pair[1].residual]);
        map.series.push(Series::new(label, Style::LineAndMarkers(colour), pairs.collect()));
        let points = run.history.iter().map(|s| [s.step as f64, s.residual]);
        let series = Series::new(label, Style::LineAndMarkers(colour), points.collect());
        chart.series.push(series);
    }
    let last = worst(named.map(|(.., run)| run.history.len().saturating_sub(1) as f64));
    let floor = vec![[0.0, runs.floor], [last, runs.floor]];
    chart.series.push(Series::new("round-off", Style::Dashed, floor));
    if let Some(&[before, after]) = map.series[2].points.first() {
        let line = |slope: f64| {
            let least = runs
                .exact
                .history
                .iter()
                .map(|step| step.residual)
                .filter(|&r| r > runs.floor)
                .fold(before, f64::min);
            let end = (0.1 * least).max(before * (runs.floor / after).powf(slope.recip()));
            vec![[before, after], [end, after * (end / before).powf(slope)]]
        };
        map.series.extend([
            Series::new("slope 1", Style::Broken(4), line(1.0)),
            Series::new("slope 2", Style::Solid, line(2.0)),
        ]);
    }
    let caption = "Pure Newton with tight linear solves, from near the solution. Against the residual before it, each residual has slope 2";
    Plot::charts("newton-order", caption, vec![chart, map])
}
