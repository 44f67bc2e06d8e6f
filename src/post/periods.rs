//! Means and the frequency of forces that change in time.

use super::solution::{Summary, TimeStep};
use crate::Warning;

/// A lift that swings by less than this is steady, but for the solver's noise.
const LEAST_SWING: f64 = 1e-4;

/// A period is like the last if its length and its swing are within this part of the last one's.
const ALIKE: f64 = 0.02;

/// The forces over the last periods that are alike, within the second half of the time.
pub(crate) struct Periods {
    /// `None` if the lift has no whole period.
    pub strouhal: Option<f64>,
    pub mean_cl: f64,
    pub mean_cd: f64,
    pub rms_cl: f64,
    /// If not, the figures are those of all whole periods in the second half.
    is_settled: bool,
}

/// The mean of a force from one time to another, with straight lines between the `rows`.
fn mean(rows: &[TimeStep], [from, to]: [f64; 2], force: impl Fn(&TimeStep) -> f64) -> f64 {
    let pieces = rows.windows(2).map(|pair| {
        let (start, end) = (pair[0].time.max(from), pair[1].time.min(to));
        let part = (0.5 * (start + end) - pair[0].time) / (pair[1].time - pair[0].time);
        (end - start).max(0.0) * (force(&pair[0]) * (1.0 - part) + force(&pair[1]) * part)
    });
    pieces.sum::<f64>() / (to - from)
}

impl Periods {
    /// `None` with fewer than two rows.
    pub fn of(rows: &[TimeStep]) -> Option<Self> {
        let [first, .., last] = rows else { return None };
        let half = [first.time.max(0.5 * last.time), last.time];
        let rows = &rows[rows.partition_point(|row| row.time <= half[0]) - 1..];
        let middle = mean(rows, half, |row| row.cl);
        let swing = |[from, to]: [f64; 2]| {
            let lift = mean(rows, [from, to], |row| row.cl);
            mean(rows, [from, to], |row| (row.cl - lift).powi(2)).max(0.0).sqrt()
        };
        // A ripple about the mean is no period: the lift must first have fallen well below it.
        let (band, mut is_low, mut rises) =
            ((0.5 * swing(half)).max(LEAST_SWING), false, Vec::new());
        for pair in rows.windows(2) {
            is_low |= pair[0].cl < middle - band;
            if is_low && pair[1].cl > middle {
                rises.push(
                    pair[0].time
                        + (pair[1].time - pair[0].time) * (middle - pair[0].cl)
                            / (pair[1].cl - pair[0].cl),
                );
                is_low = false;
            }
        }
        let periods = Vec::from_iter(rises.windows(2).rev().map(|pair| [pair[0], pair[1]]));
        let measures = |&period: &[f64; 2]| [period[1] - period[0], swing(period)];
        let is_like_last = |period: &&[f64; 2]| {
            measures(period)
                .into_iter()
                .zip(measures(&periods[0]))
                .all(|(own, last)| (own / last - 1.0).abs() < ALIKE)
        };
        let alike = periods.iter().take_while(is_like_last).count();
        let count = if alike > 1 { alike } else { periods.len() };
        let span = if count > 0 { [periods[count - 1][0], periods[0][1]] } else { half };
        Some(Self {
            strouhal: (count > 0).then(|| count as f64 / (span[1] - span[0])),
            mean_cl: mean(rows, span, |row| row.cl),
            mean_cd: mean(rows, span, |row| row.cd),
            rms_cl: swing(span),
            is_settled: alike > 1 || count == 0,
        })
    }

    pub fn enter(&self, summary: &mut Summary) {
        (summary.strouhal, summary.rms_cl) = (self.strouhal, Some(self.rms_cl));
        (summary.mean_cl, summary.mean_cd) = (Some(self.mean_cl), Some(self.mean_cd));
        summary.warnings.extend((!self.is_settled).then(|| {
            Warning::coded(
                "not-periodic",
                "the lift has not settled into periods that are alike, so the Strouhal number and the means are rough".into(),
                "raise time.end, and go on with --restart",
            )
        }));
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    /// Over uneven steps to time 100.
    fn periods(lift: impl Fn(f64) -> f64) -> Periods {
        let times = (1..=2000).map(|k| 0.05 * f64::from(k) + 0.02 * f64::from(k).sin());
        let row = |time: f64| TimeStep {
            time,
            cl: lift(time),
            cd: 1.0 + lift(time).powi(2),
            cm: 0.0,
            newton_steps: 1,
        };
        Periods::of(&Vec::from_iter(times.map(row))).unwrap()
    }

    #[test]
    fn a_sine_that_has_grown_gives_its_frequency_and_its_means() {
        let found = periods(|t| 0.2 + 0.4 * (t / 70.0).min(1.0).powi(4) * (0.17 * TAU * t).sin());
        assert!(found.is_settled && (found.strouhal.unwrap() - 0.17).abs() < 1e-4);
        assert!(
            (found.mean_cl - 0.2).abs() < 1e-3 && (found.rms_cl - 0.08_f64.sqrt()).abs() < 1e-3
        );
        assert!((found.mean_cd - 1.12).abs() < 1e-3);
    }

    #[test]
    fn noise_has_no_frequency_and_a_growing_swing_has_not_settled() {
        assert!(periods(|t| 0.5 + 1e-6 * t.sin()).strouhal.is_none());
        assert!(!periods(|t| (0.03 * t).exp() * t.sin()).is_settled);
    }
}
