//! What a solve gives back, as plain data in the input's cell and face order.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Warning;
use crate::mesh::FaceId;

/// The result of a solve, converged or not.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) summary: Summary,
    pub(crate) history: Vec<Step>,
    pub(crate) surface: Vec<WallFace>,
    pub(crate) state: FlowState,
    /// Seconds spent in each phase of the solve.
    pub(crate) timings: Vec<(&'static str, f64)>,
}

impl Solution {
    /// The headline figures. Check [`Summary::converged`] and [`Summary::warnings`] before trusting
    /// the others.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// A row for each Newton step on the case's own mesh and scheme, from step 0.
    pub fn history(&self) -> &[Step] {
        &self.history
    }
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
    pub traces: Vec<f64>,
}

/// The headline figures of a solve, as in `summary.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(remote = "Self")]
#[non_exhaustive]
pub struct Summary {
    /// Whether the residual reached the tolerance or the round-off floor.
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
    /// Each wall's own figures, by its name.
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
}

impl Boundary {
    /// Its forces, if it is a wall.
    pub fn forces(&self) -> Option<&WallForces> {
        match self {
            Self::Wall(forces) => Some(forces),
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

/// Why Newton stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StopReason {
    /// The residual reached the tolerance.
    Tolerance,
    /// The residual is as small as floating-point numbers allow. This counts as converged.
    RoundOff,
    /// The allowed number of steps was used up.
    MaxSteps,
    /// The residual stopped falling.
    Stalled,
    /// No step could be taken, however short.
    Breakdown,
    /// The user asked the solve to stop.
    Interrupted,
}

impl StopReason {
    pub(crate) fn is_converged(self) -> bool {
        matches!(self, Self::Tolerance | Self::RoundOff)
    }
}

impl std::fmt::Display for StopReason {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(f)
    }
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

/// One Newton step, as in `history.csv`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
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
}

/// The flow on one wall face.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WallFace {
    pub face: FaceId,
    pub boundary: usize,
    /// The centroid, in mesh units.
    pub position: [f64; 3],
    pub cp: f64,
    /// In viscous flow. Signed in 2D, positive for attached flow; a magnitude in 3D.
    pub cf: Option<f64>,
    /// In viscous flow: the heat flux into the wall, in units of ρ∞|v∞|³.
    pub heat_flux: Option<f64>,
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
    /// Once it is set, the solve returns its best state as `Interrupted`.
    pub interrupt: Option<Arc<AtomicBool>>,
}
