//! The whole residual against its Jacobian-free product, over a range of steps.

use super::tools::{product, random_change};
use crate::assemble::Scheme;

/// The steps are 10^(−k/2) for these k.
const HALF_DECADES: std::ops::RangeInclusive<i32> = 4..=26;

/// A remainder counts if it is this many times the one at the shortest step, which is round-off.
const ABOVE_ROUND_OFF: f64 = 100.0;

/// The order is the median of this many slopes, at the shortest steps that count.
const SLOPES: usize = 3;

/// The Taylor test, from long steps to short ones.
pub(crate) struct Taylor {
    pub samples: Vec<Sample>,
    /// How the remainder falls with the step: 2 if J·v is exact, and 1 if not.
    pub order: f64,
}

/// Norms for one step h. They are sums of magnitudes, relative to that of J·v.
pub(crate) struct Sample {
    pub step: f64,
    /// R(x + hv) − R(x)
    pub change: f64,
    /// R(x + hv) − R(x) − h J·v, which includes the kinks that the step crosses.
    pub forward_remainder: f64,
    /// The lesser of the remainders for h and −h, equation by equation. A kink lies on one side of
    /// the state, but a wrong derivative shows on both.
    pub remainder: f64,
    /// (R(x + hv) − R(x − hv))/2h − J·v
    pub central_error: f64,
}

impl Sample {
    /// (R(x + hv) − R(x))/h − J·v
    pub fn forward_error(&self) -> f64 {
        self.forward_remainder / self.step
    }
}

impl Taylor {
    pub(super) fn at<const D: usize, const N: usize>(
        scheme: &Scheme<D, N>,
        state: &[[f64; N]],
    ) -> Self {
        let direction = random_change(state.len());
        let here = scheme.residual_of(state).into_flattened();
        let slope = product(scheme, state, &direction).into_flattened();
        let size: f64 = slope.iter().map(|slope| slope.abs()).sum();
        let sample = |half_decades: i32| {
            let step = 10f64.powf(-0.5 * f64::from(half_decades));
            let [ahead, behind] = [step, -step].map(|step| {
                scheme.residual_of(&scheme.moved(state, &direction, step)).into_flattened()
            });
            let norm = |term: &dyn Fn(usize) -> f64| {
                (0..here.len()).map(|i| term(i).abs()).sum::<f64>() / size
            };
            let forward = |i: usize| ahead[i] - here[i] - step * slope[i];
            let backward = |i: usize| behind[i] - here[i] + step * slope[i];
            Sample {
                step,
                change: norm(&|i| ahead[i] - here[i]),
                forward_remainder: norm(&forward),
                remainder: norm(&|i| forward(i).abs().min(backward(i).abs())),
                central_error: norm(&|i| (forward(i) - backward(i)) / (2.0 * step)),
            }
        };
        let samples: Vec<_> = HALF_DECADES.map(sample).collect();
        let curve: Vec<_> = samples.iter().map(|s| [s.step, s.remainder]).collect();
        Self { order: order(&curve), samples }
    }
}

/// The slope of remainders against steps just above round-off, where an error is plainest.
fn order(curve: &[[f64; 2]]) -> f64 {
    let floor = ABOVE_ROUND_OFF * curve.last().map_or(f64::NAN, |point| point[1]);
    let pairs = curve.windows(2).rev().filter(|pair| pair[1][1] > floor);
    let slope = |pair: &[[f64; 2]]| (pair[0][1] / pair[1][1]).ln() / (pair[0][0] / pair[1][0]).ln();
    let mut slopes: Vec<_> = pairs.take(SLOPES).map(slope).collect();
    slopes.sort_by(f64::total_cmp);
    slopes.get(slopes.len() / 2).copied().unwrap_or(f64::NAN)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn order_of(remainder: impl Fn(f64) -> f64) -> f64 {
        let steps = HALF_DECADES.map(|k| 10f64.powf(-0.5 * f64::from(k)));
        order(&steps.map(|h| [h, remainder(h) + 1e-16]).collect::<Vec<_>>())
    }

    #[test]
    fn a_small_linear_term_lowers_the_order_and_round_off_does_not() {
        assert!((order_of(|h| h * h) - 2.0).abs() < 0.01);
        assert!(order_of(|h| h * h + 1e-5 * h) < 1.1);
        assert!(order_of(|_| f64::NAN).is_nan());
    }
}
