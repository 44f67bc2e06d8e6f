//! One flux from creeping to hypersonic flow.

use super::{Face, Side};
use crate::physics::scalar::Scalar;
use crate::physics::waves::PerWave;

/// The fastest outgoing wave never stops dead, but fades over this part of the speed of sound.
const FADING: f64 = 0.1;

/// Flow along a face is damped as if it crossed at this angle, in radians. That rounds off |vn|,
/// whose corner would lie on every face of a mesh that follows the stream.
const GRAZING: f64 = 0.02;

/// HLLEM (Einfeldt 1988), made smooth, with its acoustic damping rebalanced in slow flow, and with
/// HLL's damping of shear at shocks.
#[derive(Clone, Copy)]
pub(crate) struct AllSpeed {
    /// Shear is damped as if the flow crossed every face at this part of the free stream's speed.
    stirring: f64,
    /// Shear is damped half as much as by HLL where the relative jumps of pressure reach this.
    shock: f64,
}

impl AllSpeed {
    /// A boundary layer must stay sharp, even under the steep pressures of a hypersonic nose. The
    /// trace of stirring only keeps the derivative finite at rest.
    pub const VISCOUS: Self = Self { stirring: 1e-100, shock: 0.3 };

    /// With no viscosity, nothing else holds vorticity at a stagnation point or at the foot of a
    /// shock, and the steady equations have separated solutions beside the true one.
    pub const INVISCID: Self = Self { stirring: 0.1, shock: 0.08 };

    /// A flow that is followed in time has no choice of solutions, and its contacts must stay sharp.
    pub const INVISCID_IN_TIME: Self = Self { shock: Self::INVISCID.shock, ..Self::VISCOUS };

    /// `shock` is the sum of the squared relative jumps of pressure round the face's two cells. So
    /// it also reaches the faces along a shock's normal, across which a carbuncle grows.
    #[inline(always)]
    pub fn stabilisation<S: Scalar>(&self, face: &Face<S>, shock: S) -> PerWave<S> {
        let Face { trace, cell } = face;
        let fastest = (trace.vn + trace.c).max(cell.vn + cell.c);
        let speed =
            (fastest + (fastest * fastest + trace.c * trace.c * FADING.powi(2)).sqrt()) * 0.5;
        let least = trace.speed_squared * GRAZING.powi(2) + self.stirring.powi(2);
        let crossing = (trace.vn * trace.vn + least).sqrt();
        let blunting = shock * shock * self.shock.powi(-4) + 1.0;
        let sharpness = trace.c / ((crossing + trace.c) * blunting);
        PerWave { slow: speed, shear: speed * (-sharpness + 1.0), fast: speed }
    }

    /// The factor z on the acoustic impedance ρc. In slow flow zc is about the flow's own speed, for
    /// which `drive` stands in where the flow comes to rest.
    #[inline(always)]
    pub fn impedance<S: Scalar>(&self, trace: &Side<S>, drive: S) -> S {
        let flow = trace.speed_squared + drive * drive;
        (flow / (flow + trace.c * trace.c)).sqrt()
    }
}
