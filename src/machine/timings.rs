//! Where a solve's time goes.

use std::time::Instant;

/// Seconds spent in each phase.
#[derive(Clone, Default)]
pub(crate) struct Timings(pub Vec<(&'static str, f64)>);

impl Timings {
    pub fn add(&mut self, phase: &'static str, seconds: f64) {
        match self.0.iter_mut().find(|entry| entry.0 == phase) {
            Some(entry) => entry.1 += seconds,
            None => self.0.push((phase, seconds)),
        }
    }

    pub fn measure<R>(&mut self, phase: &'static str, work: impl FnOnce() -> R) -> R {
        let (began, result) = (Instant::now(), work());
        self.add(phase, began.elapsed().as_secs_f64());
        result
    }
}
