//! A flux of a cell and a trace, on a packet of faces.

use super::all_speed::AllSpeed;
use super::interface::{Face, Flux, Side, States};
use crate::machine::simd::vectorised_into;
use crate::physics::gas::Conserved;
use crate::physics::lanes::{LANES, Lanes, get, set};
use crate::physics::number::Number;
use crate::physics::waves::PerWave;

/// A [`Side`] for each lane, stored by quantity.
#[derive(Clone, Copy)]
pub(crate) struct SideLanes<S>([Lanes<S>; 5]);

impl<S: Number> SideLanes<S> {
    pub fn zero() -> Self {
        Self([Lanes::zero(); 5])
    }

    pub fn uniform(side: Side<S>) -> Self {
        Self([side.vn, side.c, side.rho, side.p, side.speed_squared].map(Lanes::uniform))
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, side: Side<S>) {
        set(&mut self.0, lane, &[side.vn, side.c, side.rho, side.p, side.speed_squared]);
    }

    /// The lane's state along its normal times `direction`, which is 1 or −1.
    #[inline(always)]
    pub fn get(&self, lane: usize, direction: f64) -> Side<S> {
        let [vn, c, rho, p, speed_squared] = get(&self.0, lane);
        Side { vn: vn * direction, c, rho, p, speed_squared }
    }
}

/// What τ may depend on besides the face's states.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a, S> {
    /// The two cells' shock sensors, summed.
    pub shock: &'a Lanes<S>,
    /// The free stream's Mach number.
    pub mach: S,
}

/// A flux, for one kind of number.
pub(crate) trait Kernel<S>: Send + Sync {
    /// τ for the slow, shear and fast waves, along the lanes' normals times `direction`.
    fn stabilisation(
        &self,
        trace: &SideLanes<S>,
        cell: &SideLanes<S>,
        around: Surroundings<S>,
        direction: f64,
        tau: &mut [Lanes<S>; 3],
    );

    /// Sets z: τ acts on z times the jump of normal velocity, and on that of pressure over z. It
    /// is only asked of a flux that is rebalanced for slow flow.
    fn impedance(&self, _trace: &SideLanes<S>, _drive: S, _z: &mut Lanes<S>) {}

    fn hybrid(&self, _: &States<S>) -> Option<Conserved<S>> {
        None
    }
}

impl<S: Number> Kernel<S> for AllSpeed {
    fn stabilisation(
        &self,
        trace: &SideLanes<S>,
        cell: &SideLanes<S>,
        around: Surroundings<S>,
        direction: f64,
        tau: &mut [Lanes<S>; 3],
    ) {
        on_lanes(
            [trace, cell],
            direction,
            tau,
            #[inline(always)]
            |face, lane| self.stabilisation(face, around.shock.get(lane)),
        );
    }

    fn impedance(&self, trace: &SideLanes<S>, drive: S, z: &mut Lanes<S>) {
        vectorised_into(
            z,
            #[inline(always)]
            |z| {
                for lane in 0..LANES {
                    z.set(lane, self.impedance(&trace.get(lane, 1.0), drive));
                }
            },
        );
    }
}

/// Sets τ in each lane from that lane's face.
#[inline(always)]
fn on_lanes<S: Number>(
    [trace, cell]: [&SideLanes<S>; 2],
    direction: f64,
    tau: &mut [Lanes<S>; 3],
    stabilisation: impl Fn(&Face<S>, usize) -> PerWave<S>,
) {
    vectorised_into(
        tau,
        #[inline(always)]
        move |tau| {
            for lane in 0..LANES {
                let face =
                    Face { trace: trace.get(lane, direction), cell: cell.get(lane, direction) };
                let PerWave { slow, shear, fast } = stabilisation(&face, lane);
                set(tau, lane, &[slow, shear, fast]);
            }
        },
    );
}

impl<S: Number, F: Flux> Kernel<S> for F {
    fn stabilisation(
        &self,
        trace: &SideLanes<S>,
        cell: &SideLanes<S>,
        _: Surroundings<S>,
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
