//! The convective fluxes of a packet: by τᵃ, or by a flux of two states.

use super::{OUTWARD, Packet};
use crate::assemble::scheme::Scheme;
use crate::machine::simd::vectorised_into;
use crate::physics::flux::{States, Surroundings};
use crate::physics::gas::{Conserved, resized};
use crate::physics::lanes::{LANES, get, set};
use crate::physics::model::Model;
use crate::physics::number::Number;
use crate::physics::scalar::{Scalar, array};
use crate::physics::state::State;
use crate::physics::waves::{PerWave, Waves};
use crate::scheme::{floor, flux, global, two_states};

impl<S: Number, const D: usize, const N: usize> Packet<S, D, N> {
    /// Sets `tau` and `damping`.
    #[inline(never)]
    pub(super) fn damp(
        &mut self,
        scheme: &Scheme<D, N>,
        model: &Model<S, D>,
        count: usize,
        frozen: bool,
    ) {
        let (gas, kernel) = (model.gas, scheme.flux.kernel());
        let around = Surroundings { shock: &self.inputs.shock, mach: model.mach() };
        for (side, outward) in OUTWARD.into_iter().enumerate() {
            let (cell, tau) = (&self.cell_speeds[side], &mut self.tau[side]);
            kernel.stabilisation(&self.trace_speeds, cell, around, outward, tau);
        }
        if frozen {
            let tau = self.tau.as_flattened_mut().iter_mut();
            tau.chain([&mut self.impedance]).for_each(|lanes| lanes.seed(0.0));
        }
        if frozen || self.hybrid(scheme, 0, 0).is_some() {
            return self.damp_one_by_one(scheme, count, frozen);
        }
        let whole = f64::from(scheme.flux.is_rebalanced);
        on_lanes!(self, |packet, lane| {
            let (trace, left, right) =
                (packet.trace(gas, lane), packet.beside(0, lane), packet.beside(1, lane));
            let left = flux::damping(&trace, &left, flux::gas_damping(&trace, &left, whole));
            let right = flux::damping(&trace, &right, flux::gas_damping(&trace, &right, whole));
            set(&mut packet.damping[0], lane, &left.0);
            set(&mut packet.damping[1], lane, &right.0);
        });
    }

    /// The same for a flux in the general form or a frozen τ.
    #[inline(never)]
    fn damp_one_by_one(&mut self, scheme: &Scheme<D, N>, count: usize, frozen: bool) {
        let (gas, least) = (scheme.model.gas, S::from(floor::least(scheme.model.scales.velocity)));
        for (lane, side) in (0..count).flat_map(|lane| [(lane, 0), (lane, 1)]) {
            let (trace, cell) = (self.trace(gas, lane), self.beside(side, lane));
            let basis = trace.state.map(|value| if frozen { S::from(value.re()) } else { value });
            let waves = Waves::new(gas, &basis.gas(), &trace.normal);
            let (jump, tau, z) = (cell.state.gas() - trace.state.gas(), cell.tau, trace.impedance);
            let damping = match self.hybrid(scheme, side, lane) {
                None => waves.scale_balanced(tau, [z.recip(), z], &jump),
                // What the floor adds to the flux's own estimate of τ, and a little in case that
                // estimate is too high.
                Some(damping) => {
                    let PerWave { slow, shear, fast } = self.unfloored(side, lane);
                    let added = PerWave {
                        slow: tau.slow - slow,
                        shear: tau.shear - shear,
                        fast: tau.fast - fast,
                    };
                    damping + waves.scale(added.map(|tau| Scalar::max(tau, least)), &jump)
                }
            };
            set(&mut self.damping[side], lane, &flux::damping(&trace, &cell, damping).0);
        }
    }

    /// What a flux in the general form adds to F(Û)·n.
    ///
    /// It takes its normal in `f64`. So if the normal has a derivative, the states are turned the other
    /// way instead, and the result is turned back.
    #[inline(never)]
    fn hybrid(&self, scheme: &Scheme<D, N>, side: usize, lane: usize) -> Option<Conserved<S, D>> {
        let (gas, moving) = (scheme.model.gas, get::<S, D>(&self.inputs.normal, lane));
        let normal: [f64; D] = array(|i| moving[i].re());
        let tilt: [S; D] = array(|i| moving[i] - normal[i]);
        let turned = |state: State<S, D, N>, sense: f64| {
            if tilt.iter().all(|component| component.result() == 0.0) {
                return state.gas();
            }
            let spin = |i: usize, j: usize| (tilt[i] * normal[j] - tilt[j] * normal[i]) * sense;
            state.turned::<S>(&array(|i| array(|j| spin(i, j) + f64::from(i == j)))).gas()
        };
        let [cell, trace] = [&self.inputs.cell[side], &self.inputs.trace]
            .map(|lanes| turned(State(get(lanes, lane)), -1.0).resized());
        let normal = resized(&normal.map(|component| component * OUTWARD[side]));
        let flux = scheme.flux.kernel().hybrid(&States { cell, trace, normal, gas })?;
        let damping = (flux - gas.euler_flux(&trace, &normal)).resized();
        Some(turned(State::new(damping, |_| S::from(0.0)), 1.0))
    }

    #[inline(never)]
    pub(super) fn inviscid(&mut self, Model { gas, scales, .. }: Model<S, D>) {
        on_lanes!(self, |packet, lane| {
            let (trace, taus) =
                (packet.trace(gas, lane), [packet.beside(0, lane).tau, packet.beside(1, lane).tau]);
            let damping =
                [State(get(&packet.damping[0], lane)), State(get(&packet.damping[1], lane))];
            set(&mut packet.balance, lane, &global::inviscid(&scales, &trace, taus, damping).0);
            set(&mut packet.flux[0], lane, &flux::convective(&trace, damping[0], OUTWARD[0]).0);
            set(&mut packet.flux[1], lane, &flux::convective(&trace, damping[1], OUTWARD[1]).0);
        });
    }

    /// Sets the inviscid fluxes and equations from a flux of two states.
    #[inline(never)]
    pub(super) fn cell_centred(
        &mut self,
        scheme: &Scheme<D, N>,
        model: &Model<S, D>,
        faces: impl Iterator<Item = usize>,
    ) {
        for (lane, face) in faces.enumerate() {
            let Some(condition) = scheme.condition(face) else { continue };
            let beyond = match condition.kind.is_closed() {
                true => {
                    two_states::mirrored(
                        &self.beside(0, lane).state,
                        &get(&self.inputs.normal, lane),
                    )
                    .0
                }
                false => get(&self.inputs.trace, lane),
            };
            set(&mut self.inputs.cell[1], lane, &beyond);
        }
        self.passed.find(scheme, model, &self.inputs);
        let scales = model.scales;
        on_lanes!(self, |packet, lane| {
            let (inputs, trace) = (&packet.inputs, State(get(&packet.inputs.trace, lane)));
            let sides = [State(get(&inputs.cell[0], lane)), State(get(&inputs.cell[1], lane))];
            let flux = two_states::carrying::<S, D, N>(packet.passed.at(lane), &sides);
            set(&mut packet.balance, lane, &two_states::global(&scales, sides, trace).0);
            set(&mut packet.flux[0], lane, &flux.0);
            set(&mut packet.flux[1], lane, &flux.map(|flux| -flux).0);
        });
    }

    /// Changes the stand-in's τᵃ(U − Û) on interior faces, so that they pass the flux of two states.
    #[inline(never)]
    pub(super) fn correct(
        &mut self,
        scheme: &Scheme<D, N>,
        model: &Model<S, D>,
        faces: impl Iterator<Item = usize>,
    ) {
        let (gas, mut is_inside) = (model.gas, [0.0; LANES]);
        for (is_inside, face) in is_inside.iter_mut().zip(faces) {
            *is_inside = f64::from(scheme.grid.faces[face].right().is_some());
        }
        self.passed.find(scheme, model, &self.inputs);
        on_lanes!(self, |packet, lane| {
            let trace = packet.trace(gas, lane);
            let [left, right] =
                [State(get(&packet.damping[0], lane)), State(get(&packet.damping[1], lane))];
            let central = gas.flux_through(&trace.state.gas(), &trace.normal);
            let more =
                two_states::correction(packet.passed.at(lane), central, [left.gas(), right.gas()]);
            let more = trace.carrying(more * is_inside[lane], |_| S::from(0.0));
            set(&mut packet.damping[0], lane, &(left + more).0);
            set(&mut packet.damping[1], lane, &(right - more).0);
        });
    }
}
