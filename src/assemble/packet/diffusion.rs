//! The viscous fluxes of a packet, and with them its faces' equations.

use super::{OUTWARD, Packet};
use crate::assemble::scheme::Scheme;
use crate::machine::simd::vectorised_into;
use crate::physics::equations::Fluid;
use crate::physics::gas::Gas;
use crate::physics::lanes::{LANES, get, set};
use crate::physics::model::fluid;
use crate::physics::number::Number;
use crate::physics::state::State;
use crate::physics::viscous::{Diffused, Transport};
use crate::scheme::{flux, global};

impl<S: Number, const D: usize, const N: usize> Packet<S, D, N> {
    #[inline(never)]
    pub(super) fn viscous(&mut self, scheme: &Scheme<D, N>, gas: Gas, transport: Transport<S>) {
        if N == D + 2 && !scheme.has_strong_penalty() {
            self.diffuse::<0, false>(gas, transport);
            self.diffuse::<1, false>(gas, transport);
        } else {
            self.diffuse::<0, true>(gas, transport);
            self.diffuse::<1, true>(gas, transport);
        }
        on_lanes!(self, |packet, lane| {
            let fluxes = [State(get(&packet.flux[0], lane)), State(get(&packet.flux[1], lane))];
            set(&mut packet.balance, lane, &global::viscous::<S, D, N>(fluxes).0);
        });
    }

    /// Sets `diffusing`.
    #[inline(never)]
    pub(super) fn diffusivities(
        &mut self,
        scheme: &Scheme<D, N>,
        gas: Gas,
        transport: Transport<S>,
    ) {
        self.diffusivities_of::<0>(scheme, gas, transport);
        if N > D + 2 {
            self.diffusivities_of::<1>(scheme, gas, transport);
        }
    }

    /// Loops are vectorised only if their side is a constant.
    #[inline(always)]
    fn diffusivities_of<const SIDE: usize>(
        &mut self,
        scheme: &Scheme<D, N>,
        gas: Gas,
        transport: Transport<S>,
    ) {
        if N > D + 2 && !self.inputs.reconstructed {
            on_lanes!(self, |packet, lane| {
                let cell = packet.beside(SIDE, lane).state;
                for j in 0..N - D - 2 {
                    packet.inputs.scalars[SIDE][j].set(lane, cell.scalar(j));
                }
            });
        }
        on_lanes!(self, |packet, lane| {
            let fluid = fluid(gas, Some(&transport), &packet.trace(gas, lane).state);
            let scalars = get(&packet.inputs.scalars[SIDE], lane);
            packet.diffusing[SIDE].set(lane, &Fluid { scalars, ..fluid }, N - D - 2);
        });
        scheme.settings.flow.equations.diffuse(&mut self.diffusing[SIDE]);
    }

    /// Sets the whole `flux` out of one side's cell.
    #[inline(always)]
    fn diffuse<const SIDE: usize, const STRONG: bool>(
        &mut self,
        gas: Gas,
        transport: Transport<S>,
    ) {
        if STRONG && !self.inputs.reconstructed {
            on_lanes!(self, |packet, lane| {
                let (own, inputs) =
                    (Diffused::of(gas, &packet.beside(SIDE, lane).state), &mut packet.inputs);
                let extended =
                    inputs.mixed(SIDE, lane).extend::<S>(&own, &get(&inputs.offset[SIDE], lane));
                set(&mut inputs.extended[SIDE], lane, &extended.0[..N - 1]);
            });
        }
        on_lanes!(self, |packet, lane| {
            let (trace, cell) = (&packet.trace(gas, lane), packet.beside(SIDE, lane).state);
            let (inputs, fluid) =
                (&packet.inputs, packet.diffusing[if N == D + 2 { 0 } else { SIDE }].get(lane));
            let penalty = if STRONG {
                let estimates =
                    [Diffused(get(&inputs.extended[SIDE], lane)), Diffused::of(gas, &cell)];
                flux::strong_penalty(trace, &fluid, estimates, get(&inputs.closeness[SIDE], lane))
            } else {
                flux::weak_penalty(&transport, &(cell - trace.state))
            };
            let (mixed, curvature) = (inputs.mixed(SIDE, lane), inputs.curvature.get(lane));
            let diffusion =
                flux::diffusive(trace, &fluid, &mixed, penalty, OUTWARD[SIDE], curvature);
            let convection =
                flux::convective(trace, State(get(&packet.damping[SIDE], lane)), OUTWARD[SIDE]);
            if SIDE == 0 {
                // No mass diffuses, and storing a constant would keep the loop from being vectorised.
                set(&mut packet.diffusion[1..], lane, &diffusion.0[1..]);
            }
            set(&mut packet.flux[SIDE], lane, &(diffusion + convection).0);
        });
    }
}
