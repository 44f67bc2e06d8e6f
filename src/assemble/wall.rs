//! What the flow does at boundaries.

use super::packet::Packet;
use super::{Fields, Scheme, values};
use crate::physics::lanes::{LANES, get};
use crate::physics::model::Model;
use crate::physics::number::Number;
use crate::physics::scalar::{Over, Scalar, array, dot};
use crate::physics::state::State;
use crate::support::lens::{Lens, Plain};

/// The stresses and the heat that the flow puts on a boundary face.
pub(crate) struct WallLoad<S, const D: usize> {
    /// Less the free stream's.
    pub pressure: S,
    /// The viscous force on a unit of area.
    pub traction: [S; D],
    pub heat_flux: S,
    normal: [S; D],
}

impl<S: Scalar, const D: usize> WallLoad<S, D> {
    /// The whole force on a unit of area.
    pub fn push(&self) -> [S; D] {
        array(|i| self.pressure * self.normal[i] + self.traction[i])
    }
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
            packet.inputs.load((self, &Plain), faces.iter().copied(), &values(state), fields, true);
            packet.evaluate(self, &self.model, faces.iter().copied(), false);
            let mass = |lane: usize| packet.flux[0][0].get(lane) * self.area(faces[lane]);
            (0..faces.len()).map(mass).sum::<f64>()
        };
        faces.chunks(LANES).map(through).sum()
    }

    /// The loads on boundary faces. `fields` must be up to date with the unknowns.
    pub fn wall_loads<S: Number + Over<L::Number>, L: Lens>(
        &self,
        lens: &L,
        model: &Model<S, D>,
        unknown: &impl Fn(usize) -> State<S, D, N>,
        fields: &Fields<S, D, N>,
        faces: &[usize],
    ) -> Vec<WallLoad<S, D>> {
        let (mut packet, mut loads) = (Packet::<S, D, N>::new(), Vec::with_capacity(faces.len()));
        for faces in faces.chunks(LANES) {
            packet.inputs.load((self, lens), faces.iter().copied(), unknown, fields, true);
            packet.evaluate(self, model, faces.iter().copied(), false);
            loads.extend(
                (0..faces.len()).map(|lane| packet.wall_load(self, model, lane, faces[lane])),
            );
        }
        loads
    }
}

impl<S: Number, const D: usize, const N: usize> Packet<S, D, N> {
    /// The load on the boundary `face` in a `lane`, once that is evaluated.
    pub(super) fn wall_load(
        &self,
        scheme: &Scheme<D, N>,
        model: &Model<S, D>,
        lane: usize,
        face: usize,
    ) -> WallLoad<S, D> {
        // The paper's fluxes report the trace's pressure. The others report their own push, which is
        // what conserves momentum, and gives a drag that is several times more accurate.
        let is_papers = !scheme.flux.is_rebalanced && !scheme.flux.has_two_states();
        let [trace, flux, diffusion] = [&self.inputs.trace, &self.flux[0], &self.diffusion]
            .map(|lanes| State::<S, D, N>(get(lanes, lane)).gas());
        let (trace, normal) = (model.gas.primitive(&trace), get(&self.inputs.normal, lane));
        let (pressure, traction) = match is_papers {
            true => (trace.pressure, diffusion.momentum),
            false => {
                let pressure = dot(&(flux - diffusion).momentum, &normal);
                (pressure, array(|i| flux.momentum[i] - pressure * normal[i]))
            }
        };
        let (sticks, zero) =
            (scheme.condition(face).is_some_and(|it| it.kind.is_no_slip()), S::from(0.0));
        WallLoad {
            pressure: pressure - model.free_stream.pressure,
            traction: if sticks { traction } else { [zero; D] },
            heat_flux: if sticks {
                flux.energy - dot(&trace.velocity, &flux.momentum)
            } else {
                zero
            },
            normal,
        }
    }
}
