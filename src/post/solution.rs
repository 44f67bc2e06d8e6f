//! What a solve gives back, as plain data in the input's cell and face order.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::field::Quantity;
use crate::Warning;
use crate::mesh::FaceId;
use crate::newton::StopReason;

/// The result of a solve, converged or not.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) summary: Summary,
    pub(crate) history: Vec<Step>,
    pub(crate) surface: Vec<WallFace>,
    pub(crate) state: FlowState,
    /// Fields that follow from the state by the equations, each with its name.
    pub(crate) derived: Vec<(String, Vec<f64>)>,
    /// Those that are to be saved with it.
    pub(crate) gradients: Vec<Gradient>,
    /// Seconds spent in each phase of the solve.
    pub(crate) timings: Vec<(&'static str, f64)>,
}

impl Solution {
    /// The headline figures. Check [`Summary::converged`] and [`Summary::warnings`] before trusting
    /// the others.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// A row for each Newton step on the case's own mesh and scheme, from step 0. For a flow in time,
    /// those of its last time step.
    pub fn history(&self) -> &[Step] {
        &self.history
    }

    /// A row for each time step, as in `time.csv`. A steady flow has none.
    pub fn time_steps(&self) -> &[TimeStep] {
        self.state.clock.as_ref().map_or(&[], |clock| &clock.rows)
    }

    /// The flow on every wall face, as in `surface.csv` but in the mesh's order.
    pub fn surface(&self) -> &[WallFace] {
        &self.surface
    }

    /// The names that [`field`](Self::field) knows: `density`, `pressure`, `temperature`, `mach`,
    /// `velocity-x`, `velocity-y`, `velocity-z`, and what else the equations have.
    pub fn field_names(&self) -> Vec<&str> {
        let more = self.more_fields().map(|(name, _)| name);
        Quantity::ALL.into_iter().map(|quantity| quantity.name()).chain(more).collect()
    }

    /// A quantity in each cell, in the mesh's order and the solver's units, as in `solution.vtu`.
    pub fn field(&self, name: &str) -> Option<Vec<f64>> {
        let cells = self.state.cells.chunks(self.state.dimension + 2);
        match Quantity::ALL.into_iter().find(|quantity| quantity.name() == name) {
            Some(quantity) => Some(cells.map(|cell| quantity.of(cell, self.state.gamma)).collect()),
            None => self.more_fields().find(|field| field.0 == name).map(|field| field.1.to_vec()),
        }
    }

    /// What the cells have besides the gas's state.
    pub(crate) fn more_fields(&self) -> impl Iterator<Item = (&str, &[f64])> {
        let cells = self.state.cells.len() / (self.state.dimension + 2);
        let scalars =
            self.state.scalars.iter().map(move |(name, values)| (name.as_str(), &values[..cells]));
        scalars.chain(self.derived.iter().map(|(name, values)| (name.as_str(), values.as_slice())))
    }
}

/// One coefficient's derivatives by the shape.
#[derive(Clone, Debug)]
pub(crate) struct Gradient {
    /// `cl`, `cd` or `cm`.
    pub name: &'static str,
    pub by_nodes: Vec<[f64; 3]>,
    /// For each wall face: by its way out into the flow, for a unit of its area.
    pub by_walls: Vec<f64>,
}

/// The unknowns: density, momentum and total energy, `dimension + 2` numbers each, scaled so that
/// ρ∞ = |v∞| = 1 and p∞ = 1/(γM²).
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FlowState {
    pub dimension: usize,
    /// The free stream that the state belongs to, so that another can start from it.
    pub mach: f64,
    pub alpha: f64,
    pub gamma: f64,
    pub cells: Vec<f64>,
    /// Empty in a state that comes from another mesh.
    pub traces: Vec<f64>,
    /// Each scalar's name, and its φ in the cells and then on the faces.
    pub scalars: Vec<(String, Vec<f64>)>,
    pub clock: Option<Clock>,
}

/// What a flow in time needs besides its state, to go on as if it had never stopped.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Clock {
    pub time: f64,
    /// The length of the last step, or 0 before the first.
    pub step: f64,
    /// All the conserved variables of each cell, now and then one step earlier; or empty.
    pub cells: Vec<f64>,
    pub rows: Vec<TimeStep>,
}

/// One time step, as in `time.csv`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TimeStep {
    /// At its end, in units of `flow.length` over |v∞|.
    pub time: f64,
    /// The lift coefficient then.
    pub cl: f64,
    /// The drag coefficient then.
    pub cd: f64,
    /// The pitching moment coefficient then.
    pub cm: f64,
    /// The Newton steps that solved it.
    pub newton_steps: usize,
}

/// The headline figures of a solve, as in `summary.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(remote = "Self")]
#[non_exhaustive]
pub struct Summary {
    /// Whether the residual reached the tolerance or the round-off floor; in time, in every step.
    pub converged: bool,
    /// Why Newton stopped.
    pub stop_reason: StopReason,
    /// For a solve that failed: what was seen, where in the mesh, and what to try.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub diagnosis: Option<String>,
    /// Why the result is not to be trusted, and the cures. A sound result has none.
    #[serde(default)]
    pub warnings: Vec<Warning>,
    /// The number of cells.
    pub cells: usize,
    /// The number of faces.
    pub faces: usize,
    /// Newton steps on the case's own mesh and scheme, rejected ones too.
    pub newton_steps: usize,
    /// Every Newton step taken, with those on coarser meshes and on patches.
    #[serde(default)]
    pub total_steps: usize,
    /// Jacobian-free Krylov iterations in the `newton_steps`.
    pub krylov_iterations: usize,
    /// The multigrid cycles that preconditioned them.
    #[serde(default)]
    pub multigrid_cycles: usize,
    /// The norm of the steady equations, relative to that of the cold start.
    pub residual: f64,
    /// The incidence in degrees. NaN if read from a file without it, as are the parts of the drag.
    #[serde(default = "unknown")]
    pub alpha: f64,
    /// The lift coefficient.
    pub cl: f64,
    /// The drag coefficient.
    pub cd: f64,
    /// The pitching moment coefficient, positive nose up.
    pub cm: f64,
    /// The part of the drag coefficient from pressure.
    #[serde(default = "unknown")]
    pub cd_pressure: f64,
    /// The part of the drag coefficient from viscous stress.
    #[serde(default = "unknown")]
    pub cd_friction: f64,
    /// The figures of each wall and each open boundary, by its name.
    #[serde(default)]
    pub boundaries: BTreeMap<String, Boundary>,
    /// The least density of any cell or face.
    pub min_density: f64,
    /// The least pressure of any cell or face.
    pub min_pressure: f64,
    /// The wall-clock time of the solve.
    pub seconds: f64,
    /// Errors against the exact solution, if the case has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub errors: Option<Errors>,
    /// Derivatives of the coefficients, if the case asks for them and the solve converged.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sensitivities: Option<Sensitivities>,
    /// The errors that the mesh puts in the coefficients, from `fcfv adjoint` or `fcfv adapt`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error_estimate: Option<ErrorEstimate>,
    /// For a flow in time: the time that it has reached, to which the other figures belong.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time: Option<f64>,
    /// The frequency of its lift, if that swings, in units of |v∞| over `flow.length`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub strouhal: Option<f64>,
    /// Its mean lift over the last whole periods, or without any over the second half of its time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean_cl: Option<f64>,
    /// Its mean drag, likewise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean_cd: Option<f64>,
    /// The root mean square of its lift about that mean.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rms_cl: Option<f64>,
}

fn unknown() -> f64 {
    f64::NAN
}

impl Serialize for Summary {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, out)
    }
}

/// As derived, but a file without `total_steps` has taken its `newton_steps`.
impl<'de> Deserialize<'de> for Summary {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let read = Self::deserialize(input)?;
        Ok(Self { total_steps: read.total_steps.max(read.newton_steps), ..read })
    }
}

/// What the flow does at one boundary.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Boundary {
    /// A wall bears forces.
    Wall(WallForces),
    /// Gas crosses an open boundary.
    #[non_exhaustive]
    Open {
        /// Outwards, in units of ρ∞|v∞| and the mesh's area. In axisymmetric flow it is the whole ring's.
        mass_flow: f64,
    },
}

impl Boundary {
    /// Its forces, if it is a wall.
    pub fn forces(&self) -> Option<&WallForces> {
        match self {
            Self::Wall(forces) => Some(forces),
            Self::Open { .. } => None,
        }
    }

    /// Its mass flow, if it is open.
    pub fn mass_flow(&self) -> Option<f64> {
        match self {
            Self::Wall(_) => None,
            Self::Open { mass_flow } => Some(*mass_flow),
        }
    }
}

/// The coefficients of one wall, with the case's reference area, length and moment centre.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WallForces {
    /// The lift coefficient.
    pub cl: f64,
    /// The drag coefficient.
    pub cd: f64,
    /// The pitching moment coefficient, positive nose up.
    pub cm: f64,
    /// The part of the drag coefficient from pressure.
    pub cd_pressure: f64,
    /// The part of the drag coefficient from viscous stress.
    pub cd_friction: f64,
    /// Whether it is one of `forces.boundaries`, whose sums are the case's coefficients.
    pub counted: bool,
}

/// Relative L2 errors of the cell values against the exact solution at the centroids.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Errors {
    /// Of ρ.
    pub density: f64,
    /// Of ρv.
    pub momentum: f64,
    /// Of ρE.
    pub energy: f64,
    /// Of the viscous stress tensor, in viscous flow.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stress: Option<f64>,
    /// Of the heat flux, in viscous flow.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub heat_flux: Option<f64>,
}

/// Exact derivatives of the discrete force coefficients.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sensitivities {
    /// ∂Cl/∂α, per degree.
    pub dcl_dalpha: f64,
    /// ∂Cd/∂α, per degree.
    pub dcd_dalpha: f64,
    /// ∂Cm/∂α, per degree.
    pub dcm_dalpha: f64,
    /// ∂Cl/∂M.
    pub dcl_dmach: f64,
    /// ∂Cd/∂M.
    pub dcd_dmach: f64,
    /// ∂Cm/∂M.
    pub dcm_dmach: f64,
}

/// Estimates of each coefficient's exact value, on an infinitely fine mesh, less the computed one.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ErrorEstimate {
    /// Of the lift coefficient.
    pub cl: f64,
    /// Of the drag coefficient.
    pub cd: f64,
    /// Of the pitching moment coefficient.
    pub cm: f64,
}

/// One Newton step, as in `history.csv`.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// Its number; step 0 is the start.
    pub step: usize,
    /// The relative residual after it.
    pub residual: f64,
    /// The CFL number of its pseudo-time step.
    pub cfl: f64,
    /// The part of Newton's update that was taken; 0 if it was rejected.
    pub step_length: f64,
    /// Its Jacobian-free Krylov iterations.
    pub krylov_iterations: usize,
    /// The lift coefficient after it.
    pub cl: f64,
    /// The drag coefficient after it.
    pub cd: f64,
    /// The time since the solve began.
    pub seconds: f64,
    /// The multigrid cycles that preconditioned its Krylov iterations.
    #[serde(default)]
    pub multigrid_cycles: usize,
    /// The part of `residual` in the equation of mass. The parts' squares add up to its square.
    #[serde(default)]
    pub residual_mass: f64,
    /// The part in the momentum along x.
    #[serde(default)]
    pub residual_momentum_x: f64,
    /// The part in the momentum along y.
    #[serde(default)]
    pub residual_momentum_y: f64,
    /// The part in the momentum along z; 0 in 2D.
    #[serde(default)]
    pub residual_momentum_z: f64,
    /// The part in the equation of energy.
    #[serde(default)]
    pub residual_energy: f64,
    /// The part in all further equations, such as a turbulence model's; 0 if there are none.
    #[serde(default)]
    pub residual_scalars: f64,
    /// The pitching moment coefficient after it.
    #[serde(default)]
    pub cm: f64,
}

/// The flow on one wall face.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct WallFace {
    pub(crate) face: FaceId,
    /// Its boundary's place in [`Mesh::boundary_names`](crate::Mesh::boundary_names).
    pub boundary: usize,
    /// The centroid, in mesh units.
    pub position: [f64; 3],
    /// The pressure coefficient.
    pub cp: f64,
    /// In viscous flow: the skin friction coefficient. Signed in 2D, positive for attached flow; a magnitude in 3D.
    pub cf: Option<f64>,
    /// In viscous flow: the heat flux into the wall, in units of ρ∞|v∞|³.
    pub heat_flux: Option<f64>,
    /// In mesh units. In axisymmetric flow it is the whole ring's.
    pub area: f64,
    /// The unit normal, into the wall.
    pub normal: [f64; 3],
    /// In viscous flow: the height of the cell on it, in wall units.
    pub y_plus: Option<f64>,
    /// In viscous flow: the viscous force on a unit of area, over the dynamic pressure.
    pub friction: Option<[f64; 3]>,
}

/// What a solve is working on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stage {
    /// A start for the next finer mesh, on an agglomerated one.
    Coarse { cells: usize },
    /// A start for the case's scheme, with a more dissipative one.
    Continuation,
    /// The case's own mesh and scheme.
    Main,
    /// A time step has ended. It is told as one step, with its number and its last figures.
    Time { time: f64, end: f64 },
}

/// Hears of every Newton step.
pub(crate) type Progress = Arc<dyn Fn(Stage, &Step) + Send + Sync>;

/// Receives the current state now and then, to save it.
pub(crate) type Checkpoint = Arc<dyn Fn(&FlowState) + Send + Sync>;

/// How the caller starts, watches and stops a solve.
#[derive(Clone, Default)]
pub(crate) struct Controls<'a> {
    /// A state on the same mesh, from any flux, order or free stream. `None` is a cold start.
    pub start: Option<&'a FlowState>,
    pub progress: Option<Progress>,
    /// Called after a step on the case's mesh, once this long has passed since the last call.
    pub checkpoint: Option<(std::time::Duration, Checkpoint)>,
    /// Called with each state of a flow in time that is due to be saved.
    pub frame: Option<Checkpoint>,
    /// Once it is set, the solve returns its best state as `Interrupted`.
    pub interrupt: Option<Arc<AtomicBool>>,
}

impl Controls<'_> {
    pub fn is_interrupted(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}
