//! The equations for the mixed variables, (19a) and (19b):
//!
//! |Ωₑ| εₑ = Σⱼ |Γⱼ| 𝒟 v̂ⱼ ⊗ nⱼ and |Ωₑ| φₑ = Σⱼ |Γⱼ| T̂ⱼ nⱼ.
//!
//! They are explicit, so the mixed variables are never unknowns.

use crate::physics::gas::Gas;
use crate::physics::scalar::Over;
use crate::physics::state::State;
use crate::physics::viscous::{Diffused, Mixed};

/// One face's term in a cell's mixed variables. `weight` is |Γⱼ| nⱼ / |Ωₑ|.
#[inline(always)]
pub(crate) fn term<S: Over<G>, G: Copy, const D: usize, const N: usize>(
    gas: Gas,
    trace: &State<S, D, N>,
    weight: &[G; D],
) -> Mixed<S, D, N> {
    let diffused = Diffused::of(gas, trace);
    Mixed::from_gradients(|k, i| diffused.0[k] * weight[i])
}
