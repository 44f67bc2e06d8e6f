//! What to solve and how, as validated values. The `case` folder makes them from text.

use std::sync::LazyLock;

use crate::machine::ranks::Ranks;
use crate::mesh::grid::Grid;
use crate::mesh::{FaceId, Mesh, Periodic};
use crate::physics::boundary::{Condition, Exact, FarField, Site, SlipWall};
use crate::physics::equations::AnyEquations;
use crate::physics::exact::AnyExact;
use crate::physics::flux::{AllSpeed, AnyFlux, Hll, Hllem, LaxFriedrichs, Roe, WaveSpeed};
use crate::physics::gas::Gas;
use crate::physics::initial::Initial;
use crate::physics::limiter::AnyLimiter;
use crate::physics::model::free_stream;
use crate::physics::viscous::Viscosity;

/// Everything that a solve needs besides the mesh.
#[derive(Clone)]
pub(crate) struct Settings {
    pub flow: Flow,
    pub flux: FluxChoice,
    pub order: Order,
    /// `None` is the smooth one.
    pub limiter: Option<AnyLimiter>,
    pub initial: Initial,
    /// `None` for a steady flow.
    pub time: Option<Time>,
    /// One for each of the mesh's boundaries, in its order.
    pub conditions: Vec<Condition>,
    /// Their faces are joined, so their conditions never act.
    pub periodic: Vec<Periodic>,
    pub forces: Forces,
    pub solver: Solver,
    /// The processes that share the solve.
    pub ranks: Ranks,
}

impl Settings {
    /// The flow outside the boundary layers: inviscid, along walls that slip.
    pub fn without_viscosity(&self) -> Self {
        let mut outer = self.clone();
        (outer.flow.reynolds, outer.flow.is_turbulent) = (None, false);
        (outer.flow.equations.has_sources, outer.flow.equations.is_turbulent) = (false, false);
        if let FluxChoice::AllSpeed(flux) = &mut outer.flux {
            *flux = AllSpeed::INVISCID;
        }
        for wall in outer.conditions.iter_mut().filter(|it| it.kind.is_no_slip()) {
            *wall = Condition::new("slip-wall", SlipWall);
        }
        outer
    }

    /// What a formula sees at a `position` in the mesh, at the start.
    pub fn site(&self, position: [f64; 3]) -> Site<f64> {
        let (Flow { gamma, mach, alpha, .. }, lift_axis) = (&self.flow, self.forces.lift_axis);
        let stream = free_stream(Gas { gamma: *gamma }, *mach, *alpha, lift_axis).velocity;
        Site { position, time: 0.0, gamma: *gamma, mach: *mach, stream, lift_axis }
    }

    /// The faces of the walls that the gas sticks to.
    pub fn no_slip_faces(&self, mesh: &Mesh) -> Vec<FaceId> {
        let boundaries = mesh.faces_by_boundary().into_iter().zip(&self.conditions);
        boundaries.filter(|(_, it)| it.kind.is_no_slip()).flat_map(|(faces, _)| faces).collect()
    }

    /// Whether no gas can enter or leave.
    pub fn is_closed<const D: usize>(&self, grid: &Grid<D>) -> bool {
        grid.boundary_faces().all(|(_, boundary)| self.condition(boundary).kind.is_closed())
    }

    /// The boundary along which a patch is cut out.
    pub fn cut(&self) -> usize {
        self.conditions.len()
    }

    /// The boundary at which a rank's share of the grid ends.
    pub fn rim(&self) -> usize {
        self.cut() + 1
    }

    /// A boundary's condition. The cut is a far field, and the rim keeps its traces.
    pub fn condition(&self, boundary: usize) -> &Condition {
        static MORE: LazyLock<[Condition; 2]> =
            LazyLock::new(|| [Condition::new("cut", FarField), Condition::new("rim", Exact)]);
        self.conditions.get(boundary).unwrap_or_else(|| &MORE[boundary - self.cut()])
    }
}

/// The free stream and the gas.
#[derive(Clone)]
pub(crate) struct Flow {
    /// With Ringleb flow, which has no free stream, any positive number.
    pub mach: f64,
    /// Incidence in degrees.
    pub alpha: f64,
    /// `None` for inviscid flow.
    pub reynolds: Option<f64>,
    /// Reference length in mesh units.
    pub length: f64,
    pub gamma: f64,
    pub prandtl: f64,
    pub viscosity: Viscosity,
    pub equations: AnyEquations,
    /// Whether they model turbulence.
    pub is_turbulent: bool,
    pub exact: Option<AnyExact>,
    /// Whether the mesh is a half-plane that turns about y = 0.
    pub is_axisymmetric: bool,
    /// With this, `alpha` is only a first guess.
    pub target_cl: Option<f64>,
}

impl Flow {
    /// What turns an area or a volume at a point of the mesh into one in space: 2πr, or 1.
    pub fn girth<const D: usize>(&self, point: &[f64; D]) -> f64 {
        if self.is_axisymmetric { std::f64::consts::TAU * point[1] } else { 1.0 }
    }

    /// The unit of the solver's areas, in those of a mesh with this `dimension`.
    pub fn unit_area(&self, dimension: usize) -> f64 {
        self.length.powi(dimension as i32 - i32::from(!self.is_axisymmetric))
    }
}

/// A built-in flux with its parameters, or one of the user's.
#[derive(Clone)]
pub(crate) enum FluxChoice {
    AllSpeed(AllSpeed),
    LaxFriedrichs,
    Roe { entropy_fix: f64 },
    Hll(WaveSpeed),
    Hllem(WaveSpeed),
    Custom(AnyFlux),
}

impl FluxChoice {
    pub(crate) fn build(&self) -> AnyFlux {
        match *self {
            Self::AllSpeed(flux) => AnyFlux::all_speed(flux),
            Self::LaxFriedrichs => AnyFlux::new(LaxFriedrichs),
            Self::Roe { entropy_fix } => AnyFlux::new(Roe { entropy_fix }),
            Self::Hll(speed) => AnyFlux::new(Hll(speed)),
            Self::Hllem(speed) => AnyFlux::new(Hllem(speed)),
            Self::Custom(ref flux) => flux.clone(),
        }
    }
}

/// The order of accuracy in space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    First,
    Second,
}

/// How a flow is followed in time, in units of `flow.length` over |v∞|.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Time {
    pub end: f64,
    /// `None` chooses each step to meet the `tolerance`.
    pub step: Option<f64>,
    /// A step's error over its change.
    pub tolerance: f64,
    /// Of the backward differences.
    pub order: Order,
    /// The time between saved states.
    pub write_every: f64,
}

/// How wall stresses become coefficients.
#[derive(Clone, Debug)]
pub(crate) struct Forces {
    /// Indices of the boundaries that count.
    pub boundaries: Vec<usize>,
    /// Indices of the walls that bound the domain round a body, as a tunnel's do.
    pub outer_walls: Vec<usize>,
    /// Of all the mesh's boundaries.
    pub names: Vec<String>,
    /// Reference area in mesh units.
    pub area: f64,
    /// 1 for y, 2 for z. Incidence turns the flow from x towards it.
    pub lift_axis: usize,
    /// In mesh units. A positive moment raises the nose.
    pub moment_centre: [f64; 3],
    pub sensitivities: bool,
}

/// When Newton stops and how it forms its products.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Solver {
    pub tolerance: f64,
    pub max_steps: usize,
    /// `None` adapts it to the progress of Newton.
    pub linear_tolerance: Option<f64>,
    pub jacobian: Jacobian,
}

impl Default for Solver {
    fn default() -> Self {
        Self { tolerance: 1e-10, max_steps: 300, linear_tolerance: None, jacobian: Jacobian::Exact }
    }
}

/// How products J·v are formed. The inexact ones exist for comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Jacobian {
    Exact,
    FiniteDifference,
    /// Without the derivative of the stabilisation τ.
    Frozen,
}
