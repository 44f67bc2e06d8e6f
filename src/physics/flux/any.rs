//! Any flux behind one type. It is called on many faces at once, so that the call costs nothing
//! and the rest of the solver is compiled once for all fluxes.

use std::sync::Arc;

use num_dual::Dual64;

use super::{AllSpeed, Conserved, Face, Flux, PerWave, Scalar, Side, States};
use crate::machine::simd::{vectorised, vectorised_into};
use crate::physics::formula::Formula;

/// The number of faces in one call.
pub(crate) const LANES: usize = 32;

/// One quantity on each of `LANES` faces.
pub(crate) type Lanes<S> = [S; LANES];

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

/// A built-in flux, a user's, or one by formulas.
#[derive(Clone)]
pub(crate) struct AnyFlux {
    real: Arc<dyn Kernel<f64>>,
    dual: Arc<dyn Kernel<Dual64>>,
    senses_shocks: bool,
}

impl AnyFlux {
    fn of(kernel: impl Kernel<f64> + Kernel<Dual64> + 'static) -> Self {
        let kernel = Arc::new(kernel);
        Self { real: kernel.clone(), dual: kernel, senses_shocks: false }
    }

    pub fn new(flux: impl Flux) -> Self {
        Self::of(flux)
    }

    pub fn from_formulas(slow: Formula, shear: Formula, fast: Formula) -> Self {
        Self::of(Formulas([slow, shear, fast]))
    }

    pub fn all_speed(is_viscous: bool) -> Self {
        let flux = if is_viscous { AllSpeed::VISCOUS } else { AllSpeed::INVISCID };
        Self { senses_shocks: true, ..Self::of(flux) }
    }

    /// Whether τ depends on the jumps of pressure round a face's cells.
    pub fn senses_shocks(&self) -> bool {
        self.senses_shocks
    }

    /// z on a face with this trace: see [`Kernel::impedance`].
    pub fn impedance(&self, trace: Side<f64>, drive: f64) -> f64 {
        let mut z = [1.0; LANES];
        self.real.impedance(&SideLanes::uniform(trace), drive, &mut z);
        z[0]
    }
}

/// The two scalars that the solver evaluates: values, and values with one derivative.
pub(crate) trait Number: Scalar {
    fn kernel(flux: &AnyFlux) -> &dyn Kernel<Self>;

    /// What an evaluation in this scalar is for: the value, or the derivative.
    fn result(self) -> f64;
}

impl Number for f64 {
    fn kernel(flux: &AnyFlux) -> &dyn Kernel<Self> {
        &*flux.real
    }

    #[inline(always)]
    fn result(self) -> f64 {
        self
    }
}

impl Number for Dual64 {
    fn kernel(flux: &AnyFlux) -> &dyn Kernel<Self> {
        &*flux.dual
    }

    #[inline(always)]
    fn result(self) -> f64 {
        self.eps
    }
}
