//! Kraft's sequential least-squares quadratic programming (SLSQP), from the `slsqp` crate.

use std::cell::RefCell;

use crate::mesh::deform::Ratio;

/// No variable moves the wall by more than about this many chords.
const BOUND: f64 = 1.0;

/// The library cannot be told to stop, so a search that is over refuses each point until it has been
/// asked about so many. One that is not over starts again.
const MOST_QUESTIONS: usize = 5000;

/// Runs until the library can do no more. The `objective` fills in the gradient if it is given room
/// for one, and refuses a point with `None`, after which the step is shortened.
pub(super) fn minimise(
    start: &[f64],
    limits: &[(Ratio, f64)],
    objective: impl FnMut(&[f64], Option<&mut [f64]>) -> Option<f64>,
) {
    let objective = RefCell::new(objective);
    let value = |at: &[f64], gradient: Option<&mut [f64]>, (): &mut ()| {
        objective.borrow_mut()(at, gradient).unwrap_or(f64::INFINITY)
    };
    let shortfalls = limits.iter().map(|(size, least)| {
        move |at: &[f64], gradient: Option<&mut [f64]>, (): &mut ()| {
            let entries = gradient.into_iter().flatten().zip(&size.slopes);
            entries.for_each(|(entry, slope)| *entry = -slope);
            least - size.at(at)
        }
    });
    let (bounds, shortfalls) = (vec![(-BOUND, BOUND); start.len()], Vec::from_iter(shortfalls));
    // The objective knows the best point, and whether it was reached.
    _ = slsqp::minimize(value, start, &bounds, &shortfalls, (), MOST_QUESTIONS, None);
}
