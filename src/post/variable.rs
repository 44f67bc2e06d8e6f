//! What can be drawn of a flow, and the units in which an engineer reads it.

use nalgebra::{Matrix3, Vector3};
use serde::{Deserialize, Serialize};

use super::{Field, Quantity};
use crate::mesh::Neighbour;
use crate::support::text;

/// A scalar of a picture or a cut.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub(crate) enum Variable {
    Gas(Quantity),
    Cp,
    PressureRatio,
    Entropy,
    Schlieren,
    Vorticity,
    /// A further field of the solution, such as `eddy_viscosity`.
    Other(String),
}

/// The flow that the solver's units come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FreeStream {
    pub mach: f64,
    /// In degrees.
    pub alpha: f64,
    pub gamma: f64,
    pub length: f64,
}

/// How values are shown: as `factor` times their excess over `zero`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Units {
    pub symbol: String,
    zero: f64,
    factor: f64,
}

impl Units {
    pub(crate) fn show(&self, value: f64) -> f64 {
        (value - self.zero) * self.factor
    }

    pub(crate) fn undo(&self, shown: f64) -> f64 {
        shown / self.factor + self.zero
    }
}

impl FreeStream {
    pub(crate) fn pressure(&self) -> f64 {
        (self.gamma * self.mach * self.mach).recip()
    }

    /// Cp*, at which isentropic flow is sonic.
    pub(crate) fn sonic_cp(&self) -> f64 {
        let Self { gamma, mach, .. } = *self;
        let cooling = (2.0 + (gamma - 1.0) * mach * mach) / (gamma + 1.0);
        2.0 * self.pressure() * (cooling.powf(gamma / (gamma - 1.0)) - 1.0)
    }
}

impl Variable {
    /// Those that every flow has.
    pub(crate) fn standard() -> impl Iterator<Item = Self> {
        let derived =
            [Self::Cp, Self::PressureRatio, Self::Entropy, Self::Schlieren, Self::Vorticity];
        Quantity::ALL.into_iter().map(Self::Gas).chain(derived)
    }

    /// Its name in case files.
    pub(crate) fn name(&self) -> &str {
        match self {
            Self::Gas(quantity) => quantity.name(),
            Self::Cp => "cp",
            Self::PressureRatio => "pressure-ratio",
            Self::Entropy => "entropy",
            Self::Schlieren => "schlieren",
            Self::Vorticity => "vorticity",
            Self::Other(name) => name,
        }
    }

    /// What it is, to begin a title with.
    pub(crate) fn title(&self) -> String {
        let words = match self {
            Self::Gas(Quantity::Mach) => "Mach number".into(),
            Self::Cp => "pressure coefficient".into(),
            Self::Schlieren => "numerical schlieren".into(),
            _ => self.name().replace("velocity-", "velocity along ").replace(['-', '_'], " "),
        };
        let mut letters = words.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
    }

    /// How to show its [values](Flow::values). With no free stream they stay as they are.
    pub(crate) fn units(&self, stream: Option<FreeStream>) -> Units {
        let units = |symbol: &str, zero, factor| Units { symbol: symbol.into(), zero, factor };
        let plain = |symbol| units(symbol, 0.0, 1.0);
        match (self, stream) {
            (Self::Gas(Quantity::Mach), _) => plain("M"),
            (Self::Other(name), _) if name == "eddy_viscosity" => plain("μt/μ"),
            (Self::Other(_), _) | (_, None) => plain(self.name()),
            (Self::Gas(quantity), Some(stream)) => match quantity {
                Quantity::Pressure if stream.mach < 1.0 => units("Cp", stream.pressure(), 2.0),
                Quantity::Pressure => units("p/p∞", 0.0, stream.pressure().recip()),
                Quantity::Temperature => {
                    units("T/T∞", 0.0, (stream.gamma - 1.0) * stream.mach.powi(2))
                }
                Quantity::Density => plain("ρ/ρ∞"),
                Quantity::VelocityX => plain("u/U∞"),
                Quantity::VelocityY => plain("v/U∞"),
                _ => plain("w/U∞"),
            },
            (Self::Cp, _) => plain("Cp"),
            (Self::PressureRatio, _) => plain("p/p∞"),
            (Self::Entropy, _) => plain("Δs/R"),
            (Self::Schlieren, _) => plain("|∇ρ| L/ρ∞"),
            (Self::Vorticity, _) => plain("ω L/U∞"),
        }
    }
}

impl From<String> for Variable {
    fn from(name: String) -> Self {
        let known = Self::standard().find(|known| text::same_name(known.name(), &name));
        known.unwrap_or(Self::Other(name))
    }
}

impl From<Variable> for String {
    fn from(variable: Variable) -> Self {
        variable.name().to_owned()
    }
}

/// All that a solution has in its cells.
pub(crate) struct Flow<'a> {
    pub field: Field<'a>,
    /// The further fields, by name.
    pub more: Vec<(&'a str, &'a [f64])>,
    /// An exact solution has none.
    pub stream: Option<FreeStream>,
}

impl Flow<'_> {
    pub(crate) fn has(&self, variable: &Variable) -> bool {
        match variable {
            Variable::Cp | Variable::PressureRatio => self.stream.is_some(),
            Variable::Other(name) => self.more.iter().any(|(own, _)| text::same_name(own, name)),
            _ => true,
        }
    }

    /// A variable in each cell, if the flow has it. Vorticity is that in the plane of x and the
    /// coordinate `up`, anticlockwise.
    pub(crate) fn values(&self, variable: &Variable, up: usize) -> Option<Vec<f64>> {
        let gas =
            |quantity| self.field.mesh.cell_ids().map(move |cell| self.field.value(quantity, cell));
        let gradients = |quantity| self.gradients(&gas(quantity).collect::<Vec<_>>()).into_iter();
        let (gamma, length) = (self.field.gamma, self.stream.map_or(1.0, |stream| stream.length));
        let pressure = self.stream.map(|stream| stream.pressure());
        Some(match variable {
            Variable::Gas(quantity) => gas(*quantity).collect(),
            Variable::Cp => gas(Quantity::Pressure)
                .map(|p| Some(2.0 * (p - pressure?)))
                .collect::<Option<_>>()?,
            Variable::PressureRatio => {
                gas(Quantity::Pressure).map(|p| Some(p / pressure?)).collect::<Option<_>>()?
            }
            Variable::Entropy => {
                let states = gas(Quantity::Pressure).zip(gas(Quantity::Density));
                let rise =
                    |(p, rho): (f64, f64)| (p / pressure.unwrap_or(1.0)).ln() - gamma * rho.ln();
                states.map(|state| rise(state) / (gamma - 1.0)).collect()
            }
            Variable::Schlieren => {
                gradients(Quantity::Density).map(|slope| length * slope.norm()).collect()
            }
            Variable::Vorticity => {
                let slopes = gradients(Quantity::VelocityX).zip(gradients(Self::VELOCITY[up]));
                slopes.map(|(u, v)| length * (v[0] - u[up])).collect()
            }
            Variable::Other(name) => {
                self.more.iter().find(|(own, _)| text::same_name(own, name))?.1.to_vec()
            }
        })
    }

    pub(crate) const VELOCITY: [Quantity; 3] =
        [Quantity::VelocityX, Quantity::VelocityY, Quantity::VelocityZ];

    /// By least squares over each cell's neighbours, which is exact for a linear field on any mesh.
    fn gradients(&self, values: &[f64]) -> Vec<Vector3<f64>> {
        /// Gives a slope of zero in a direction with no neighbour, as z is in 2D.
        const STIFFNESS: f64 = 1e-10;
        let (mesh, centres) = (self.field.mesh, self.field.mesh.cell_centroids());
        let mut sums = vec![(STIFFNESS * Matrix3::identity(), Vector3::zeros()); values.len()];
        for face in mesh.face_ids().map(|face| mesh.face(face)) {
            let Neighbour::Cell(right) = face.right else { continue };
            let [a, b] = [face.left.index(), right.index()];
            let step = Vector3::from(centres[b]) - Vector3::from(centres[a]);
            let weighted = step / step.norm_squared();
            for cell in [a, b] {
                sums[cell].0 += weighted * step.transpose();
                sums[cell].1 += weighted * (values[b] - values[a]);
            }
        }
        sums.into_iter().map(|(matrix, sum)| matrix.lu().solve(&sum).unwrap_or_default()).collect()
    }
}
