//! The numerical fluxes and the global equations on a packet of faces.
//!
//! The flux and the equations are called once for the whole packet. The loops between those calls
//! hand each face to the scheme.

use std::ops::Range;

use super::gather::{Inputs, get, set};
use super::scheme::{Place, Scheme};
use super::seams::Right;
use super::two_states::Passed;
use crate::machine::simd::vectorised_into;
use crate::mesh::grid::Grid;
use crate::physics::equations::{Fluid, FluidLanes};
use crate::physics::flux::{Side, SideLanes, States, Surroundings};
use crate::physics::gas::{Conserved, Gas, resized};
use crate::physics::model::Model;
use crate::physics::number::{LANES, Lanes, Number};
use crate::physics::scalar::{Scalar, array};
use crate::physics::state::State;
use crate::physics::viscous::{Diffused, Transport};
use crate::physics::waves::{PerWave, Waves};
use crate::scheme::flux::{self, Beside, Trace};
use crate::scheme::{floor, global, two_states};

/// The sign of the normal out of the left and the right cell.
const OUTWARD: [f64; 2] = [1.0, -1.0];

/// Up to `LANES` faces. Pairs are for the left and the right cell.
#[repr(C, align(64))]
pub(super) struct Packet<S, const D: usize, const N: usize> {
    pub inputs: Inputs<S, D, N>,
    trace_speeds: SideLanes<S>,
    cell_speeds: [SideLanes<S>; 2],
    /// τᵃ, along each side's own normal and without its floor.
    pub tau: [[Lanes<S>; 3]; 2],
    impedance: Lanes<S>,
    /// Without scalars the two sides are alike, and only the first is set.
    diffusing: [FluidLanes<S>; 2],
    /// With a flux of two states.
    passed: Passed<S, D, N>,

    /// The numerical flux out of each cell. Between the loops it is τᵃ(U − Û).
    pub flux: [[Lanes<S>; N]; 2],
    /// The viscous part of the left cell's.
    pub diffusion: [Lanes<S>; N],
    /// The global equation, in the units of a flux.
    pub balance: [Lanes<S>; N],
}

/// `faces` in packets.
pub(super) fn packets(faces: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    faces.clone().step_by(LANES).map(move |start| start..faces.end.min(start + LANES))
}

/// Runs `work` for every lane of a packet, with vector instructions. The compiler must see that all it
/// touches lies in the one packet, or it will not vectorise.
macro_rules! on_lanes {
    ($own:expr, |$packet:ident, $lane:ident| $work:expr) => {
        vectorised_into(
            $own,
            #[inline(always)]
            move |$packet| {
                for $lane in 0..LANES {
                    $work
                }
            },
        )
    };
}

impl<S: Number, const D: usize, const N: usize> Packet<S, D, N> {
    pub fn new() -> Box<Self> {
        let zero = [S::from(0.0); LANES];
        Box::new(Self {
            inputs: Inputs::zero(),
            trace_speeds: SideLanes::zero(),
            cell_speeds: [SideLanes::zero(); 2],
            tau: [[zero; 3]; 2],
            impedance: [S::from(1.0); LANES],
            diffusing: [FluidLanes::zero(), FluidLanes::zero()],
            passed: Passed::zero(),
            flux: [[zero; N]; 2],
            diffusion: [zero; N],
            balance: [zero; N],
        })
    }

    /// Works out the outputs. If `frozen`, τ carries no derivative.
    pub fn evaluate(
        &mut self,
        scheme: &Scheme<D, N>,
        model: &Model<S, D>,
        faces: impl ExactSizeIterator<Item = usize> + Clone,
        frozen: bool,
    ) {
        let (grid, mut seams) = (&*scheme.grid, Vec::new());
        for (lane, face) in faces.clone().enumerate().take_while(|_| grid.has_seams()) {
            let [forth, back] = [0, 1].map(|side| grid.motion_across(2 * face as u32 + side));
            if let Some((forth, back)) = forth.zip(back) {
                let own = Right::of(&self.inputs, lane);
                own.turned(forth).put(&mut self.inputs, lane);
                seams.push((lane, own, back));
            }
        }
        self.sound(scheme, model);
        match (model.transport, scheme.flux.has_two_states()) {
            (None, true) => self.cell_centred(scheme, model, faces.clone()),
            (None, false) => {
                self.damp(scheme, model, faces.len(), frozen);
                self.inviscid(*model);
            }
            (Some(transport), has_two_states) => {
                self.damp(scheme, model, faces.len(), frozen);
                if has_two_states && self.inputs.is_whole {
                    self.correct(scheme, model, faces.clone());
                }
                self.viscous(scheme, *model, transport);
            }
        }
        for (lane, face) in faces.enumerate() {
            if scheme.grid.faces[face].right().is_none() {
                self.boundary(scheme, model, lane, face);
            }
        }
        for (lane, own, back) in seams {
            own.put(&mut self.inputs, lane);
            let flux = State(get(&self.flux[1], lane)).turned(&back.turn);
            set(&mut self.flux[1], lane, &flux.0);
        }
    }

    /// Gives the two cells of each interior face the mean of their fluxes.
    #[inline(never)]
    pub fn share(&mut self, grid: &Grid<D>, faces: Range<usize>) {
        for (lane, face) in
            faces.enumerate().filter(|&(_, face)| grid.faces[face].right().is_some())
        {
            let own: [State<S, D, N>; 2] = [0, 1].map(|side| State(get(&self.flux[side], lane)));
            for side in 0..2 {
                let (motion, other) = (grid.motion_across((2 * face + side) as u32), own[1 - side]);
                let other = motion.map_or(other, |motion| other.turned(&motion.turn));
                set(&mut self.flux[side], lane, &(own[side] - other).map(|flux| flux * 0.5).0);
            }
        }
    }

    #[inline(always)]
    fn trace(&self, gas: Gas, lane: usize) -> Trace<S, D, N> {
        Trace {
            gas,
            normal: get(&self.inputs.normal, lane),
            state: State(get(&self.inputs.trace, lane)),
            speeds: self.trace_speeds.get(lane, 1.0),
            impedance: self.impedance[lane],
        }
    }

    #[inline(always)]
    fn beside(&self, side: usize, lane: usize) -> Beside<S, D, N> {
        Beside {
            state: State(get(&self.inputs.cell[side], lane)),
            speeds: self.cell_speeds[side].get(lane, 1.0),
            tau: self.unfloored(side, lane).map(|tau| tau.max(self.inputs.floor[lane])),
        }
    }

    /// τ of one side, for the waves along the left cell's normal.
    #[inline(always)]
    fn unfloored(&self, side: usize, lane: usize) -> PerWave<S> {
        let [slow, shear, fast] = get(&self.tau[side], lane);
        if side == 0 {
            PerWave { slow, shear, fast }
        } else {
            PerWave { slow, shear, fast }.reversed()
        }
    }

    /// Sets the speeds of the three states, and the impedance.
    #[inline(never)]
    fn sound(&mut self, scheme: &Scheme<D, N>, model: &Model<S, D>) {
        let gas = model.gas;
        let speeds = move |lanes, normal| Side::new(gas, &State::<S, D, N>(lanes).gas(), &normal);
        on_lanes!(self, |packet, lane| {
            let Inputs { trace, cell: [left, right], normal, .. } = &packet.inputs;
            let normal = get(normal, lane);
            packet.trace_speeds.set(lane, speeds(get(trace, lane), normal));
            packet.cell_speeds[0].set(lane, speeds(get(left, lane), normal));
            packet.cell_speeds[1].set(lane, speeds(get(right, lane), normal));
        });
        if scheme.flux.is_rebalanced {
            scheme.flux.kernel().impedance(&self.trace_speeds, model.drive, &mut self.impedance);
        }
    }

    /// Sets the inviscid fluxes and equations from a flux of two states.
    #[inline(never)]
    fn cell_centred(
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
    fn correct(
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
                [State(get(&packet.flux[0], lane)), State(get(&packet.flux[1], lane))];
            let central = gas.flux_through(&trace.state.gas(), &trace.normal);
            let more =
                two_states::correction(packet.passed.at(lane), central, [left.gas(), right.gas()]);
            let more = trace.carrying(more * is_inside[lane], |_| S::from(0.0));
            set(&mut packet.flux[0], lane, &(left + more).0);
            set(&mut packet.flux[1], lane, &(right - more).0);
        });
    }

    /// Sets `flux` to τᵃ(U − Û).
    #[inline(never)]
    fn damp(&mut self, scheme: &Scheme<D, N>, model: &Model<S, D>, count: usize, frozen: bool) {
        let (gas, kernel) = (model.gas, scheme.flux.kernel());
        let around = Surroundings { shock: &self.inputs.shock, mach: model.mach() };
        for (side, outward) in OUTWARD.into_iter().enumerate() {
            let (cell, tau) = (&self.cell_speeds[side], &mut self.tau[side]);
            kernel.stabilisation(&self.trace_speeds, cell, around, outward, tau);
        }
        if frozen {
            let tau = self.tau.as_flattened_mut().as_flattened_mut().iter_mut();
            tau.chain(&mut self.impedance).for_each(|value| *value = S::from(value.re()));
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
            set(&mut packet.flux[0], lane, &left.0);
            set(&mut packet.flux[1], lane, &right.0);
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
            set(&mut self.flux[side], lane, &flux::damping(&trace, &cell, damping).0);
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
    fn inviscid(&mut self, Model { gas, scales, .. }: Model<S, D>) {
        on_lanes!(self, |packet, lane| {
            let (trace, taus) =
                (packet.trace(gas, lane), [packet.beside(0, lane).tau, packet.beside(1, lane).tau]);
            let damping = [State(get(&packet.flux[0], lane)), State(get(&packet.flux[1], lane))];
            set(&mut packet.balance, lane, &global::inviscid(&scales, &trace, taus, damping).0);
            set(&mut packet.flux[0], lane, &flux::convective(&trace, damping[0], OUTWARD[0]).0);
            set(&mut packet.flux[1], lane, &flux::convective(&trace, damping[1], OUTWARD[1]).0);
        });
    }

    #[inline(never)]
    fn viscous(&mut self, scheme: &Scheme<D, N>, model: Model<S, D>, transport: Transport<S>) {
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
                [extended, Diffused::of(trace.gas, &cell)], get(&inputs.closeness[side], lane),
            )
        } else {
            flux::weak_penalty(transport, &(cell - trace.state))
        };
        let (mixed, curvature) = (inputs.mixed(side, lane), inputs.curvature[lane]);
        let diffusion = flux::diffusive(trace, &fluid, &mixed, penalty, OUTWARD[side], curvature);
        let damping = State(get(&self.flux[side], lane));
        (diffusion, diffusion + flux::convective(trace, damping, OUTWARD[side]))
    }

    #[inline(never)]
    fn boundary(&mut self, scheme: &Scheme<D, N>, model: &Model<S, D>, lane: usize, face: usize) {
        let Some(condition) = scheme.condition(face) else { return };
        let states =
            [&self.inputs.cell[0], &self.inputs.trace].map(|lanes| State(get(lanes, lane)));
        let Inputs { normal, position, from_vortex, circulation, .. } = &self.inputs;
        let [normal, position, from_vortex] =
            [normal, position, from_vortex].map(|it| get(it, lane));
        let place = Place { normal, position, from_vortex, circulation: circulation[lane] };
        let mut border = scheme.border(model, face, states, &place);
        (border.flux, border.diffusion) =
            (State(get(&self.flux[0], lane)), State(get(&self.diffusion, lane)));
        (border.gas.flux, border.gas.diffusion) =
            (border.flux.gas().resized(), border.diffusion.gas().resized());
        border.gas.impedance = self.impedance[lane];
        let [operator, flux] =
            global::boundary(condition, &scheme.settings.flow.equations.scalars, &border);
        set(&mut self.balance, lane, &operator.0);
        set(&mut self.flux[0], lane, &flux.0);
    }
}
