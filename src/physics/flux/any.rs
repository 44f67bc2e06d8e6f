//! Any flux behind one type.

use std::sync::Arc;

use super::all_speed::AllSpeed;
use super::{Face, Flux, Side, States};
use crate::machine::simd::{vectorised, vectorised_into};
use crate::physics::formula::Formula;
use crate::physics::gas::Conserved;
use crate::physics::number::{Compiled, Family, LANES, Lanes, Number};
use crate::physics::scalar::Scalar;
use crate::physics::waves::PerWave;

/// A [`Side`] for each lane, stored by quantity.
#[derive(Clone, Copy)]
pub(crate) struct SideLanes<S>([Lanes<S>; 5]);

impl<S: Scalar> SideLanes<S> {
    pub fn zero() -> Self {
        Self([[S::from(0.0); LANES]; 5])
    }

    pub fn uniform(side: Side<S>) -> Self {
        let mut lanes = Self::zero();
        (0..LANES).for_each(|lane| lanes.set(lane, side));
        lanes
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, side: Side<S>) {
        let [vn, c, rho, p, speed_squared] = &mut self.0;
        (vn[lane], c[lane], rho[lane], p[lane]) = (side.vn, side.c, side.rho, side.p);
        speed_squared[lane] = side.speed_squared;
    }

    /// The lane's state along its normal times `direction`, which is 1 or −1.
    #[inline(always)]
    pub fn get(&self, lane: usize, direction: f64) -> Side<S> {
        let [vn, c, rho, p, speed_squared] = &self.0;
        let (vn, c, rho, p) = (vn[lane] * direction, c[lane], rho[lane], p[lane]);
        Side { vn, c, rho, p, speed_squared: speed_squared[lane] }
    }
}

/// A flux, for one kind of number.
pub(crate) trait Kernel<S>: Send + Sync {
    /// τ for the slow, shear and fast waves, along the lanes' normals times `direction`.
    fn stabilisation(
        &self,
        trace: &SideLanes<S>,
        cell: &SideLanes<S>,
        shock: &Lanes<S>,
        direction: f64,
        tau: &mut [Lanes<S>; 3],
    );

    /// Sets z: τ acts on z times the jump of normal velocity, and on that of pressure over z. It
    /// stays 1 for a flux that damps sound as sound.
    fn impedance(&self, _trace: &SideLanes<S>, _drive: S, _z: &mut Lanes<S>) {}

    fn hybrid(&self, _: &States<S>) -> Option<Conserved<S>> {
        None
    }
}

impl<S: Scalar> Kernel<S> for AllSpeed {
    fn stabilisation(
        &self,
        trace: &SideLanes<S>,
        cell: &SideLanes<S>,
        shock: &Lanes<S>,
        direction: f64,
        tau: &mut [Lanes<S>; 3],
    ) {
        on_lanes(
            [trace, cell],
            direction,
            tau,
            #[inline(always)]
            |face, lane| self.stabilisation(face, shock[lane]),
        );
    }

    fn impedance(&self, trace: &SideLanes<S>, drive: S, z: &mut Lanes<S>) {
        vectorised_into(
            z,
            #[inline(always)]
            |z| {
                for (lane, z) in z.iter_mut().enumerate() {
                    *z = self.impedance(&trace.get(lane, 1.0), drive);
                }
            },
        );
    }
}

/// Sets τ in each lane from that lane's face.
#[inline(always)]
fn on_lanes<S: Scalar>(
    [trace, cell]: [&SideLanes<S>; 2],
    direction: f64,
    tau: &mut [Lanes<S>; 3],
    stabilisation: impl Fn(&Face<S>, usize) -> PerWave<S>,
) {
    vectorised_into(
        tau,
        #[inline(always)]
        move |[slow, shear, fast]| {
            for lane in 0..LANES {
                let face =
                    Face { trace: trace.get(lane, direction), cell: cell.get(lane, direction) };
                PerWave { slow: slow[lane], shear: shear[lane], fast: fast[lane] } =
                    stabilisation(&face, lane);
            }
        },
    );
}

impl<S: Scalar, F: Flux> Kernel<S> for F {
    fn stabilisation(
        &self,
        trace: &SideLanes<S>,
        cell: &SideLanes<S>,
        _shock: &Lanes<S>,
        direction: f64,
        tau: &mut [Lanes<S>; 3],
    ) {
        on_lanes(
            [trace, cell],
            direction,
            tau,
            #[inline(always)]
            |face, _| Flux::stabilisation(self, face),
        );
    }

    fn hybrid(&self, states: &States<S>) -> Option<Conserved<S>> {
        Flux::hybrid(self, states)
    }
}

/// τ for the slow, shear and fast waves, as formulas.
struct Formulas([Formula; 3]);

impl<S: Scalar> Kernel<S> for Formulas {
    fn stabilisation(
        &self,
        trace: &SideLanes<S>,
        cell: &SideLanes<S>,
        _shock: &Lanes<S>,
        direction: f64,
        tau: &mut [Lanes<S>; 3],
    ) {
        vectorised(
            #[inline(always)]
            || {
                let mut variables = [[S::from(0.0); LANES]; 9];
                for lane in 0..LANES {
                    let (t, c) = (trace.get(lane, direction), cell.get(lane, direction));
                    let values = [t.vn, t.c, t.rho, t.p, t.mach(), c.vn, c.c, c.rho, c.p];
                    for (variable, value) in variables.iter_mut().zip(values) {
                        variable[lane] = value;
                    }
                }
                for (wave, formula) in self.0.iter().enumerate() {
                    match self.0[..wave].iter().position(|earlier| earlier == formula) {
                        Some(earlier) => tau[wave] = tau[earlier],
                        None => formula.evaluate(&variables, &mut tau[wave]),
                    }
                }
            },
        );
    }
}

struct Kernels;

impl Family for Kernels {
    type For<S: 'static> = dyn Kernel<S>;
}

/// A built-in flux, a user's, or one by formulas.
#[derive(Clone)]
pub(crate) struct AnyFlux {
    kernel: Compiled<Kernels>,
    /// Whether τ depends on the jumps of pressure round a face's cells.
    pub senses_shocks: bool,
    /// Whether it has an [impedance](Kernel::impedance) of its own, for slow flow.
    pub is_rebalanced: bool,
}

impl AnyFlux {
    pub fn new(kernel: impl Kernel<f64> + Kernel<num_dual::Dual64> + 'static) -> Self {
        let kernel = Arc::new(kernel);
        Self {
            kernel: Compiled(kernel.clone() as Arc<dyn Kernel<_>>, kernel as Arc<dyn Kernel<_>>),
            senses_shocks: false,
            is_rebalanced: false,
        }
    }

    pub fn from_formulas(slow: Formula, shear: Formula, fast: Formula) -> Self {
        Self::new(Formulas([slow, shear, fast]))
    }

    pub fn all_speed(is_viscous: bool) -> Self {
        let flux = if is_viscous { AllSpeed::VISCOUS } else { AllSpeed::INVISCID };
        Self { senses_shocks: true, is_rebalanced: true, ..Self::new(flux) }
    }

    pub fn kernel<S: Number>(&self) -> &dyn Kernel<S> {
        S::pick(&self.kernel)
    }

    /// z on a face with this trace: see [`Kernel::impedance`].
    pub fn impedance(&self, trace: Side<f64>, drive: f64) -> f64 {
        let mut z = [1.0; LANES];
        self.kernel().impedance(&SideLanes::uniform(trace), drive, &mut z);
        z[0]
    }
}
