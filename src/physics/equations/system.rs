//! The interface of a system of equations.

use crate::physics::gas::Conserved;
use crate::physics::scalar::Scalar;

pub(crate) const MOST_SCALARS: usize = 3;

/// The conservation laws of a gas, ∂U/∂t + ∇·(F − G) = s, and for each scalar φ that it carries
///
/// ∂(ρφ)/∂t + ∇·(ρφv − Γ∇φ) = P.
///
/// The defaults are the Navier–Stokes equations, or Euler's in a case with no Reynolds number, where
/// nothing diffuses. Every flux, order and boundary condition works with any equations, and no
/// derivative is needed. Values are in the solver's units: ρ∞ = |v∞| = `flow.length` = 1.
///
/// At order 1 a viscous flow with scalars has the viscous stabilisation of order 2, so even a passive
/// scalar changes that flow slightly.
///
/// `examples/passive_scalar.rs` adds a dye.
pub trait Equations: Send + Sync + 'static {
    /// The number of scalars, at most 3.
    const SCALARS: usize = 0;

    /// Set this to `false` to save time if [`source`](Self::source) and
    /// [`production`](Self::production) are zero.
    const HAS_SOURCES: bool = true;

    /// Set this to `true` in a model of turbulence. The scheme is then stabilised for the thin cells of
    /// a turbulent boundary layer, and Newton expects the model's kinks.
    const IS_TURBULENT: bool = false;

    /// A scalar's name and boundary values.
    fn scalar(&self, index: usize) -> Carried {
        Carried::new(&format!("scalar_{index}"))
    }

    /// The viscosity in the stress.
    #[inline(always)]
    fn viscosity<S: Scalar>(&self, fluid: &Fluid<S>) -> S {
        fluid.viscosity
    }

    /// The conductivity in the heat flux.
    #[inline(always)]
    fn conductivity<S: Scalar>(&self, fluid: &Fluid<S>) -> S {
        fluid.conductivity
    }

    /// A scalar's Γ.
    #[inline(always)]
    fn diffusivity<S: Scalar>(&self, _index: usize, fluid: &Fluid<S>) -> S {
        fluid.viscosity
    }

    /// The gas's s: the mass, momentum and energy that a unit of volume gains in a unit of time.
    fn source<S: Scalar>(&self, _point: &Point<S>) -> Conserved<S> {
        Conserved::from_fn(|_| S::from(0.0))
    }

    /// A scalar's P.
    fn production<S: Scalar>(&self, _index: usize, _point: &Point<S>) -> S {
        S::from(0.0)
    }
}

/// A scalar that the gas carries.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Carried {
    /// Its name in `solution.vtu`, in restart files and in a [`Solution`](crate::Solution): ASCII
    /// letters, digits and underscores.
    pub name: String,
    /// Its value in the free stream, which enters wherever gas does.
    pub free_stream: f64,
    /// Its value on no-slip walls. With `None`, none passes through them.
    pub wall: Option<f64>,
    /// Its typical size, by which its equation is weighted and its steps are limited.
    pub size: f64,
    /// The least change that matters, if that is far below its size.
    pub(crate) least: Option<f64>,
}

impl Carried {
    /// A scalar of size 1, which the free stream lacks and no wall lets through.
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), free_stream: 0.0, wall: None, size: 1.0, least: None }
    }
}

/// What diffusion may depend on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Fluid<S> {
    /// ρ
    pub density: S,
    /// T, in the scaling in which it is the enthalpy.
    pub temperature: S,
    /// The gas's own μ/Re, or 0 in inviscid flow.
    pub viscosity: S,
    /// The gas's own μ/(Re Pr), or 0 in inviscid flow.
    pub conductivity: S,
    pub(crate) scalars: [S; MOST_SCALARS],
}

impl<S: Copy> Fluid<S> {
    /// φ, for an index below [`Equations::SCALARS`].
    #[inline(always)]
    pub fn scalar(&self, index: usize) -> S {
        self.scalars[index]
    }
}

/// What a source may depend on. Plane flow has zeros for z, and inviscid flow for all gradients.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Point<S> {
    /// The density, the temperature and the scalars.
    pub fluid: Fluid<S>,
    /// v
    pub velocity: [S; 3],
    /// p
    pub pressure: S,
    /// ∂vᵢ/∂xⱼ, with a row for each i.
    pub velocity_gradient: [[S; 3]; 3],
    /// ∇T
    pub temperature_gradient: [S; 3],
    /// In mesh units.
    pub position: [S; 3],
    /// From the nearest point of a no-slip wall, in units of `flow.length`. With none it is 1e100.
    pub wall_distance: S,
    pub(crate) scalar_gradients: [[S; 3]; MOST_SCALARS],
}

impl<S: Copy> Point<S> {
    /// ∇φ, for an index below [`Equations::SCALARS`].
    pub fn scalar_gradient(&self, index: usize) -> [S; 3] {
        self.scalar_gradients[index]
    }
}
