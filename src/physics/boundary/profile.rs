//! Values that may change along a boundary.

use super::condition::BoundaryFace;
use crate::physics::formula::{FormulaError, Program, Script};
use crate::physics::scalar::{Scalar, array, dot};

/// What a value may depend on.
pub(crate) struct Site<S> {
    /// In mesh units.
    pub position: [S; 3],
    pub time: f64,
    pub gamma: f64,
    /// The free stream's Mach number and velocity.
    pub mach: S,
    pub stream: [S; 3],
    pub lift_axis: usize,
}

impl<S: Scalar> Site<S> {
    pub(super) fn of(face: &BoundaryFace<S>) -> Self {
        let BoundaryFace { position, time, gas, free_stream, lift_axis, .. } = *face;
        let mach = gas.sound_speed(&free_stream).recip();
        Self { position, time, gamma: gas.gamma, mach, stream: free_stream.velocity, lift_axis }
    }
}

/// A number, or a formula for one.
#[derive(Clone)]
pub(crate) enum Profile {
    Constant(f64),
    Formula(Program),
}

impl Profile {
    pub fn parse(text: &str) -> Result<Self, FormulaError> {
        Script::compile(text, &["x", "y", "z", "t", "gamma", "mach_inf"]).map(Self::Formula)
    }

    #[inline(never)]
    pub fn at<S: Scalar>(&self, site: &Site<S>) -> S {
        let [x, y, z] = site.position;
        match self {
            Self::Constant(value) => S::from(*value),
            Self::Formula(program) => {
                program.values(&[x, y, z, site.time.into(), site.gamma.into(), site.mach])[0]
            }
        }
    }
}

/// A vector's components. Those that it lacks are zero.
#[derive(Clone, Default)]
pub(crate) struct Components(pub Vec<Profile>);

impl Components {
    pub fn at<S: Scalar>(&self, site: &Site<S>) -> [S; 3] {
        array(|i| self.0.get(i).map_or(S::from(0.0), |component| component.at(site)))
    }
}

/// Where a stream is going.
#[derive(Clone)]
pub(crate) enum Heading {
    WithFreeStream,
    /// In degrees from x towards the lift axis.
    Alpha(Profile),
    Along(Components),
}

impl Heading {
    /// A unit vector.
    pub fn at<S: Scalar>(&self, site: &Site<S>) -> [S; 3] {
        match self {
            Self::WithFreeStream => site.stream,
            Self::Alpha(alpha) => {
                let (sin, cos) = (alpha.at(site) * 1_f64.to_radians()).sin_cos();
                array(|i| cos * f64::from(i == 0) + sin * f64::from(i == site.lift_axis))
            }
            Self::Along(components) => {
                let vector = components.at(site);
                vector.map(|component| component / dot(&vector, &vector).sqrt())
            }
        }
    }
}
