//! The turbulence model of Spalart and Allmaras, in its negative form with f_t2 and no trip.
//!
//! It is the form of Allmaras, Johnson and Spalart, *Modifications and
//! clarifications for the implementation of the Spalart–Allmaras turbulence model*, ICCFD7-1902 (2012).
//! Of its compressible form, the small term in ∇ρ·∇ν̃ is left out.

use super::system::{Carried, Equations, Fluid, Point};
use crate::physics::scalar::{Scalar, dot};

const CB1: f64 = 0.1355;
const CB2: f64 = 0.622;
const SIGMA: f64 = 2.0 / 3.0;
const KAPPA: f64 = 0.41;
const CW1: f64 = CB1 / (KAPPA * KAPPA) + (1.0 + CB2) / SIGMA;
const CW2: f64 = 0.3;
const CW3: f64 = 2.0;
const CV1: f64 = 7.1;
const CV2: f64 = 0.7;
const CV3: f64 = 0.9;
const CT3: f64 = 1.2;
const CT4: f64 = 0.5;
const CN1: f64 = 16.0;
const R_LIMIT: f64 = 10.0;

/// The size of the vorticity has a corner at zero, which is rounded off at this value.
const LEAST_VORTICITY: f64 = 1e-5;

/// About ν̃ in the middle of a boundary layer, over |v∞| and the body's length.
const TYPICAL: f64 = 2e-4;

/// Its scalar is ν̃/ν∞.
#[derive(Clone, Copy)]
pub(crate) struct SpalartAllmaras {
    pub reynolds: f64,
    /// The turbulent Prandtl number.
    pub prandtl: f64,
    /// ν̃/ν in the free stream.
    pub viscosity_ratio: f64,
}

impl SpalartAllmaras {
    /// ν̃, and χ = ν̃/ν.
    #[inline(always)]
    fn variables<S: Scalar>(&self, fluid: &Fluid<S>) -> (S, S) {
        let nu = fluid.scalar(0) * self.reynolds.recip();
        (nu, nu * fluid.density * fluid.viscosity.recip())
    }

    /// μₜ, which is zero where ν̃ is negative.
    #[inline(always)]
    fn eddy_viscosity<S: Scalar>(&self, fluid: &Fluid<S>) -> S {
        let chi = self.variables(fluid).1.max(S::from(0.0));
        fluid.viscosity * chi * f_v1(chi)
    }
}

#[inline(always)]
fn f_v1<S: Scalar>(chi: S) -> S {
    let cube = chi * chi * chi;
    cube * (cube + CV1.powi(3)).recip()
}

/// S̃, which stays above a tenth of the vorticity.
fn modified_vorticity<S: Scalar>(vorticity: S, addition: S) -> S {
    if addition.re() >= -CV2 * vorticity.re() {
        return vorticity + addition;
    }
    vorticity
        + vorticity * (vorticity * (CV2 * CV2) + addition * CV3)
            / (vorticity * (CV3 - 2.0 * CV2) - addition)
}

/// The wall's function f_w.
fn f_w<S: Scalar>(r: S) -> S {
    let sixth = |x: S| (x * x * x) * (x * x * x);
    let g = r + (sixth(r) - r) * CW2;
    g * ((sixth(g) + CW3.powi(6)).recip() * (1.0 + CW3.powi(6))).sqrt().cbrt()
}

impl Equations for SpalartAllmaras {
    const SCALARS: usize = 1;
    const IS_TURBULENT: bool = true;

    fn scalar(&self, _: usize) -> Carried {
        let size = TYPICAL * self.reynolds + self.viscosity_ratio + CV1;
        Carried {
            free_stream: self.viscosity_ratio,
            wall: Some(0.0),
            size,
            least: Some(CV1),
            ..Carried::new("nu_tilde")
        }
    }

    #[inline(always)]
    fn viscosity<S: Scalar>(&self, fluid: &Fluid<S>) -> S {
        fluid.viscosity + self.eddy_viscosity(fluid)
    }

    #[inline(always)]
    fn conductivity<S: Scalar>(&self, fluid: &Fluid<S>) -> S {
        fluid.conductivity + self.eddy_viscosity(fluid) * self.prandtl.recip()
    }

    /// ρ(ν + ν̃ fₙ)/σ, where fₙ is 1 unless ν̃ is negative.
    #[inline(always)]
    fn diffusivity<S: Scalar>(&self, _: usize, fluid: &Fluid<S>) -> S {
        let chi = self.variables(fluid).1;
        let below = chi.min(S::from(0.0));
        let cube = below * below * below;
        fluid.viscosity * (chi * (cube + CN1) * (-cube + CN1).recip() + 1.0) * SIGMA.recip()
    }

    /// Production less destruction, and the term in c_b2.
    fn production<S: Scalar>(&self, _: usize, point: &Point<S>) -> S {
        let ((nu, chi), gradient) = (self.variables(&point.fluid), point.velocity_gradient);
        let curl = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| gradient[j][i] - gradient[i][j]);
        let vorticity = (dot(&curl, &curl) + LEAST_VORTICITY.powi(2)).sqrt();
        let decay = nu * (point.wall_distance * point.wall_distance).recip();
        let rate = if nu.re() < 0.0 {
            vorticity * (CB1 * (1.0 - CT3)) + decay * CW1
        } else {
            let f_v2 = -chi / (chi * f_v1(chi) + 1.0) + 1.0;
            let f_t2 = (chi * chi * -CT4).max(S::from(-100.0)).exp() * CT3;
            let modified = modified_vorticity(vorticity, decay * f_v2 * KAPPA.powi(-2));
            let r = (decay / (modified * KAPPA.powi(2))).min(S::from(R_LIMIT));
            modified * (-f_t2 + 1.0) * CB1 - decay * (f_w(r) * CW1 - f_t2 * (CB1 / KAPPA.powi(2)))
        };
        let slope = point.scalar_gradient(0);
        let spreading = dot(&slope, &slope) * (CB2 / (SIGMA * self.reynolds));
        point.fluid.density * (rate * point.fluid.scalar(0) + spreading)
    }
}
