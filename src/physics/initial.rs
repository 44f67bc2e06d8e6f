//! The state from which a flow starts.

use super::boundary::{Components, Profile, Site};
use super::gas::{Primitive, resized};

/// Values in the solver's units. What is `None` is the free stream's.
#[derive(Clone, Default)]
pub(crate) struct Initial {
    pub density: Option<Profile>,
    pub velocity: Option<Components>,
    pub pressure: Option<Profile>,
    /// The speed of an eddy behind the body, which breaks a symmetry.
    pub disturbance: f64,
}

impl Initial {
    pub fn is_given(&self) -> bool {
        self.density.is_some() || self.velocity.is_some() || self.pressure.is_some()
    }

    pub fn at<const D: usize>(
        &self,
        site: &Site<f64>,
        stream: &Primitive<f64, D>,
    ) -> Primitive<f64, D> {
        Primitive {
            density: self.density.as_ref().map_or(stream.density, |it| it.at(site)),
            velocity: self.velocity.as_ref().map_or(stream.velocity, |it| resized(&it.at(site))),
            pressure: self.pressure.as_ref().map_or(stream.pressure, |it| it.at(site)),
        }
    }
}
