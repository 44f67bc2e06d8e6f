//! The numerical fluxes and the global equations on a packet of faces.
//!
//! The flux and the equations are called once for the whole packet. The loops between those calls
//! hand each face to the scheme.

use std::ops::Range;

use super::border::Place;
use super::gather::Inputs;
use super::scheme::Scheme;
use super::seams::Right;
use super::two_states::Passed;
use crate::machine::simd::vectorised_into;
use crate::mesh::grid::Grid;
use crate::physics::equations::FluidLanes;
use crate::physics::flux::{Side, SideLanes};
use crate::physics::gas::Gas;
use crate::physics::lanes::{LANES, Lanes, get, set};
use crate::physics::model::Model;
use crate::physics::number::Number;
use crate::physics::state::State;
use crate::physics::waves::PerWave;
use crate::scheme::flux::{Beside, Trace};
use crate::scheme::global;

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
    /// τᵃ(U − Û)
    damping: [[Lanes<S>; N]; 2],

    /// The numerical flux out of each cell.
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

mod convection;
mod diffusion;

impl<S: Number, const D: usize, const N: usize> Packet<S, D, N> {
    pub fn new() -> Box<Self> {
        let zero = Lanes::zero();
        Box::new(Self {
            inputs: Inputs::zero(),
            trace_speeds: SideLanes::zero(),
            cell_speeds: [SideLanes::zero(); 2],
            tau: [[zero; 3]; 2],
            impedance: Lanes::uniform(S::from(1.0)),
            diffusing: [FluidLanes::zero(), FluidLanes::zero()],
            passed: Passed::zero(),
            damping: [[zero; N]; 2],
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
        self.at_faces(&scheme.grid, faces.clone(), |packet| {
            packet.stabilise(scheme, model, faces.clone(), frozen);
            packet.combine(scheme, model, faces);
        });
    }

    /// The same for much less work, if no state has changed since.
    pub fn evaluate_again(
        &mut self,
        scheme: &Scheme<D, N>,
        model: &Model<S, D>,
        faces: impl Iterator<Item = usize> + Clone,
    ) {
        self.at_faces(&scheme.grid, faces.clone(), |packet| packet.combine(scheme, model, faces));
    }

    /// Takes the derivatives out of what a cell's state has given its `side`, as if that had had none.
    pub fn hold(&mut self, side: usize) {
        let (tau, damping) = (&mut self.tau[side], &mut self.damping[side]);
        let state = &mut self.inputs.cell[side];
        state.iter_mut().chain(tau).chain(damping).for_each(|lanes| lanes.seed(0.0));
    }

    /// Does `work` with the right cell of each seam turned to its face.
    fn at_faces(
        &mut self,
        grid: &Grid<D>,
        faces: impl Iterator<Item = usize>,
        work: impl FnOnce(&mut Self),
    ) {
        let mut seams = Vec::new();
        for (lane, face) in faces.enumerate().take_while(|_| grid.has_seams()) {
            let [forth, back] = [0, 1].map(|side| grid.motion_across(2 * face as u32 + side));
            if let Some((forth, back)) = forth.zip(back) {
                let own = Right::of(&self.inputs, lane);
                own.turned(forth).put(&mut self.inputs, lane);
                seams.push((lane, own, back));
            }
        }
        work(self);
        for (lane, own, back) in seams {
            own.put(&mut self.inputs, lane);
            let flux = State(get(&self.flux[1], lane)).turned(&back.turn);
            set(&mut self.flux[1], lane, &flux.0);
        }
    }

    /// Sets what follows from the states alone: τᵃ and its damping, and the diffusivities.
    fn stabilise(
        &mut self,
        scheme: &Scheme<D, N>,
        model: &Model<S, D>,
        faces: impl ExactSizeIterator<Item = usize>,
        frozen: bool,
    ) {
        self.sound(scheme, model);
        if scheme.is_cell_centred() {
            return;
        }
        self.damp(scheme, model, faces.len(), frozen);
        if scheme.flux.has_two_states() && self.inputs.is_whole {
            self.correct(scheme, model, faces);
        }
        if let Some(transport) = model.transport {
            self.diffusivities(scheme, model.gas, transport);
        }
    }

    /// Sets the outputs from those.
    fn combine(
        &mut self,
        scheme: &Scheme<D, N>,
        model: &Model<S, D>,
        faces: impl Iterator<Item = usize> + Clone,
    ) {
        match model.transport {
            None if scheme.is_cell_centred() => self.cell_centred(scheme, model, faces.clone()),
            None => self.inviscid(*model),
            Some(transport) => self.viscous(scheme, model.gas, transport),
        }
        for (lane, face) in faces.enumerate() {
            if scheme.grid.faces[face].right().is_none() {
                self.boundary(scheme, model, lane, face);
            }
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
            impedance: self.impedance.get(lane),
        }
    }

    #[inline(always)]
    fn beside(&self, side: usize, lane: usize) -> Beside<S, D, N> {
        Beside {
            state: State(get(&self.inputs.cell[side], lane)),
            speeds: self.cell_speeds[side].get(lane, 1.0),
            tau: self.unfloored(side, lane).map(|tau| tau.max(self.inputs.floor.get(lane))),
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

    #[inline(never)]
    fn boundary(&mut self, scheme: &Scheme<D, N>, model: &Model<S, D>, lane: usize, face: usize) {
        let Some(condition) = scheme.condition(face) else { return };
        let states =
            [&self.inputs.cell[0], &self.inputs.trace].map(|lanes| State(get(lanes, lane)));
        let Inputs { normal, position, from_vortex, circulation, .. } = &self.inputs;
        let [normal, position, from_vortex] =
            [normal, position, from_vortex].map(|it| get(it, lane));
        let place = Place { normal, position, from_vortex, circulation: circulation.get(lane) };
        let mut border = scheme.border(model, face, states, &place);
        (border.flux, border.diffusion) =
            (State(get(&self.flux[0], lane)), State(get(&self.diffusion, lane)));
        (border.gas.flux, border.gas.diffusion) =
            (border.flux.gas().resized(), border.diffusion.gas().resized());
        border.gas.impedance = self.impedance.get(lane);
        let [operator, flux] =
            global::boundary(condition, &scheme.settings.flow.equations.scalars, &border);
        set(&mut self.balance, lane, &operator.0);
        set(&mut self.flux[0], lane, &flux.0);
    }
}
