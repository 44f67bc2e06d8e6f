//! A boundary face as its condition sees it: where it lies, and what is beyond it.

use super::circulation::Vortex;
use super::metrics::has_strong_penalty;
use super::scheme::Scheme;
use super::settings::Settings;
use crate::mesh::grid::{Grid, difference};
use crate::physics::boundary::{BoundaryFace, Condition};
use crate::physics::gas::{Conserved, Primitive, resized};
use crate::physics::model::Model;
use crate::physics::scalar::{Over, Scalar, lifted};
use crate::physics::state::State;
use crate::physics::vortex::with_vortex;
use crate::scheme::global::{Border, scalar_trace};
use crate::support::lens::{Lens, Plain};

/// Where a boundary face lies, and what is felt there of the far field's vortex.
pub(super) struct Place<S, const D: usize> {
    pub normal: [S; D],
    pub position: [S; D],
    pub from_vortex: [S; D],
    pub circulation: S,
}

impl<const D: usize, const N: usize> Scheme<D, N> {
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
    pub(super) fn outside<S: Scalar>(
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

pub(super) fn boundary_face<S: Scalar, const D: usize>(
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
