//! NACA's four-digit and five-digit sections, by their formulas.

use crate::{Error, Result};

/// A section, in fractions of the chord.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Naca {
    mean_line: MeanLine,
    thickness: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum MeanLine {
    /// Two parabolas, which meet at the greatest camber.
    FourDigit { camber: f64, position: f64 },
    /// A cubic up to x = `r`, then a straight line; or with `reflex`, which is k₂/k₁, another cubic.
    FiveDigit { r: f64, k1: f64, reflex: f64 },
}

/// The second and third digits, with r, k₁ and k₂/k₁ for a design lift of 0.3.
#[expect(clippy::approx_constant, reason = "0.318 is not 1/π")]
const FIVE_DIGIT: [([u32; 2], [f64; 3]); 9] = [
    ([1, 0], [0.0580, 361.4, 0.0]),
    ([2, 0], [0.1260, 51.64, 0.0]),
    ([3, 0], [0.2025, 15.957, 0.0]),
    ([4, 0], [0.2900, 6.643, 0.0]),
    ([5, 0], [0.3910, 3.230, 0.0]),
    ([2, 1], [0.1300, 51.99, 0.000764]),
    ([3, 1], [0.2170, 15.793, 0.00677]),
    ([4, 1], [0.3180, 6.520, 0.0303]),
    ([5, 1], [0.4410, 3.191, 0.1355]),
];

impl Naca {
    pub(super) const DEFAULT: Self =
        Self { mean_line: MeanLine::FourDigit { camber: 0.0, position: 0.0 }, thickness: 0.12 };

    /// Reads a designation such as "2412" or "NACA 23012".
    pub(crate) fn parse(designation: &str) -> Result<Self> {
        let lower = designation.trim().to_lowercase();
        let digits = lower.strip_prefix("naca").unwrap_or(&lower);
        let digits = digits.trim_start_matches([' ', '-', '_']);
        let digits: Option<Vec<_>> = digits.chars().map(|c| c.to_digit(10)).collect();
        let refuse = |why: &str| {
            Error::new(format!("{designation:?} is not a NACA section that can be drawn: {why}")).help(
                "write four digits or five, as in \"2412\" or \"23012\", or give a file of `coordinates`",
            )
        };
        let (mean_line, tens, units) = match *digits.unwrap_or_default() {
            [_, _, 0, 0] | [_, _, _, 0, 0] => return Err(refuse("it has no thickness")),
            [1..=9, 0, _, _] => return Err(refuse("its camber has no position")),
            [camber, position, tens, units] => {
                let (camber, position) = (f64::from(camber) / 100.0, f64::from(position) / 10.0);
                (MeanLine::FourDigit { camber, position }, tens, units)
            }
            // 63012 and its like are of the 6-series, whose thickness has no formula.
            [6, 3..=9, _, _, _] => return Err(refuse("it is of the 6-series")),
            [lift, position, reflexed, tens, units] => {
                let line = FIVE_DIGIT.iter().find(|(digits, _)| *digits == [position, reflexed]);
                let &(_, [r, k1, reflex]) = line.ok_or_else(|| {
                    refuse("its second digit must be 1 to 5, and its third 0, or 1 after 2 to 5")
                })?;
                (MeanLine::FiveDigit { r, k1: k1 * f64::from(lift) / 2.0, reflex }, tens, units)
            }
            _ => return Err(refuse("it does not have four digits or five")),
        };
        Ok(Self { mean_line, thickness: f64::from(10 * tens + units) / 100.0 })
    }

    /// The half thickness at x = `root`², with the sign of `root`. The last coefficient is −0.1036,
    /// not −0.1015, to close the trailing edge.
    pub(super) fn half_thickness(&self, root: f64) -> f64 {
        let x = root * root;
        let polynomial = x * (-0.1260 + x * (-0.3516 + x * (0.2843 - 0.1036 * x)));
        5.0 * self.thickness * (0.2969 * root + polynomial * root.signum())
    }

    /// The mean line's height and slope.
    pub(super) fn camber(&self, x: f64) -> [f64; 2] {
        match self.mean_line {
            MeanLine::FourDigit { camber, position: p } => {
                let reach = if x < p { p } else { 1.0 - p };
                [
                    camber * (1.0 - ((x - p) / reach).powi(2)),
                    -2.0 * camber * (x - p) / (reach * reach),
                ]
            }
            MeanLine::FiveDigit { r, k1, reflex } => {
                let cubic = if x < r { 1.0 } else { reflex };
                let fall = reflex * (1.0 - r).powi(3) + r.powi(3);
                [
                    cubic * (x - r).powi(3) - fall * x + r.powi(3),
                    3.0 * cubic * (x - r).powi(2) - fall,
                ]
                .map(|value| value * k1 / 6.0)
            }
        }
    }
}
