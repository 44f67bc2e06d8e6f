//! The viscous fluxes of a packet, and with them its faces' equations.

use super::{OUTWARD, Packet};
use crate::assemble::gather::{get, set};
use crate::assemble::scheme::Scheme;
use crate::machine::simd::vectorised_into;
use crate::physics::equations::Fluid;
use crate::physics::gas::Gas;
use crate::physics::model::Model;
use crate::physics::number::{LANES, Number};
use crate::physics::state::State;
use crate::physics::viscous::{Diffused, Transport};
use crate::scheme::flux::{self, Trace};
use crate::scheme::global;

impl<S: Number, const D: usize, const N: usize> Packet<S, D, N> {
    #[inline(never)]
    pub(super) fn viscous(
        &mut self,
        scheme: &Scheme<D, N>,
        model: Model<S, D>,
        transport: Transport<S>,
    ) {
        let gas = model.gas;
        for side in if self.inputs.reconstructed { 0..0 } else { 0..2 } {
            for j in 0..N - D - 2 {
                on_lanes!(self, |packet, lane| packet.inputs.scalars[side][j][lane] =
                    packet.beside(side, lane).state.scalar(j));
            }
        }
        for side in 0..if N == D + 2 { 1 } else { 2 } {
            on_lanes!(self, |packet, lane| {
                let fluid = Model { transport: Some(transport), ..model }
                    .fluid(&packet.trace(gas, lane).state);
                let scalars = get(&packet.inputs.scalars[side], lane);
                packet.diffusing[side].set(lane, &Fluid { scalars, ..fluid }, N - D - 2);
            });
            scheme.settings.flow.equations.diffuse(&mut self.diffusing[side]);
        }
        if N == D + 2 && !scheme.has_strong_penalty() {
            return on_lanes!(self, |packet, lane| packet.diffuse::<false>(gas, &transport, lane));
        }
        for side in if self.inputs.reconstructed { 0..0 } else { 0..2 } {
            on_lanes!(self, |packet, lane| {
                let (own, inputs) =
                    (Diffused::of(gas, &packet.beside(side, lane).state), &mut packet.inputs);
                let extended =
                    inputs.mixed(side, lane).extend::<S>(&own, &get(&inputs.offset[side], lane));
                set(&mut inputs.extended[side], lane, &extended.0[..N - 1]);
            });
        }
        on_lanes!(self, |packet, lane| packet.diffuse::<true>(gas, &transport, lane));
    }

    #[inline(always)]
    fn diffuse<const STRONG: bool>(&mut self, gas: Gas, transport: &Transport<S>, lane: usize) {
        let trace = self.trace(gas, lane);
        let (diffusion, left) = self.flux_out::<STRONG>(&trace, transport, 0, lane);
        let (_, right) = self.flux_out::<STRONG>(&trace, transport, 1, lane);
        set(&mut self.diffusion, lane, &diffusion.0);
        set(&mut self.flux[0], lane, &left.0);
        set(&mut self.flux[1], lane, &right.0);
        set(&mut self.balance, lane, &global::viscous([left, right]).0);
    }

    /// The viscous part of the flux out of one side's cell, and all of it.
    #[inline(always)]
    fn flux_out<const STRONG: bool>(
        &self,
        trace: &Trace<S, D, N>,
        transport: &Transport<S>,
        side: usize,
        lane: usize,
    ) -> (State<S, D, N>, State<S, D, N>) {
        let (inputs, cell, fluid) = (
            &self.inputs,
            self.beside(side, lane).state,
            self.diffusing[if N == D + 2 { 0 } else { side }].get(lane),
        );
        let penalty = if STRONG {
            let extended = Diffused(get(&inputs.extended[side], lane));
            flux::strong_penalty(
                trace,
                &fluid,
                [extended, Diffused::of(trace.gas, &cell)],
                get(&inputs.closeness[side], lane),
            )
        } else {
            flux::weak_penalty(transport, &(cell - trace.state))
        };
        let (mixed, curvature) = (inputs.mixed(side, lane), inputs.curvature[lane]);
        let diffusion = flux::diffusive(trace, &fluid, &mixed, penalty, OUTWARD[side], curvature);
        let damping = State(get(&self.flux[side], lane));
        (diffusion, diffusion + flux::convective(trace, damping, OUTWARD[side]))
    }
}
