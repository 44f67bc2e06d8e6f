//! Derivatives by the positions of the mesh's nodes.

use std::cell::RefCell;

use num_dual::Dual64;

use super::faces::{Bench, Pushes};
use super::product::Transpose;
use super::slots::{FORCES, INPUTS, Slots, is_flow};
use crate::assemble::gather::Inputs;
use crate::assemble::packet::packets;
use crate::assemble::{Fields, Scheme};
use crate::machine::parallel::{self, pieces};
use crate::mesh::grid::Numbering;
use crate::mesh::{Mesh, NODES, Walls};
use crate::physics::lanes::LANES;
use crate::support::chain::Stage;
use crate::support::lens::{Plain, Probe, Tables};

/// How all of a scheme's geometry follows from the nodes of its mesh.
pub(crate) struct Shape<'a, const D: usize, const N: usize> {
    scheme: &'a Scheme<D, N>,
    mesh: &'a Mesh,
    numbering: &'a Numbering,
    walls: Walls<'a>,
}

impl<'a, const D: usize, const N: usize> Shape<'a, D, N> {
    pub fn new(scheme: &'a Scheme<D, N>, mesh: &'a Mesh, numbering: &'a Numbering) -> Self {
        let walls =
            Walls::new(mesh, &scheme.settings.no_slip_faces(mesh), &scheme.settings.periodic);
        Self { scheme, mesh, numbering, walls }
    }

    fn stages(&self) -> Vec<Stage<'_>> {
        let Scheme { grid, settings, metrics, model, .. } = self.scheme;
        let own = grid.stages((self.mesh, self.numbering, settings.flow.length), &self.walls);
        own.into_iter().chain(metrics.stages(grid, settings, model.scales)).collect()
    }

    /// The geometry's derivatives as the nodes move along a `displacement`.
    pub fn tangents(&self, displacement: &[[f64; 3]]) -> Tables {
        let mut tangents = Tables::default();
        *tangents.make(NODES, 0) = displacement.as_flattened().to_vec();
        self.stages().iter().for_each(|stage| stage.push(&mut tangents));
        tangents
    }

    /// For each of some `outputs`: the derivatives by the nodes of that output plus its adjoint times WR.
    ///
    /// An output is the place of a force, its adjoint and its pushes. `forces` gives a face's parts in the
    /// forces, for the push that it has.
    pub fn gradients(
        &self,
        mut transpose: Transpose<D, N>,
        outputs: &[(usize, &[[f64; N]], &Pushes<D>)],
        forces: &(dyn Fn(&Probe, usize) -> [Dual64; 3] + Sync),
    ) -> Vec<Vec<[f64; 3]>> {
        let (scheme, slots) = (self.scheme, Slots::<D, N>::ALL);
        let mut sets = Vec::from_iter(outputs.iter().map(|&(force, adjoint, pushes)| {
            transpose.pull(&|unknown| scheme.own_multipliers(adjoint, unknown), pushes);
            let mut set = std::mem::take(&mut transpose.tables);
            *set.make(INPUTS, 0) = Vec::new();
            set.add((FORCES, force), 1.0);
            set
        }));
        let base = { transpose }.base;
        let is_shape = |table| !is_flow(table);

        // The faces' Jacobians are found again, now by their geometry too.
        let (parts, mut inputs) = (&scheme.grid.parts, Vec::new());
        inputs.resize_with(parts.len(), Vec::new);
        for set in &mut sets {
            let all = set.make(INPUTS, scheme.grid.faces.len() * slots);
            let pieces = pieces(all, parts.iter().map(|part| part.faces.len() * slots));
            inputs
                .iter_mut()
                .zip(pieces)
                .for_each(|(own, piece)| own.push(piece.chunks_mut(LANES * slots)));
        }
        parallel::map(parts.iter().zip(inputs), |(part, mut inputs)| {
            let (mut bench, mut scratch) =
                (Bench::new(scheme, base.state, &base.fields), Vec::new());
            for faces in packets(part.faces.clone()) {
                let jacobian = bench.differentiate(faces.clone(), slots);
                for (&(_, adjoint, pushes), rows) in
                    outputs.iter().zip(inputs.iter_mut().flat_map(Iterator::next))
                {
                    let multipliers = |unknown: usize| scheme.own_multipliers(adjoint, unknown);
                    jacobian.pull(
                        (scheme, faces.clone()),
                        &multipliers,
                        pushes,
                        &mut scratch,
                        rows,
                    );
                }
            }
        });
        let (unknown, mut fields) = (scheme.seeded::<f64>(base.state, &[]), Fields::new());
        scheme.update_fields(&Plain, &base.model, &unknown, &mut fields, true);
        let gather = Stage::new(scheme.grid.faces.len().div_ceil(LANES), |packet, visit| {
            let inputs = RefCell::new(Box::new(Inputs::<Dual64, D, N>::zero()));
            for face in (packet * LANES..scheme.grid.faces.len()).take(LANES) {
                visit(&|lens, out| {
                    let mut inputs = inputs.borrow_mut();
                    inputs.load((scheme, lens), std::iter::once(face), &unknown, &fields, true);
                    Slots::each(&mut inputs, |slot, lanes| {
                        out.row(INPUTS, face * slots + slot, &[lanes.get(0)])
                    });
                    out.row(
                        INPUTS,
                        face * slots + Slots::<D, N>::AREA,
                        &[scheme.area_through(lens, face)],
                    );
                });
            }
        });
        gather.pull(&mut sets, is_shape);
        sets.iter_mut().for_each(|set| *set.make(INPUTS, 0) = Vec::new());

        let walls = outputs.first().map_or(&[][..], |output| output.2);
        let direct = Stage::new(walls.len(), |wall, visit| {
            visit(&|lens, out| out.row(FORCES, 0, &forces(lens, walls[wall].0)));
        });
        let flow = [direct, base.last(), base.limiter(), base.neighbourly(true), base.pointwise()];
        for stage in flow.into_iter().chain(self.stages().into_iter().rev()) {
            stage.pull(&mut sets, is_shape);
        }
        let by_nodes = |mut set: Tables| {
            let sums = set.make(NODES, 3 * self.mesh.nodes().len());
            scheme.space.ranks.add_up(sums);
            sums.as_chunks().0.to_vec()
        };
        sets.into_iter().map(by_nodes).collect()
    }
}
