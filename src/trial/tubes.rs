//! The tests in one dimension. The states are those of Toro's *Riemann Solvers*.

use super::bench::Bench;
use super::riemann::{self, Gas};
use crate::Result;
use crate::post::Curve;
use crate::post::score::{Exhibit, Score};

const CELLS: usize = 400;

/// Follows two `sides`, which meet in the middle, to the `end`. The score is what `measure` makes of the
/// densities: the flux's own, and the exact ones.
fn tube(
    bench: &Bench,
    sides: [Gas; 2],
    (order, end, steps): (usize, f64, f64),
    measure: impl Fn(&Curve, &Curve) -> f64,
) -> Result<Score> {
    let [density, velocity, pressure] =
        [0, 1, 2].map(|k| format!("'if(x < 0.5, {}, {})'", sides[0][k], sides[1][k]));
    // With this Mach number, p∞ is 1.
    let [left, right] = sides.map(|[density, velocity, pressure]| {
        let (mach, temperature) = (velocity.abs() / (1.4 * pressure / density).sqrt(), pressure / density);
        let alpha = if velocity < 0.0 { 180 } else { 0 };
        format!("{{ type = 'far-field', mach = {mach}, alpha = {alpha}, pressure = {pressure}, temperature = {temperature} }}")
    });
    let text = format!(
        "mesh = {{ generate = 'tube', cells = {CELLS} }}
        flow.mach = {}
        boundaries = {{ left = {left}, right = {right} }}
        initial = {{ density = {density}, velocity = [{velocity}, 0], pressure = {pressure} }}
        time = {{ end = {end}, step = {}, method = 'bdf{order}' }}
        solver.tolerance = 1e-4",
        1.4_f64.sqrt().recip(),
        end / steps
    );
    let (solved, exact) = (bench.solve(bench.case(&text, order)?)?, riemann::density(sides));
    let own =
        Vec::from_iter(solved.field("density").into_iter().map(|([x, _], density)| [x, density]));
    let exact = Vec::from_iter(own.iter().map(|&[x, _]| [x, exact((x - 0.5) / end)]));
    let (value, fault) = (measure(&own, &exact), solved.fault());
    Ok(match fault {
        Some(_) => Score { value: f64::NAN, fault, exhibit: Exhibit::None },
        None => Score {
            value,
            fault,
            exhibit: Exhibit::Curve { axes: ["x", "density"], is_log: [false; 2], own, exact },
        },
    })
}

fn mean_error(own: &Curve, exact: &Curve) -> f64 {
    own.iter().zip(exact).map(|(own, exact)| (own[1] - exact[1]).abs()).sum::<f64>() / CELLS as f64
}

/// Keeps the part of a score's curves between two values of x.
fn zoomed(mut score: Score, range: std::ops::Range<f64>) -> Score {
    if let Exhibit::Curve { own, exact, .. } = &mut score.exhibit {
        [own, exact].into_iter().for_each(|curve| curve.retain(|[x, _]| range.contains(x)));
    }
    score
}

pub(super) fn sod(bench: &Bench) -> Result<Score> {
    tube(bench, [[1.0, 0.0, 1.0], [0.125, 0.0, 0.1]], (2, 0.2, 400.0), mean_error)
}

/// Einfeldt and others, J. Comput. Phys. 92 (1991) 273. No linearised solver keeps this positive.
pub(super) fn vacuum(bench: &Bench) -> Result<Score> {
    let least =
        |own: &Curve, _: &Curve| own.iter().map(|point| point[1]).fold(f64::INFINITY, f64::min);
    tube(bench, [[1.0, -2.0, 0.4], [1.0, 2.0, 0.4]], (1, 0.15, 300.0), least)
}

/// Even Godunov's flux leaves a kink a few cells deep at the sonic point. An expansion shock does not
/// shrink with the cells.
pub(super) fn sonic_point(bench: &Bench) -> Result<Score> {
    let jump = |curve: &Curve| {
        let fan = curve.windows(2).filter(|pair| (pair[0][0] - 0.5).abs() < 0.03);
        fan.map(|pair| (pair[1][1] - pair[0][1]).abs()).fold(0.0, f64::max)
    };
    let score =
        tube(bench, [[1.0, 0.75, 1.0], [0.125, 0.0, 0.1]], (1, 0.2, 200.0), |own, exact| {
            jump(own) / jump(exact)
        })?;
    Ok(zoomed(score, 0.38..0.6))
}

pub(super) fn contact(bench: &Bench) -> Result<Score> {
    let spread = |own: &Curve, exact: &Curve| mean_error(own, exact) * CELLS as f64 / 0.4;
    Ok(zoomed(tube(bench, [[1.4, 0.0, 1.0], [1.0, 0.0, 1.0]], (1, 1.0, 50.0), spread)?, 0.35..0.65))
}
