//! What a flux scores in a standard test, as plain data.

use std::sync::Arc;

use super::Curve;
use super::solution::FlowState;
use crate::mesh::Mesh;

#[derive(Clone, Copy)]
pub(crate) struct Test {
    /// Its name in files.
    pub key: &'static str,
    pub what: &'static str,
    pub measure: &'static str,
    pub bound: Bound,
}

#[derive(Clone, Copy)]
pub(crate) enum Bound {
    AtMost(f64),
    AtLeast(f64),
}

pub(crate) struct Score {
    /// NaN if there was nothing to measure.
    pub value: f64,
    /// Why the test is failed whatever the value.
    pub fault: Option<String>,
    pub exhibit: Exhibit,
}

/// The picture behind a score.
pub(crate) enum Exhibit {
    None,
    Curve {
        axes: [&'static str; 2],
        /// Whether each axis is logarithmic.
        is_log: [bool; 2],
        own: Curve,
        exact: Curve,
    },
    /// Its density is shown.
    Field(Arc<Mesh>, Box<FlowState>),
}

impl Test {
    pub fn passes(&self, score: &Score) -> bool {
        score.fault.is_none()
            && match self.bound {
                Bound::AtMost(most) => score.value <= most,
                Bound::AtLeast(least) => score.value >= least,
            }
    }
}
