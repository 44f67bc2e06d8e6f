//! Any equations behind one type.

use std::sync::Arc;

use super::system::{Carried, Equations, Fluid, MOST_SCALARS, Point};
use crate::machine::simd::vectorised_into;
use crate::physics::gas::Conserved;
use crate::physics::lanes::{LANES, Lanes, set};
use crate::physics::number::{Compiled, Family, Number};
use crate::physics::scalar::array;

/// A [`Fluid`] for each lane, stored by quantity. [`AnyEquations::diffuse`] puts the equations' own
/// viscosity and conductivity in its place, and each scalar's Γ in place of the scalar.
pub(crate) struct FluidLanes<S>([Lanes<S>; 4 + MOST_SCALARS]);

impl<S: Number> FluidLanes<S> {
    pub fn zero() -> Self {
        Self([Lanes::zero(); 4 + MOST_SCALARS])
    }

    /// Sets a lane, with so many of its scalars.
    #[inline(always)]
    pub fn set(&mut self, lane: usize, fluid: &Fluid<S>, count: usize) {
        let Fluid { density, temperature, viscosity, conductivity, scalars } = fluid;
        set(&mut self.0, lane, &[*density, *temperature, *viscosity, *conductivity]);
        set(&mut self.0[4..], lane, &scalars[..count]);
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Fluid<S> {
        let [density, temperature, viscosity, conductivity] = array(|k| self.0[k].get(lane));
        let scalars = array(|j| self.0[4 + j].get(lane));
        Fluid { density, temperature, viscosity, conductivity, scalars }
    }
}

/// Equations, for one kind of number.
pub(crate) trait Kernel<S>: Send + Sync {
    fn diffuse(&self, lanes: &mut FluidLanes<S>);
    fn diffusing(&self, fluid: &Fluid<S>) -> Fluid<S>;
    fn sources(&self, point: &Point<S>) -> (Conserved<S>, [S; MOST_SCALARS]);
}

impl<S: Number, E: Equations> Kernel<S> for E {
    fn diffuse(&self, lanes: &mut FluidLanes<S>) {
        vectorised_into(
            lanes,
            #[inline(always)]
            |lanes| {
                for lane in 0..LANES {
                    lanes.set(lane, &self.diffusing(&lanes.get(lane)), E::SCALARS);
                }
            },
        );
    }

    #[inline(always)]
    fn diffusing(&self, own: &Fluid<S>) -> Fluid<S> {
        let (viscosity, conductivity) = (self.viscosity(own), self.conductivity(own));
        let mut diffusing = Fluid { viscosity, conductivity, ..*own };
        for j in 0..E::SCALARS {
            diffusing.scalars[j] = self.diffusivity(j, own);
        }
        diffusing
    }

    fn sources(&self, point: &Point<S>) -> (Conserved<S>, [S; MOST_SCALARS]) {
        let production = |j| if j < E::SCALARS { self.production(j, point) } else { S::from(0.0) };
        (self.source(point), array(production))
    }
}

struct Kernels;

impl Family for Kernels {
    type For<S: 'static> = dyn Kernel<S>;
}

/// The built-in equations, or a user's.
#[derive(Clone)]
pub(crate) struct AnyEquations {
    kernel: Compiled<Kernels>,
    pub scalars: Vec<Carried>,
    pub has_sources: bool,
    pub is_turbulent: bool,
}

impl AnyEquations {
    pub fn new<E: Equations>(equations: E) -> Self {
        const { assert!(E::SCALARS <= MOST_SCALARS, "equations may have at most 3 scalars") };
        let scalars = (0..E::SCALARS).map(|index| equations.scalar(index)).collect();
        let kernel = Arc::new(equations);
        Self {
            kernel: Compiled(kernel.clone() as Arc<dyn Kernel<_>>, kernel as Arc<dyn Kernel<_>>),
            scalars,
            has_sources: E::HAS_SOURCES,
            is_turbulent: E::IS_TURBULENT,
        }
    }

    /// See [`FluidLanes`].
    pub fn diffuse<S: Number>(&self, lanes: &mut FluidLanes<S>) {
        S::pick(&self.kernel).diffuse(lanes);
    }

    /// Like [`diffuse`](Self::diffuse), at one point.
    pub fn diffusing<S: Number>(&self, fluid: &Fluid<S>) -> Fluid<S> {
        S::pick(&self.kernel).diffusing(fluid)
    }

    /// The gas's source, and each scalar's.
    pub fn sources<S: Number>(&self, point: &Point<S>) -> (Conserved<S>, [S; MOST_SCALARS]) {
        S::pick(&self.kernel).sources(point)
    }
}
