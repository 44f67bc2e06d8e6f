//! A flow's equations on a grid, with all that does not depend on the unknowns.

use std::f64::consts::TAU;
use std::sync::{Arc, LazyLock, OnceLock};

use num_dual::Dual64;

use super::circulation::Vortex;
use super::drive::Drive;
use super::metrics::Metrics;
use super::settings::{Order, Settings};
use crate::linear::Space;
use crate::mesh::grid::{FACE_CENTROIDS, Grid};
use crate::physics::exact::{ExactFlow, Parameters};
use crate::physics::flux::AnyFlux;
use crate::physics::gas::{Gas, Primitive};
use crate::physics::model::{Model, Scales, Weights, free_stream};
use crate::physics::scalar::Scalar;
use crate::physics::state::State;
use crate::physics::viscous::Transport;
use crate::support::lens::{Lens, Plain};

/// The discrete equations in `D` dimensions, with `N` unknowns in each cell and on each face.
pub(crate) struct Scheme<const D: usize, const N: usize> {
    pub grid: Arc<Grid<D>>,
    pub settings: Arc<Settings>,
    pub flux: AnyFlux,
    pub model: Model<f64, D>,
    pub weights: Weights<D, N>,
    /// With several ranks, a scheme on the whole grid gives only starts and results, and has none until the end.
    pub(super) metrics: Deferred<Metrics<D>>,
    /// Whose its unknowns are.
    pub space: Arc<Space>,
    pub extent: Extent,
    /// See [`share`](Self::share).
    pub(super) share: OnceLock<Option<Box<Self>>>,
    pub(super) vortex: Option<Vortex>,
    /// Whether no gas can enter or leave a steady flow.
    pub is_closed: bool,
    /// In a time step, whose end is the model's time.
    pub past: Option<Past<N>>,
    pub(super) drive: Drive,
    /// With an exact solution: the source that makes it one, times each cell's volume.
    pub(super) forcing: Vec<State<f64, D, N>>,
    /// With an exact solution or on a patch: the state beyond each face of the boundary, in order.
    pub(super) outsides: Vec<(usize, State<f64, D, N>)>,
}

pub(super) type Deferred<T> = LazyLock<T, Box<dyn FnOnce() -> T + Send>>;

/// The size of the whole grid, on all ranks together.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub cells: usize,
    pub volume: f64,
}

/// dU/dt is `rate` times U less what is `known` of it from earlier times, in each cell.
pub(crate) struct Past<const N: usize> {
    pub rate: f64,
    pub known: Vec<[f64; N]>,
}

/// A state's unknowns by their index, as the evaluations take them.
#[inline(always)]
pub(crate) fn values<const D: usize, const N: usize>(
    state: &[[f64; N]],
) -> impl Fn(usize) -> State<f64, D, N> + Sync {
    |index| State(state[index])
}

impl<const D: usize, const N: usize> Scheme<D, N> {
    /// The number of cells and faces.
    pub fn unknowns(&self) -> usize {
        self.grid.cells.len() + self.grid.faces.len()
    }

    /// A face's area, which in axisymmetric flow is that of its whole ring.
    #[inline(always)]
    pub fn area(&self, face: usize) -> f64 {
        self.area_through(&Plain, face)
    }

    #[inline(always)]
    pub fn area_through<L: Lens>(&self, lens: &L, face: usize) -> L::Number {
        let area = self.grid.through(lens).area(face);
        self.radius(lens, face).map_or(area, |radius| radius * TAU * area)
    }

    /// In axisymmetric flow: a face's distance from the axis.
    #[inline(always)]
    pub(super) fn radius<L: Lens>(&self, lens: &L, face: usize) -> Option<L::Number> {
        let radius =
            || lens.see(FACE_CENTROIDS, D * face + 1, self.grid.face_centroids[face][1].max(0.0));
        self.settings.flow.is_axisymmetric.then(radius)
    }

    /// A cell's volume, likewise.
    pub fn volume(&self, cell: usize) -> f64 {
        self.volume_through(&Plain, cell)
    }

    pub(super) fn volume_through<L: Lens>(&self, lens: &L, cell: usize) -> L::Number {
        let view = self.grid.through(lens);
        match self.settings.flow.is_axisymmetric {
            true => view.volume(cell) * (view.centroid(cell)[1] * TAU),
            false => view.volume(cell),
        }
    }

    pub fn is_viscous(&self) -> bool {
        self.model.transport.is_some()
    }

    pub fn is_second_order(&self) -> bool {
        self.settings.order == Order::Second
    }

    /// Whether the blocks are the whole Jacobian: no face depends on more than its two cells.
    pub fn has_exact_blocks(&self) -> bool {
        !self.is_second_order()
            && !self.flux.senses_shocks
            && self.vortex.is_none()
            && !self.is_closed
            && self.flux.has_two_states() == self.is_cell_centred()
    }

    /// Whether a cell's equation depends on its neighbours directly, and not through the traces.
    pub fn is_cell_centred(&self) -> bool {
        self.flux.has_two_states() && !self.is_viscous()
    }

    pub(super) fn has_strong_penalty(&self) -> bool {
        self.metrics.has_closeness()
    }

    /// See [`Metrics::stiffness`].
    pub fn stiffness(&self) -> f64 {
        self.space.ranks.most(self.metrics.stiffness)
    }

    /// The factor on a face's equation, which makes its derivatives of order 1.
    #[inline(always)]
    pub fn global_weight(&self, face: usize) -> f64 {
        self.metrics.global_weights.get(face).map_or(1.0, |&weight| weight.into())
    }

    /// The momentum that leaves a cell, from its `residual`.
    pub fn momentum_outflow(&self, cell: usize, residual: &[f64; N]) -> [f64; D] {
        let size = self.metrics.divisors[cell] * self.model.scales.wave_speed;
        std::array::from_fn(|i| residual[i + 1] * self.weights.units[i + 1] * size)
    }

    /// The model, with derivatives along a change of Mach number and of incidence.
    pub fn dual_model(&self, mach: f64, alpha: f64) -> Model<Dual64, D> {
        let flow = &self.settings.flow;
        let (mach, alpha) = (Dual64::new(flow.mach, mach), Dual64::new(flow.alpha, alpha));
        Model {
            time: self.model.time,
            ..model(&self.settings, self.model.scales, self.drive, mach, alpha)
        }
    }

    pub fn exact(&self) -> Option<ExactFlow<'_, D, N>> {
        exact(&self.settings)
    }

    /// The state that a cold start begins from.
    pub fn uniform(&self) -> State<f64, D, N> {
        uniform(&self.grid, &self.settings)
    }

    /// The centroid of a cell or a face.
    pub fn position(&self, unknown: usize) -> [f64; D] {
        match unknown.checked_sub(self.grid.cells.len()) {
            Some(face) => self.grid.face_centroids[face],
            None => self.grid.cells[unknown].centroid,
        }
    }

    #[inline(always)]
    pub fn primitive(&self, state: &[f64; N]) -> Primitive<f64, D> {
        self.model.gas.primitive(&State::<f64, D, N>(*state).gas())
    }

    /// `state` with another gas, which carries the same scalars.
    pub fn with_primitive(&self, state: &[f64; N], gas: &Primitive<f64, D>) -> [f64; N] {
        State(*state).with_gas(self.model.gas.conserved(gas)).0
    }
}

pub(super) fn model<S: Scalar, const D: usize>(
    settings: &Settings,
    scales: Scales,
    drive: Drive,
    mach: S,
    alpha: S,
) -> Model<S, D> {
    let (flow, gas) = (&settings.flow, Gas { gamma: settings.flow.gamma });
    let free_stream = free_stream(gas, mach, alpha, settings.forces.lift_axis);
    let temperature = gas.temperature(&free_stream);
    let transport =
        flow.reynolds.map(|it| Transport::new(it, flow.prandtl, flow.viscosity, temperature));
    Model { gas, free_stream, drive: drive.speed(gas, mach), transport, scales, time: 0.0 }
}

pub(super) fn exact<const D: usize, const N: usize>(
    settings: &Settings,
) -> Option<ExactFlow<'_, D, N>> {
    let flow = &settings.flow;
    let parameters = Parameters { mach: flow.mach, gamma: flow.gamma, prandtl: flow.prandtl };
    Some(ExactFlow { solution: flow.exact.as_ref()?, parameters, equations: &flow.equations })
}

/// The free stream, or the exact solution in the middle of the domain.
pub(super) fn uniform<const D: usize, const N: usize>(
    grid: &Grid<D>,
    settings: &Settings,
) -> State<f64, D, N> {
    let (flow, gas) = (&settings.flow, Gas { gamma: settings.flow.gamma });
    let Some(exact) = exact(settings) else {
        let stream = free_stream(gas, flow.mach, flow.alpha, settings.forces.lift_axis);
        return State::new(gas.conserved(&stream), |j| flow.equations.scalars[j].free_stream);
    };
    let volume: f64 = grid.cells.iter().map(|cell| cell.volume).sum();
    let middle = |i: usize| {
        grid.cells.iter().map(|cell| cell.centroid[i] * cell.volume).sum::<f64>() / volume
    };
    exact.state(&std::array::from_fn(middle))
}
