//! The local and global residuals, written once; their products and blocks by automatic
//! differentiation; static condensation. Knows nothing of files or Newton.
//!
//! A vector holds `N = D + 2` numbers for each cell and then for each face. A *state* is in
//! physical units. Residuals and *changes* are scaled by [`Scales`], so that their components are
//! comparable at any Mach number.

mod blocks;
mod cell_system;
pub(crate) mod check;
mod circulation;
mod condensed;
mod derivatives;
mod drive;
mod face_system;
mod fields;
mod floor;
mod packet;
mod penalty;
mod preconditioner;
mod reach;
mod residual;
pub(crate) mod settings;
mod stiffness;
#[cfg(test)]
mod tests;
mod wall;

use num_dual::Dual64;

pub(crate) use blocks::Blocks;
pub(crate) use cell_system::Couplings;
pub(crate) use condensed::{Condensed, Kept};
pub(crate) use fields::Fields;
pub(crate) use preconditioner::Preconditioner;
pub(crate) use residual::{Linearisation, Workspace};
pub(crate) use wall::WallLoad;

use circulation::Vortex;
use drive::{contraction, drive};
use reach::Reach;

use crate::machine::parallel;
use crate::mesh::grid::{Grid, Numbering, Stencil, difference};
use crate::physics::Condition;
use crate::physics::exact::Parameters;
use crate::physics::flux::{AnyFlux, Side};
use crate::physics::gas::{Conserved, Gas, Primitive};
use crate::physics::model::{Model, Scales, Weights, free_stream};
use crate::physics::scalar::Scalar;
use crate::physics::viscous::Transport;
use crate::physics::vortex::with_vortex;
use crate::scheme::settings::{Order, Settings};

/// The discrete equations of a flow on a grid.
pub(crate) struct Scheme<'a, const D: usize, const N: usize> {
    pub grid: &'a Grid<D>,
    pub settings: &'a Settings,
    pub flux: AnyFlux,
    pub model: Model<f64, D>,
    /// Each cell's [`Grid::roundness`], doubled and at most 1.
    roundness: Vec<f32>,
    /// What each local equation is divided by.
    divisors: Vec<f64>,
    /// With the strong τᵈ: see [`penalty::closeness`].
    closeness: Vec<[[f32; 2]; 2]>,
    /// At second order.
    reaches: Vec<[Reach; 2]>,
    vortex: Option<Vortex<D>>,
    contraction: f64,
    /// At second order.
    stencil: Option<Stencil<D>>,
    /// In viscous flow: the rows of [`Grid::warp_corrections`].
    warp_corrections: Vec<[[f64; D]; D]>,
    /// In viscous flow: the floor on τ of each face.
    floors: Vec<f64>,
    /// In viscous flow: the factor on each global equation.
    global_weights: Vec<f32>,
    /// With an exact solution: the source in each cell, times its volume.
    sources: Vec<Conserved<f64, D>>,
    /// With an exact solution or on a patch: the state beyond each face of the boundary, in order.
    outsides: Vec<(usize, Conserved<f64, D>)>,
    /// A change of 1 is this much of each conserved variable.
    pub units: [f64; N],
    weights: Weights<N>,
}

impl<'a, const D: usize, const N: usize> Scheme<'a, D, N> {
    pub fn new(grid: &'a Grid<D>, settings: &'a Settings, flux: AnyFlux, order: Order) -> Self {
        const { assert!(N == D + 2) };
        let flow = &settings.flow;
        let gas = Gas { gamma: flow.gamma };
        let reference = reference_state(grid, settings);
        let contraction = contraction(grid, settings, &reference.velocity);
        let stream = Side::new(gas, &gas.conserved(&reference), &[0.0; D]);
        let scales = Scales::of(
            gas,
            &reference,
            flux.impedance(stream, drive(settings, contraction, flow.mach)),
        );
        let units = scales.conserved::<D>().to_array();
        let is_mirror =
            |boundary: usize| settings.conditions.get(boundary) == Some(&Condition::Symmetry);
        let mut scheme = Self {
            grid,
            settings,
            flux,
            model: model(settings, scales, contraction, flow.mach, flow.alpha),
            stencil: (order == Order::Second).then(|| Stencil::new(grid, is_mirror)),
            warp_corrections: flow.reynolds.map_or_else(Vec::new, |_| grid.warp_corrections()),
            roundness: parallel::collect(grid.cells.len(), |cell| {
                (2.0 * grid.roundness(cell)).min(1.0) as f32
            }),
            divisors: Vec::new(),
            closeness: Vec::new(),
            reaches: Vec::new(),
            vortex: Vortex::of(grid, settings),
            contraction,
            floors: Vec::new(),
            global_weights: Vec::new(),
            sources: Vec::new(),
            outsides: Vec::new(),

            units,
            weights: Weights::of(&scales),
        };
        scheme.floors = scheme.viscous_floors();
        if scheme.is_second_order() {
            scheme.reaches = scheme.find_reaches();
        }
        scheme.divisors = scheme.local_divisors();
        if scheme.is_viscous() && scheme.has_strong_penalty() {
            scheme.closeness = penalty::closeness(grid);
        }
        scheme.global_weights = scheme.viscous_weights();
        if let Some(exact) = &flow.exact {
            let (parameters, transport) =
                (parameters(settings), scheme.dual_model(0.0, 0.0).transport);
            let source = |cell: usize| {
                let cell = &grid.cells[cell];
                exact.source(&cell.centroid, &parameters, transport.as_ref()) * cell.volume
            };
            scheme.sources = parallel::collect(grid.cells.len(), source);
            let trace = |(face, _)| {
                (face, gas.conserved(&exact.state(&grid.face_centroids[face], &parameters)))
            };
            scheme.outsides = grid.boundary_faces().map(trace).collect();
        }
        scheme
    }

    /// The same equations on a `grid` that was cut out of this one. Along the cut they have a far
    /// field, which is the `state` of the cells beyond it.
    pub fn on_patch<'b>(
        &self,
        grid: &'b Grid<D>,
        numbering: &Numbering,
        state: &[[f64; N]],
    ) -> Scheme<'b, D, N>
    where
        'a: 'b,
    {
        let outside = |(face, _): (usize, usize)| {
            let (own, there) =
                (numbering.cells[grid.faces[face].left()] as usize, numbering.faces[face] as usize);
            let beyond = self.grid.faces[there].cells().into_iter().find(|&cell| cell != own);
            let given = || self.outside(&self.model, there, 0.0);
            (face, beyond.map_or_else(given, |cell| Conserved::from_fn(|k| state[cell][k])))
        };
        Scheme {
            outsides: grid.boundary_faces().map(outside).collect(),
            global_weights: numbering
                .faces
                .iter()
                .filter_map(|&face| self.global_weights.get(face as usize))
                .copied()
                .collect(),
            vortex: None,
            contraction: self.contraction,
            model: self.model,
            units: self.units,
            weights: self.weights,
            ..Scheme::new(grid, self.settings, self.flux.clone(), self.settings.order)
        }
    }

    /// The boundary along which a patch was cut out.
    pub fn cut(&self) -> usize {
        self.settings.conditions.len()
    }

    fn condition(&self, boundary: usize) -> Condition {
        self.settings.conditions.get(boundary).copied().unwrap_or(Condition::FAR_FIELD)
    }

    /// The number of cells and faces.
    pub fn unknowns(&self) -> usize {
        self.grid.cells.len() + self.grid.faces.len()
    }

    pub fn is_viscous(&self) -> bool {
        self.model.transport.is_some()
    }

    pub fn is_second_order(&self) -> bool {
        self.stencil.is_some()
    }

    /// Whether the blocks are the whole Jacobian: no face depends on more than its two cells.
    pub fn has_exact_blocks(&self) -> bool {
        !self.is_second_order() && !self.flux.senses_shocks() && self.vortex.is_none()
    }

    /// Whether τᵈ is of order 1/h. Second order needs that, and so does an agglomerated cell, whose
    /// gradient holds few of its many traces.
    pub fn has_strong_penalty(&self) -> bool {
        self.is_second_order() || self.grid.agglomerated
    }

    /// The model, with derivatives along a change of Mach number and of incidence.
    pub fn dual_model(&self, mach: f64, alpha: f64) -> Model<Dual64, D> {
        let flow = &self.settings.flow;
        model(
            self.settings,
            self.model.scales,
            self.contraction,
            Dual64::new(flow.mach, mach),
            Dual64::new(flow.alpha, alpha),
        )
    }

    /// The centroid of a cell or a face.
    pub fn position(&self, unknown: usize) -> [f64; D] {
        match unknown.checked_sub(self.grid.cells.len()) {
            Some(face) => self.grid.face_centroids[face],
            None => self.grid.cells[unknown].centroid,
        }
    }

    /// The state beyond a boundary face: the free stream, turned by the `circulation` if the face
    /// asks for that, unless it has a state of its own.
    pub fn outside<S: Scalar>(
        &self,
        model: &Model<S, D>,
        face: usize,
        circulation: S,
    ) -> Conserved<S, D> {
        if let Ok(entry) = self.outsides.binary_search_by_key(&face, |entry| entry.0) {
            return Conserved::from_fn(|k| S::from(self.outsides[entry].1.get(k)));
        }
        let condition = self.grid.faces[face].boundary().map(|boundary| self.condition(boundary));
        model.gas.conserved(&match (&self.vortex, condition) {
            (Some(vortex), Some(Condition::FarField { vortex: true })) => {
                let offset = difference(&self.grid.face_centroids[face], &vortex.centre);
                with_vortex(model.gas, &model.free_stream, circulation, &offset)
            }
            _ => model.free_stream,
        })
    }

    #[inline(always)]
    pub fn primitive(&self, state: &[f64; N]) -> Primitive<f64, D> {
        self.model.gas.primitive(&Conserved::from_fn(|k| state[k]))
    }
}

fn model<S: Scalar, const D: usize>(
    settings: &Settings,
    scales: Scales,
    contraction: f64,
    mach: S,
    alpha: S,
) -> Model<S, D> {
    let flow = &settings.flow;
    let gas = Gas { gamma: flow.gamma };
    let free_stream = free_stream(gas, mach, alpha, settings.forces.lift_axis);
    let transport = |reynolds| {
        Transport::new(gas, reynolds, flow.prandtl, flow.viscosity, gas.temperature(&free_stream))
    };
    let drive = drive(settings, contraction, mach);
    Model { gas, free_stream, drive, transport: flow.reynolds.map(transport), scales }
}

/// What an exact solution may depend on.
pub(crate) fn parameters(settings: &Settings) -> Parameters {
    let flow = &settings.flow;
    Parameters { mach: flow.mach, gamma: flow.gamma, prandtl: flow.prandtl }
}

/// The uniform state that a cold start begins from: the free stream, or the exact solution in the
/// middle of the domain.
pub(crate) fn reference_state<const D: usize>(
    grid: &Grid<D>,
    settings: &Settings,
) -> Primitive<f64, D> {
    let flow = &settings.flow;
    let Some(exact) = &flow.exact else {
        return free_stream(
            Gas { gamma: flow.gamma },
            flow.mach,
            flow.alpha,
            settings.forces.lift_axis,
        );
    };
    let volume: f64 = grid.cells.iter().map(|cell| cell.volume).sum();
    let middle = |i: usize| {
        grid.cells.iter().map(|cell| cell.centroid[i] * cell.volume).sum::<f64>() / volume
    };
    exact.state(&std::array::from_fn(middle), &parameters(settings))
}
