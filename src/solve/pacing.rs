//! How long each time step is.

use crate::assemble::settings::{Order, Time};

/// BDF2 is stable if no step is over 1 + √2 times the last.
const GROWTH: f64 = 2.0;

/// A chosen step aims this far below the longest that the estimate allows.
const CAUTION: f64 = 0.9;

/// A step is halved if Newton fails in it. This many failures more than doublings end the run.
const MOST_HALVINGS: i32 = 6;

/// Times that differ by less than this part of a step are the same.
const SLACK: f64 = 1e-6;

pub(super) struct Pacing {
    time: Time,
    step: f64,
    halvings: i32,
    /// How often Newton has failed.
    pub failures: usize,
}

impl Pacing {
    /// `last` is the step before, or a guess that is short enough.
    pub fn new(time: Time, last: f64) -> Self {
        Self { time, step: time.step.unwrap_or(last), halvings: 0, failures: 0 }
    }

    /// The first time after `now` at which a state is due.
    fn due(&self, now: f64) -> f64 {
        let Time { end, write_every, .. } = self.time;
        let due = ((now + SLACK * self.step) / write_every + 1.0).floor() * write_every;
        if due < end - SLACK * self.step { due } else { end }
    }

    /// The end of the step from `now`, and whether its state is to be saved. Fixed steps give way only to
    /// the end of the run. Chosen ones land on each time that is due, with no sliver before it.
    pub fn next(&self, now: f64) -> (f64, bool) {
        let (due, step) = (self.due(now), self.step / 2_f64.powi(self.halvings));
        let next = match self.time.step {
            Some(_) if now + step * (1.0 + SLACK) >= self.time.end => self.time.end,
            Some(_) => now + step,
            None => match ((due - now) / step - SLACK).ceil() {
                ..=1.0 => due,
                steps => now + (due - now) / steps,
            },
        };
        (next, next >= due - SLACK * step)
    }

    /// Hears that Newton failed, and says whether a shorter step is worth trying.
    pub fn retry(&mut self) -> bool {
        (self.halvings, self.failures) = (self.halvings + 1, self.failures + 1);
        self.halvings <= MOST_HALVINGS
    }

    /// Hears of the step from `now` to `next` and of its `error`, and says whether it may stand.
    pub fn accept(&mut self, [now, next]: [f64; 2], error: impl FnOnce() -> Option<f64>) -> bool {
        if self.time.step.is_some() {
            // Halved steps pair up, so that the later ones end where they would have.
            let pairs = next / self.step * 2_f64.powi(self.halvings - 1);
            self.halvings -= i32::from(self.halvings > 0 && (pairs - pairs.round()).abs() < 0.25);
            return true;
        }
        let excess = error().map_or(1.0, |error| error / self.time.tolerance);
        let factor = CAUTION / if self.time.order == Order::First { excess } else { excess.sqrt() };
        // A jump in a boundary's value has the same error in a step of any length.
        let is_least = next - now < SLACK * SLACK.sqrt() * self.time.end;
        (self.step, self.halvings) =
            ((next - now) * factor.clamp(if is_least { 1.0 } else { 0.1 }, GROWTH), 0);
        is_least || factor * GROWTH > 1.0
    }
}
