//! Any flux behind one type.

use std::sync::Arc;

use num_dual::Dual64;

use super::all_speed::AllSpeed;
use super::formulas::{Form, Formulas, Listing};
use super::hll::{Hll, WaveSpeed};
use super::interface::Side;
use super::kernel::{Kernel, SideLanes};
use super::two_states::{PairKernel, in_frame};
use crate::physics::gas::{Conserved, Gas, Primitive};
use crate::physics::lanes::Lanes;
use crate::physics::number::{Compiled, Family, Number};

struct Kernels;

impl Family for Kernels {
    type For<S: 'static> = dyn Kernel<S>;
}

struct PairKernels;

impl Family for PairKernels {
    type For<S: 'static> = dyn PairKernel<S>;
}

/// A built-in flux, a user's, or one by formulas.
#[derive(Clone)]
pub(crate) struct AnyFlux {
    /// For a flux of two states this is its [stand-in](Self::with_stand_in).
    kernel: Compiled<Kernels>,
    pair: Option<Compiled<PairKernels>>,
    /// Whether τ depends on the jumps of pressure round a face's cells.
    pub senses_shocks: bool,
    /// Whether it has an [impedance](Kernel::impedance) of its own, for slow flow.
    pub is_rebalanced: bool,
    pub listing: Option<Arc<Listing>>,
}

impl AnyFlux {
    pub fn new(kernel: impl Kernel<f64> + Kernel<Dual64> + 'static) -> Self {
        let kernel = Arc::new(kernel);
        Self {
            kernel: Compiled(kernel.clone() as Arc<dyn Kernel<_>>, kernel as Arc<dyn Kernel<_>>),
            pair: None,
            senses_shocks: false,
            is_rebalanced: false,
            listing: None,
        }
    }

    pub fn of_two_states(kernel: impl PairKernel<f64> + PairKernel<Dual64> + 'static) -> Self {
        let kernel = Arc::new(kernel);
        let pair =
            Compiled(kernel.clone() as Arc<dyn PairKernel<_>>, kernel as Arc<dyn PairKernel<_>>);
        Self { pair: Some(pair), ..Self::new(Hll(WaveSpeed::DAVIS)) }
    }

    pub fn from_formulas(formulas: Formulas, listing: Listing) -> Self {
        let flux = match formulas.form {
            Form::Stabilisation => Self::new(formulas),
            Form::TwoStates => Self::of_two_states(formulas),
        };
        Self { listing: Some(Arc::new(listing)), ..flux }
    }

    pub fn all_speed(flux: AllSpeed) -> Self {
        Self { senses_shocks: true, is_rebalanced: true, ..Self::new(flux) }
    }

    /// Gives a flux of two states a flux of a cell and a trace that damps as it does, in a stream at
    /// this Mach number. That one holds the traces in viscous flow, and sets the scales of a solve.
    pub fn with_stand_in(self, gas: Gas, mach: f64) -> Self {
        let pressure = (gas.gamma * mach * mach).recip();
        // The momentum that a small jump of velocity along an axis drives, over that of HLL.
        let damping = |axis: usize| {
            const JUMP: f64 = 1e-4;
            let sides = [0.5, -0.5].map(|side| {
                let velocity =
                    std::array::from_fn(|i| f64::from(i == 1) + f64::from(i == axis) * side * JUMP);
                Primitive { density: 1.0, velocity, pressure }
            });
            let flux =
                self.between(gas, sides, mach)?.momentum[axis] - pressure * f64::from(axis == 0);
            Some(2.0 * mach * flux / JUMP)
        };
        let [Some(sound), Some(shear)] = [0, 1].map(damping) else { return self };
        if shear > 0.25 {
            return self;
        }
        Self { kernel: Self::new(AllSpeed::VISCOUS).kernel, is_rebalanced: sound < 0.9, ..self }
    }

    pub fn kernel<S: Number>(&self) -> &dyn Kernel<S> {
        S::pick(&self.kernel)
    }

    pub fn has_two_states(&self) -> bool {
        self.pair.is_some()
    }

    pub fn pair<S: Number>(&self) -> Option<&dyn PairKernel<S>> {
        self.pair.as_ref().map(S::pick)
    }

    /// A flux of two states, in the frame of one face.
    pub fn between(
        &self,
        gas: Gas,
        sides: [Primitive<f64>; 2],
        mach: f64,
    ) -> Option<Conserved<f64>> {
        let mut flux = [Lanes::zero(); 5];
        self.pair()?.flux(gas, 3, &in_frame(sides, mach).map(Lanes::uniform), &mut flux);
        Some(Conserved::from_fn(|k| flux[k].get(0)))
    }

    /// z on a face with this trace: see [`Kernel::impedance`].
    pub fn impedance(&self, trace: Side<f64>, drive: f64) -> f64 {
        let mut z = Lanes::uniform(1.0);
        if self.is_rebalanced {
            self.kernel().impedance(&SideLanes::uniform(trace), drive, &mut z);
        }
        z.get(0)
    }
}
