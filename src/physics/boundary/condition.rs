//! The interface of a boundary condition.

use crate::physics::gas::{Conserved, Gas, Primitive};
use crate::physics::model::Scales;
use crate::physics::scalar::{Scalar, array, dot, smooth_step};

/// Waves slower than this part of the flow's speed are partly incoming and partly outgoing, so
/// that open boundaries have derivatives everywhere.
const GRAZING_SPEED: f64 = 0.02;

/// A boundary condition. It gives the state that each face should have; no derivative is needed.
///
/// `examples/boundary_condition.rs` adds an inlet with a profile.
pub trait BoundaryCondition: Send + Sync + 'static {
    /// What may cross the boundary, and whether forces act on it.
    fn kind(&self) -> BoundaryKind;

    /// The state that the face should have. Take from the cell what waves carry out of it.
    fn trace<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S>;

    /// B̂, in the units of a flux. It vanishes when the face's trace meets the condition.
    fn equation<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        face.scales.flux_of(self.trace(face) - face.trace)
    }

    /// The flux out of the cell.
    ///
    /// The stabilisation τ(U − Û) would carry mass through a wall, and the cell's gradients would
    /// carry shear and heat through a plane of symmetry, so by default those parts are removed.
    fn flux<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        let (flux, zero) = (face.flux, S::from(0.0));
        match self.kind() {
            BoundaryKind::FarField | BoundaryKind::Open | BoundaryKind::Given => flux,
            BoundaryKind::SlipWall | BoundaryKind::Symmetry => {
                let push = dot(&flux.momentum, &face.normal);
                let momentum = array(|i| push * face.normal[i]);
                Conserved { density: zero, momentum, energy: zero }
            }
            BoundaryKind::NoSlipWall => {
                Conserved { density: zero, energy: face.diffusion.energy, ..flux }
            }
        }
    }
}

/// What a boundary is to the flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BoundaryKind {
    /// Waves leave, and those of a stream beyond it enter.
    FarField,
    /// An inlet or an outlet, whose trace comes partly from the cell.
    Open,
    /// Gas may cross it, and its whole trace is given.
    Given,
    /// The flow is its own mirror image in it.
    Symmetry,
    /// Only pressure acts on it.
    SlipWall,
    /// The gas sticks to it. It needs viscous flow.
    NoSlipWall,
}

impl BoundaryKind {
    /// Whether it bounds a body, on which forces act.
    pub(crate) fn is_wall(self) -> bool {
        matches!(self, Self::SlipWall | Self::NoSlipWall)
    }

    /// Whether gas may cross it, by a condition that takes some of its trace from inside.
    pub(crate) fn is_open(self) -> bool {
        matches!(self, Self::FarField | Self::Open)
    }

    /// Whether no gas crosses it.
    pub(crate) fn is_closed(self) -> bool {
        self.is_wall() || self == Self::Symmetry
    }

    pub(crate) fn is_no_slip(self) -> bool {
        self == Self::NoSlipWall
    }
}

/// The flow at a boundary face, in the solver's units: ρ∞ = |v∞| = 1. Plane flow has zeros for z.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BoundaryFace<S> {
    /// The cell's state at the face, U.
    pub cell: Conserved<S>,
    /// The face's own state, Û.
    pub trace: Conserved<S>,
    /// The case's free stream.
    pub free_stream: Primitive<S>,
    /// The unit normal, out of the domain.
    pub normal: [S; 3],
    /// The face's centroid, in mesh units.
    pub position: [S; 3],
    /// It is 0 in a steady solve.
    pub time: f64,
    /// The gas, which turns conserved variables into primitive ones and back.
    pub gas: Gas,
    /// The numerical flux out of the cell, as on an interior face.
    pub flux: Conserved<S>,
    /// The viscous part of `flux`.
    pub diffusion: Conserved<S>,
    /// The free stream with any vortex, the exact solution, or what lies beyond a patch.
    pub(crate) outside: Conserved<S>,
    /// The flux's factor z on the acoustic impedance.
    pub(crate) impedance: S,
    pub(crate) lift_axis: usize,
    pub(crate) scales: Scales,
    /// Whether τᵈ holds the temperature.
    pub(crate) has_strong_penalty: bool,
}

impl<S: Scalar> BoundaryFace<S> {
    /// The cell's density, velocity and pressure at the face.
    pub fn inside(&self) -> Primitive<S> {
        self.gas.primitive(&self.cell)
    }

    /// 1 for a wave that leaves at this `speed` along the normal, and 0 for one that enters, with a
    /// smooth step between.
    pub fn outgoing(&self, speed: S) -> S {
        smooth_step(speed / (GRAZING_SPEED * self.scales.velocity))
    }
}
