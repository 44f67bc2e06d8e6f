//! Which plots a result gets, and what goes on each.

mod charts;
mod coefficients;
mod convergence;
mod curves;
mod optimisation;
mod pictures;
mod pushes;
mod ranges;
mod scene;
mod time;

pub(super) use charts::charts;
pub(super) use coefficients::{COEFFICIENTS, Coefficients};
pub(super) use convergence::convergence;
pub(super) use curves::Curves;
pub(super) use pictures::{mesh_picture, picture, pictures};
pub(super) use pushes::pushes;
pub(super) use scene::Scene;
pub(super) use time::{animation, histories};

/// The label of a solve that failed.
pub(super) const FAILED: &str = "not converged";

const COORDINATES: [&str; 3] = ["x", "y", "z"];

/// A setting in a legend: a name speaks for itself, and a number needs the end of its key.
pub(super) fn setting_label(key: &str, value: &str) -> String {
    let value = value.trim_matches('"');
    if value.parse::<f64>().is_ok() || value.parse::<bool>().is_ok() {
        format!("{} = {value}", key.rsplit('.').next().unwrap_or(key))
    } else {
        value.to_owned()
    }
}
