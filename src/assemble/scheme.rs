//! A flow's equations on a grid, with all that does not depend on the unknowns.

use std::f64::consts::TAU;
use std::sync::{Arc, LazyLock, OnceLock};

use num_dual::Dual64;

use super::circulation::Vortex;
use super::drive::Drive;
use super::metrics::Metrics;
use super::settings::{Order, Settings};
use crate::linear::Space;
use crate::machine::parallel;
use crate::mesh::Mesh;
use crate::mesh::grid::{FACE_CENTROIDS, Grid, Numbering, difference};
use crate::physics::boundary::{BoundaryFace, Condition};
use crate::physics::equations::Point;
use crate::physics::exact::{ExactFlow, Parameters};
use crate::physics::flux::{AnyFlux, Side};
use crate::physics::gas::{Conserved, Gas, Primitive, resized};
use crate::physics::model::{Model, Scales, Weights, free_stream};
use crate::physics::scalar::{Over, Scalar, dot, lifted};
use crate::physics::state::State;
use crate::physics::viscous::{Mixed, Transport};
use crate::physics::vortex::with_vortex;
use crate::scheme::global::{Border, scalar_trace};
use crate::scheme::local;
use crate::support::lens::{Lens, Plain};

/// The distance from a wall if there is none. Its square is finite, so dual numbers can take it.
const NO_WALL: f64 = 1e100;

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

type Deferred<T> = LazyLock<T, Box<dyn FnOnce() -> T + Send>>;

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

/// Where a boundary face lies, and what is felt there of the far field's vortex.
pub(super) struct Place<S, const D: usize> {
    pub normal: [S; D],
    pub position: [S; D],
    pub from_vortex: [S; D],
    pub circulation: S,
}

/// A state's unknowns by their index, as the evaluations take them.
#[inline(always)]
pub(crate) fn values<const D: usize, const N: usize>(
    state: &[[f64; N]],
) -> impl Fn(usize) -> State<f64, D, N> + Sync {
    |index| State(state[index])
}

impl<const D: usize, const N: usize> Scheme<D, N> {
    /// The scheme of a case, and the order that it gives the mesh's cells and faces.
    pub fn on_mesh(mesh: &Mesh, settings: Settings) -> (Self, Numbering) {
        let (flow, flux) = (&settings.flow, settings.flux.build());
        let (mut grid, numbering) = Grid::new(mesh, flow.length, &settings.periodic);
        if flow.equations.has_sources && flow.reynolds.is_some() {
            let walls = settings.no_slip_faces(mesh);
            if !walls.is_empty() {
                let ways = mesh.ways_from(&walls, &settings.periodic, &mesh.cell_centroids());
                let scaled = |&cell: &u32| resized(&ways[cell as usize].map(|x| x / flow.length));
                grid.from_walls = numbering.cells.iter().map(scaled).collect();
            } else if flow.exact.is_some() {
                // A wall is imagined below the mesh, so that the terms with its distance are tested too.
                let floor = mesh.bounding_box()[0][1] / flow.length - 1.0;
                grid.from_walls = grid
                    .cells
                    .iter()
                    .map(|cell| resized(&[0.0, cell.centroid[1] - floor]))
                    .collect();
            }
        }
        (Self::new(grid.into(), settings.into(), flux), numbering)
    }

    pub fn new(grid: Arc<Grid<D>>, settings: Arc<Settings>, flux: AnyFlux) -> Self {
        let scheme = Self::outline(grid, settings, flux);
        if scheme.settings.ranks.is_alone() {
            LazyLock::force(&scheme.metrics);
        }
        scheme
    }

    /// The same, with its metrics still to be made.
    pub(super) fn outline(grid: Arc<Grid<D>>, settings: Arc<Settings>, flux: AnyFlux) -> Self {
        let (flow, gas) = (&settings.flow, Gas { gamma: settings.flow.gamma });
        assert_eq!(N, D + 2 + flow.equations.scalars.len());
        let reference = gas.primitive(&uniform::<D, N>(&grid, &settings).gas());
        let stream = Side::new(gas, &gas.conserved(&reference), &[0.0; D]);
        let scales = |drive: Drive| {
            Scales::of(gas, &reference, flux.impedance(stream, drive.speed(gas, flow.mach)))
        };
        let drive = Drive::of_walls(&grid, &settings, &reference.velocity).with_initial(
            &grid,
            &settings,
            reference.pressure,
        );
        let drive = drive.with_pressures(&grid, &settings, |face| {
            let model = model(&settings, scales(drive), drive, flow.mach, flow.alpha);
            let stream = model.free_stream;
            // A supersonic stream would not feel an outlet's pressure.
            let enters = dot(&stream.velocity, &grid.faces[face].normal) < 0.0;
            let velocity = if enters { stream.velocity } else { [0.0; D] };
            let state = gas.conserved(&Primitive { velocity, ..stream });
            let site = [grid.faces[face].normal, grid.face_centroids[face]];
            (boundary_face(&grid, &settings, &model, site, [state; 3]), stream.pressure)
        });
        let scales = scales(drive);
        let mut scheme = Self {
            model: model(&settings, scales, drive, flow.mach, flow.alpha),
            weights: Weights::of(&scales, &flow.equations.scalars),
            metrics: metrics(&grid, &settings, scales),
            space: Space::alone().clone(),
            extent: Extent {
                cells: grid.cells.len(),
                volume: grid
                    .cells
                    .iter()
                    .map(|cell| cell.volume * flow.girth(&cell.centroid))
                    .sum(),
            },
            share: OnceLock::new(),
            vortex: Vortex::of(&grid, &settings),
            is_closed: settings.time.is_none() && settings.is_closed(&grid),
            past: None,
            drive,
            forcing: Vec::new(),
            outsides: Vec::new(),
            flux,
            grid: grid.clone(),
            settings: settings.clone(),
        };
        if let Some(exact) = exact::<D, N>(&settings) {
            let (model, dual) = (scheme.model, scheme.dual_model(0.0, 0.0));
            scheme.forcing = parallel::collect(grid.cells.len(), |index| {
                let (place, volume) = (&grid.cells[index].centroid, grid.cells[index].volume);
                // In inviscid flow the sources see no gradients.
                let mixed = match scheme.is_viscous() {
                    true => exact.mixed(place),
                    false => Mixed::from_fn(|_| 0.0),
                };
                let point = scheme.point(&Plain, &model, index, &exact.state(place), &mixed);
                let outflow = exact.divergence(place, &dual).map(|term| term * volume);
                local::local(outflow, local::source(&flow.equations, &point, volume))
            });
            let trace = |(face, _)| (face, exact.state(&grid.face_centroids[face]));
            scheme.outsides = grid.boundary_faces().map(trace).collect();
        }
        scheme
    }

    /// The same equations on a `grid` that was cut out of this one. Along the cut they have a far
    /// field, which is the `state` of the cells beyond it.
    pub fn on_patch(&self, grid: Grid<D>, numbering: &Numbering, state: &[[f64; N]]) -> Self {
        let mut patch = Self::outline(grid.into(), self.settings.clone(), self.flux.clone());
        let outside = |(face, _): (usize, usize)| {
            let own = numbering.cells[patch.grid.faces[face].left()] as usize;
            let there = numbering.faces[face] as usize;
            let beyond = self.grid.faces[there].cells().into_iter().find(|&cell| cell != own);
            let own = || self.outside(&self.model, there, &self.place(&Plain, there, 0.0));
            (face, beyond.map_or_else(own, values(state)))
        };
        let weight = |&face: &u32| self.metrics.global_weights.get(face as usize).copied();
        patch.outsides = patch.grid.boundary_faces().map(outside).collect();
        let is_strong = has_strong_penalty(&patch.grid, &self.settings);
        let mut own = Metrics::new(&patch.grid, &self.settings, self.model.scales, is_strong);
        own.global_weights = numbering.faces.iter().filter_map(weight).collect();
        let faces = numbering.faces.iter().map(|&face| self.grid.cells.len() + face as usize);
        let space =
            self.space.of_rows(numbering.cells.iter().map(|&cell| cell as usize).chain(faces));
        let extent = Extent { cells: space.count(numbering.cells.len()), ..patch.extent };
        let metrics: Deferred<_> = LazyLock::new(Box::new(|| own));
        let Self { drive, model, weights, .. } = *self;
        Self {
            metrics,
            space,
            extent,
            vortex: None,
            is_closed: false,
            drive,
            model,
            weights,
            ..patch
        }
    }

    /// The same equations at another incidence.
    pub fn at_incidence(&self, alpha: f64) -> Self {
        let mut settings = Settings::clone(&self.settings);
        settings.flow.alpha = alpha;
        Self::new(self.grid.clone(), settings.into(), self.flux.clone())
    }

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

    /// What the sources see at a cell's centroid.
    pub(super) fn point<S: Over<L::Number>, L: Lens>(
        &self,
        lens: &L,
        model: &Model<S, D>,
        cell: usize,
        state: &State<S, D, N>,
        mixed: &Mixed<S, D, N>,
    ) -> Point<S> {
        let view = self.grid.through(lens);
        let position: [S; D] = lifted(view.centroid(cell).map(|x| x * self.settings.flow.length));
        let distance = view.wall_distance(cell).map_or(S::from(NO_WALL), S::of);
        model.point(state, mixed, resized(&position), distance)
    }

    #[inline(always)]
    pub(super) fn place<S: Over<L::Number>, L: Lens>(
        &self,
        lens: &L,
        face: usize,
        circulation: S,
    ) -> Place<S, D> {
        let view = self.grid.through(lens);
        let position = view.face_centroid(face);
        let vortex = self.vortex_beyond(face).map_or(position, |vortex| vortex.centre(view));
        let [normal, position, from_vortex] =
            [view.normal(face), position, difference(&position, &vortex)].map(lifted);
        Place { normal, position, from_vortex, circulation }
    }

    fn vortex_beyond(&self, face: usize) -> Option<&Vortex> {
        self.vortex.as_ref().filter(|_| self.condition(face).is_some_and(|it| it.has_vortex))
    }

    /// The condition on a face, if it lies on a boundary.
    pub fn condition(&self, face: usize) -> Option<&Condition> {
        self.grid.faces[face].boundary().map(|boundary| self.settings.condition(boundary))
    }

    /// A boundary face with these states in its cell and on it, and as yet no flux.
    pub(super) fn border<S: Scalar>(
        &self,
        model: &Model<S, D>,
        face: usize,
        [cell, trace]: [State<S, D, N>; 2],
        place: &Place<S, D>,
    ) -> Border<S, D, N> {
        let outside = match self.grid.faces[face].boundary() == Some(self.settings.rim()) {
            true => trace.map(|value| S::from(value.re())),
            false => self.outside(model, face, place),
        };
        let zero = State([S::from(0.0); N]);
        let states = [cell, trace, outside].map(|state| state.gas());
        let gas = boundary_face(
            &self.grid,
            &self.settings,
            model,
            [place.normal, place.position],
            states,
        );
        Border { gas, cell, trace, outside, flux: zero, diffusion: zero }
    }

    /// The trace that a face's condition asks for beside this state of its `cell`.
    pub fn wanted_trace(&self, face: usize, cell: &[f64; N]) -> Option<[f64; N]> {
        let (condition, scalars) = (self.condition(face)?, &self.settings.flow.equations.scalars);
        let border =
            self.border(&self.model, face, [State(*cell); 2], &self.place(&Plain, face, 0.0));
        let gas = condition.kernel().trace(&border.gas).resized::<D>();
        Some(
            State::new(gas, |j| {
                scalar_trace(condition.kind, &scalars[j], j, &border) * gas.density
            })
            .0,
        )
    }

    /// The state beyond a boundary face: the free stream, turned by the vortex if the face
    /// asks for that, unless it has a state of its own.
    fn outside<S: Scalar>(
        &self,
        model: &Model<S, D>,
        face: usize,
        place: &Place<S, D>,
    ) -> State<S, D, N> {
        if let Ok(entry) = self.outsides.binary_search_by_key(&face, |entry| entry.0) {
            return self.outsides[entry].1.map(S::from);
        }
        let gas = model.gas.conserved(&match self.vortex_beyond(face) {
            Some(_) => {
                with_vortex(model.gas, &model.free_stream, place.circulation, &place.from_vortex)
            }
            None => model.free_stream,
        });
        State::new(gas, |j| gas.density * self.settings.flow.equations.scalars[j].free_stream)
    }
}

pub(super) fn metrics<const D: usize>(
    grid: &Arc<Grid<D>>,
    settings: &Arc<Settings>,
    scales: Scales,
) -> Deferred<Metrics<D>> {
    let (grid, settings) = (grid.clone(), settings.clone());
    LazyLock::new(Box::new(move || {
        Metrics::new(&grid, &settings, scales, has_strong_penalty(&grid, &settings))
    }))
}

/// Whether τᵈ is of order 1/h. Second order and scalars need that, and so does an agglomerated cell,
/// whose gradient holds few of its many traces.
fn has_strong_penalty<const D: usize>(grid: &Grid<D>, settings: &Settings) -> bool {
    settings.order == Order::Second
        || grid.agglomerated
        || !settings.flow.equations.scalars.is_empty()
}

fn boundary_face<S: Scalar, const D: usize>(
    grid: &Grid<D>,
    settings: &Settings,
    model: &Model<S, D>,
    [normal, position]: [[S; D]; 2],
    states: [Conserved<S, D>; 3],
) -> BoundaryFace<S> {
    let ([cell, trace, outside], stream) = (states.map(|state| state.resized()), model.free_stream);
    let zero = Conserved::from_fn(|_| S::from(0.0));
    BoundaryFace {
        cell,
        trace,
        outside,
        free_stream: Primitive {
            density: stream.density,
            velocity: resized(&stream.velocity),
            pressure: stream.pressure,
        },
        normal: resized(&normal),
        position: resized(&position.map(|x| x * settings.flow.length)),
        time: model.time,
        lift_axis: settings.forces.lift_axis,
        gas: model.gas,
        flux: zero,
        diffusion: zero,
        impedance: S::from(model.scales.impedance),
        scales: model.scales,
        has_strong_penalty: has_strong_penalty(grid, settings),
    }
}

fn model<S: Scalar, const D: usize>(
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

fn exact<const D: usize, const N: usize>(settings: &Settings) -> Option<ExactFlow<'_, D, N>> {
    let flow = &settings.flow;
    let parameters = Parameters { mach: flow.mach, gamma: flow.gamma, prandtl: flow.prandtl };
    Some(ExactFlow { solution: flow.exact.as_ref()?, parameters, equations: &flow.equations })
}

/// The free stream, or the exact solution in the middle of the domain.
fn uniform<const D: usize, const N: usize>(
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
