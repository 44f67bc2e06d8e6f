//! A state, as the judges read it.

use crate::assemble::Scheme;
use crate::physics::boundary::BoundaryKind;
use crate::physics::gas::Primitive;
use crate::physics::scalar::dot;
use crate::post::forces::reference_force;

/// A turbulent boundary layer at the Reynolds numbers of flight dissipates about this part of ρ|v|³
/// on each unit of wall. It is half its skin friction coefficient, less the loss in the wake.
const FRICTION_LOSS: f64 = 0.001;

/// The unknowns with their scheme. As |v∞| = 1, a power that is lost is also a drag.
pub(super) struct Flow<'a, const D: usize, const N: usize> {
    pub scheme: &'a Scheme<D, N>,
    pub state: &'a [[f64; N]],
}

impl<const D: usize, const N: usize> Flow<'_, D, N> {
    pub fn cell(&self, cell: usize) -> Primitive<f64, D> {
        self.scheme.primitive(&self.state[cell])
    }

    pub fn trace(&self, face: usize) -> Primitive<f64, D> {
        self.cell(self.scheme.grid.cells.len() + face)
    }

    pub fn mach(&self, cell: usize) -> f64 {
        let state = self.cell(cell);
        dot(&state.velocity, &state.velocity).sqrt() / self.scheme.model.gas.sound_speed(&state)
    }

    /// The component of a position, a velocity or a normal along the free stream.
    pub fn downstream(&self, vector: &[f64; D]) -> f64 {
        dot(vector, &self.scheme.model.free_stream.velocity)
    }

    /// How far downstream a face lies.
    pub fn station(&self, face: usize) -> f64 {
        self.downstream(&self.scheme.grid.face_centroids[face])
    }

    pub fn faces_of(&self, cell: usize) -> impl Iterator<Item = usize> {
        let grid = &*self.scheme.grid;
        grid.sides.of(cell).iter().map(|&side| grid.across(side).0)
    }

    /// Whether a face lies on a boundary whose condition passes a `test`.
    pub fn is_on(&self, face: usize, test: fn(BoundaryKind) -> bool) -> bool {
        self.scheme.condition(face).is_some_and(|condition| test(condition.kind))
    }

    /// The faces of all walls.
    pub fn walls(&self) -> impl Iterator<Item = usize> {
        let faces = self.scheme.grid.boundary_faces().map(|(face, _)| face);
        faces.filter(|&face| self.is_on(face, BoundaryKind::is_wall))
    }

    /// A force as a coefficient.
    pub fn coefficient(&self, force: f64) -> f64 {
        force / reference_force::<D>(&self.scheme.settings)
    }

    /// The Cd that real friction would add on the slip walls. Whoever left that out accepts an
    /// error of its size.
    pub fn neglected_friction(&self) -> f64 {
        let loss = |face: usize| {
            let Primitive { density, velocity, .. } = self.trace(face);
            density * dot(&velocity, &velocity).powf(1.5) * self.scheme.area(face)
        };
        self.coefficient(FRICTION_LOSS * self.walls().map(loss).sum::<f64>())
    }
}
