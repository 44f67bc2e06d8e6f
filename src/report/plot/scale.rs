//! Axes: their ranges, ticks and labels.
//!
//! These stand in for plotters' own coordinates, which take a range as it comes, be it empty or
//! mere round-off, know nothing of how wide a label is, and write no powers of ten.

use super::text::EXPONENT;

/// Values larger than this, or on a log axis smaller than its inverse, are not drawn, so
/// that no range overflows.
const LARGEST: f64 = 1e150;
/// The part of the data's range that is left clear at each end.
const PADDING: f64 = 0.04;
/// A range narrower than this part of its values is round-off, and is drawn as a constant.
const NARROWEST: f64 = 1e-10;
const MOST_DECADE_LABELS: f64 = 9.0;

/// What an axis measures, and how.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub(super) label: String,
    pub(super) log: bool,
    reversed: bool,
    whole: bool,
    least_span: f64,
}

impl Axis {
    pub(crate) fn linear(label: &str) -> Self {
        Self { label: label.to_owned(), log: false, reversed: false, whole: false, least_span: 0.0 }
    }

    /// Points that are not positive are left out.
    pub(crate) fn log(label: &str) -> Self {
        Self { log: true, ..Self::linear(label) }
    }

    /// With ticks at whole numbers only.
    pub(crate) fn count(label: &str) -> Self {
        Self { whole: true, ..Self::linear(label) }
    }

    /// For a force coefficient, whose changes below a millionth are the solver's noise.
    pub(crate) fn coefficient(label: &str) -> Self {
        Self { least_span: 1e-6, ..Self::linear(label) }
    }

    /// Rising downwards or to the left.
    pub(crate) fn reversed(self) -> Self {
        Self { reversed: true, ..self }
    }

    pub(super) fn can_show(&self, value: f64) -> bool {
        value.abs() < LARGEST && (!self.log || value > LARGEST.recip())
    }

    fn transform(&self, value: f64) -> f64 {
        if self.log { value.log10() } else { value }
    }
}

/// An axis with a range, laid along some pixels.
#[derive(Clone, Debug)]
pub(super) struct Scale {
    pub axis: Axis,
    /// Logarithms on a log axis.
    range: [f64; 2],
    /// The left or bottom end, and the other.
    pub pixels: [f64; 2],
}

/// A mark on an axis. A minor one has no label.
pub(super) struct Tick {
    pub value: f64,
    pub label: Option<String>,
}

impl Scale {
    /// Over just this range, unless it is empty.
    pub(super) fn exact(axis: Axis, range: [f64; 2], pixels: [f64; 2]) -> Self {
        let [low, high] = range.map(|end| axis.transform(end.clamp(-LARGEST, LARGEST)));
        let size = low.abs().max(high.abs());
        let range = if high - low > NARROWEST * size + LARGEST.recip() {
            [low, high]
        } else if size.is_finite() && size > LARGEST.recip() && !axis.log {
            [low - 0.1 * size, low + 0.1 * size]
        } else if size.is_finite() {
            [low - 1.0, low + 1.0]
        } else {
            [0.0, 1.0]
        };
        Self { axis, range, pixels }
    }

    /// From 0 to 1, along a side that measures nothing.
    pub(super) fn unit(pixels: [f64; 2]) -> Self {
        Self::exact(Axis::linear(""), [0.0, 1.0], pixels)
    }

    /// With a little room round the range.
    pub(super) fn padded(axis: Axis, range: [f64; 2], pixels: [f64; 2]) -> Self {
        let lack = 0.5 * (axis.least_span - (range[1] - range[0])).max(0.0);
        let scale = Self::exact(axis, [range[0] - lack, range[1] + lack], pixels);
        let [low, high] = scale.range;
        let room = if scale.axis.log { 2.0 } else { 1.0 } * PADDING * (high - low);
        Self { range: [low - room, high + room], ..scale }
    }

    /// The least value and the greatest.
    pub(super) fn ends(&self) -> [f64; 2] {
        self.range.map(|end| if self.axis.log { 10_f64.powf(end) } else { end })
    }

    /// What lies at the first of `pixels` and at the other; logarithms on a log axis.
    pub(super) fn drawn_ends(&self) -> [f64; 2] {
        if self.axis.reversed { [self.range[1], self.range[0]] } else { self.range }
    }

    /// 0 at the least value and 1 at the greatest.
    pub(super) fn fraction(&self, value: f64) -> f64 {
        (self.axis.transform(value) - self.range[0]) / (self.range[1] - self.range[0])
    }

    pub(super) fn pixel(&self, value: f64) -> f64 {
        self.between(value, self.pixels)
    }

    /// Where a value lies if the axis runs from `start` to `end`.
    pub(super) fn between(&self, value: f64, [start, end]: [f64; 2]) -> f64 {
        let fraction = self.fraction(value);
        let fraction = if self.axis.reversed { 1.0 - fraction } else { fraction };
        start + fraction * (end - start)
    }

    /// Ticks whose labels lie about `spacing` pixels apart or more.
    pub(super) fn ticks(&self, spacing: f64) -> Vec<Tick> {
        let count = ((self.pixels[1] - self.pixels[0]).abs() / spacing).max(1.0);
        let [low, high] = self.range;
        if !self.axis.log {
            return linear_ticks(self.range, count, self.axis.whole);
        } else if high - low < 0.8 {
            return linear_ticks(self.ends(), count - 1.0, false);
        }
        let stride = ((high - low) / MOST_DECADE_LABELS.min(1.5 * count)).ceil() as i32;
        let few_decades = high.floor() - low.ceil() < 1.0;
        let mut ticks = Vec::new();
        for power in low.floor() as i32..=high.floor() as i32 {
            for digit in 1..=if high - low < 7.0 { 9 } else { 1 } {
                let value = f64::from(digit) * 10_f64.powi(power);
                let text = match digit {
                    1 if power % stride == 0 => Some("10".to_owned()),
                    2 | 5 if few_decades => Some(format!("{digit}×10")),
                    _ => None,
                };
                if (0.0..=1.0).contains(&self.fraction(value)) {
                    let label = text.map(|text| minus(format!("{text}{EXPONENT}{power}")));
                    ticks.push(Tick { value, label });
                }
            }
        }
        ticks
    }
}

/// The least of `mantissas` times a power of ten that is `least` or more.
fn round_step(least: f64, mantissas: &[f64]) -> f64 {
    let decade = 10_f64.powf(least.log10().floor());
    let mut steps = mantissas.iter().map(|mantissa| mantissa * decade);
    steps.find(|&step| step >= least * (1.0 - 1e-9)).unwrap_or(10.0 * decade)
}

fn multiples([low, high]: [f64; 2], step: f64) -> impl Iterator<Item = f64> {
    let (first, last) = ((low / step - 1e-9).ceil(), (high / step + 1e-9).floor());
    (0..(last - first + 1.0) as usize).map(move |index| (first + index as f64) * step + 0.0)
}

/// About `count` round values, equally spaced within `range`.
pub(crate) fn round_levels([low, high]: [f64; 2], count: usize) -> Vec<f64> {
    const MOST_LEVELS: usize = 200;
    if count == 0 || high - low <= NARROWEST * low.abs().max(high.abs()) {
        return Vec::new();
    }
    let least = 0.9 * (high - low) / count.min(MOST_LEVELS) as f64;
    multiples([low, high], round_step(least, &[1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 7.5])).collect()
}

fn linear_ticks(range: [f64; 2], count: f64, whole: bool) -> Vec<Tick> {
    let step = round_step((range[1] - range[0]) / count.max(2.0), &[1.0, 2.0, 5.0]);
    let step = if whole { step.max(1.0) } else { step };
    let power = |value: f64| (value.log10() + 1e-9).floor() as i32;
    let largest = power(range[0].abs().max(range[1].abs()));
    let label = |value: f64| {
        if (-3..6).contains(&largest) || value == 0.0 {
            let decimals = if value == 0.0 { 0 } else { (-power(step)).max(0) as usize };
            return minus(format!("{value:.decimals$}"));
        }
        let decimals = (largest - power(step)).max(0) as usize;
        let mantissa = value / 10_f64.powi(largest);
        minus(format!("{mantissa:.decimals$}×10{EXPONENT}{largest}"))
    };
    multiples(range, step).map(|value| Tick { value, label: Some(label(value)) }).collect()
}

fn minus(number: String) -> String {
    number.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: &Scale) -> Vec<String> {
        let labels = scale.ticks(80.0).into_iter().filter_map(|tick| tick.label);
        labels.map(|label| label.replace(EXPONENT, "^")).collect()
    }

    #[test]
    fn ticks_are_round_numbers_and_powers_of_ten() {
        let linear = Scale::exact(Axis::linear(""), [-0.25, 0.7], [0.0, 400.0]);
        assert_eq!(labels(&linear), ["−0.2", "0", "0.2", "0.4", "0.6"]);
        let log = Scale::padded(Axis::log(""), [1e-3, 1.0], [0.0, 400.0]);
        assert_eq!(labels(&log), ["10^−3", "10^−2", "10^−1", "10^0"]);
    }

    #[test]
    fn any_range_gives_a_few_distinct_labels() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let low = random.f64() * 10_f64.powi(random.i32(-320..149));
            let high = low * (1.0 + f64::from(random.u8(..4)) * 10_f64.powi(random.i32(-17..3)));
            for axis in [Axis::linear(""), Axis::log("")] {
                if axis.can_show(low) && axis.can_show(high) {
                    let scale = Scale::padded(axis, [low, high], [0.0, 400.0]);
                    let labels = labels(&scale);
                    assert!((1..=12).contains(&labels.len()), "{scale:?}: {labels:?}");
                    assert!(labels.windows(2).all(|pair| pair[0] != pair[1]), "{labels:?}");
                    assert!((0.0..=400.0).contains(&scale.pixel(low)), "{scale:?}");
                }
            }
        }
    }
}
