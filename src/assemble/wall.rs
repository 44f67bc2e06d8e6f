//! What the flow does at boundaries.

use super::packet::Packet;
use super::{Fields, Scheme, values};
use crate::physics::model::Model;
use crate::physics::number::{LANES, Number};
use crate::physics::scalar::{array, dot};
use crate::physics::state::State;

/// The stresses and the heat that the flow puts on a boundary face.
pub(crate) struct WallLoad<S, const D: usize> {
    /// Less the free stream's.
    pub pressure: S,
    /// The viscous force on a unit of area.
    pub traction: [S; D],
    pub heat_flux: S,
}

impl<const D: usize, const N: usize> Scheme<D, N> {
    /// The mass that leaves through boundary faces in unit time.
    pub fn mass_flow(
        &self,
        state: &[[f64; N]],
        fields: &Fields<f64, D, N>,
        faces: &[usize],
    ) -> f64 {
        let mut packet = Packet::<f64, D, N>::new();
        let through = |faces: &[usize]| {
            packet.inputs.load(self, faces.iter().copied(), &values(state), fields, true);
            packet.evaluate(self, &self.model, faces.iter().copied(), false);
            faces
                .iter()
                .zip(packet.flux[0][0])
                .map(|(&face, flux)| flux * self.area(face))
                .sum::<f64>()
        };
        faces.chunks(LANES).map(through).sum()
    }

    /// The loads on boundary faces. `fields` must be up to date with the unknowns.
    pub fn wall_loads<S: Number>(
        &self,
        model: &Model<S, D>,
        unknown: &impl Fn(usize) -> State<S, D, N>,
        fields: &Fields<S, D, N>,
        faces: &[usize],
    ) -> Vec<WallLoad<S, D>> {
        let (mut packet, mut loads) = (Packet::<S, D, N>::new(), Vec::with_capacity(faces.len()));
        // The paper's fluxes report the trace's pressure. The others report their own push, which is
        // what conserves momentum, and gives a drag that is several times more accurate.
        let is_papers = !self.flux.is_rebalanced && !self.flux.has_two_states();
        for faces in faces.chunks(LANES) {
            if self.is_viscous() || !is_papers {
                packet.inputs.load(self, faces.iter().copied(), unknown, fields, true);
                packet.evaluate(self, model, faces.iter().copied(), false);
            }
            loads.extend(faces.iter().enumerate().map(|(lane, &face)| {
                let trace = model.gas.primitive(&unknown(self.grid.cells.len() + face).gas());
                let sticks = self.condition(face).is_some_and(|it| it.kind.is_no_slip());
                let push =
                    array::<S, D>(|i| packet.flux[0][i + 1][lane] - packet.diffusion[i + 1][lane]);
                let pressure = if is_papers {
                    trace.pressure
                } else {
                    dot(&push, &self.grid.faces[face].normal)
                };
                let work = dot(&trace.velocity, &array::<S, D>(|i| packet.flux[0][i + 1][lane]));
                let drag = |i: usize| match is_papers {
                    true => packet.diffusion[i + 1][lane],
                    false => {
                        packet.flux[0][i + 1][lane] - pressure * self.grid.faces[face].normal[i]
                    }
                };
                WallLoad {
                    pressure: pressure - model.free_stream.pressure,
                    traction: array(|i| if sticks { drag(i) } else { S::from(0.0) }),
                    heat_flux: if sticks {
                        packet.flux[0][D + 1][lane] - work
                    } else {
                        S::from(0.0)
                    },
                }
            }));
        }
        loads
    }
}
