//! The product W⁻¹JᵀW·v.

use super::carry::Uses;
use super::faces::{Bench, Jacobian, Pushes};
use super::slots::{
    CIRCULATION, EXCESS, INPUTS, LOCAL_EQUATIONS, MIXED, MIXED_GRADIENTS, PRIMITIVES, Slots,
    UNKNOWNS, UNLIMITED, is_flow,
};
use super::stages::Base;
use crate::assemble::packet::packets;
use crate::assemble::{Fields, Scheme};
use crate::linear::Real;
use crate::machine::parallel::{self, pieces};
use crate::physics::lanes::LANES;
use crate::physics::scalar::array;
use crate::support::chain::Link;
use crate::support::lens::Tables;

/// All the small Jacobians at one state.
pub(crate) struct Transpose<'a, const D: usize, const N: usize> {
    pub(super) base: Base<'a, D, N>,
    /// Those of each part's packets.
    faces: Vec<Vec<Jacobian>>,
    /// The stages, from the last to the first.
    links: [Vec<Link>; 4],
    uses: Option<Uses<D>>,
    /// The derivatives by every variable of the flow, as of the last product.
    pub(super) tables: Tables,
}

impl<const D: usize, const N: usize> Scheme<D, N> {
    /// What a face's equation is multiplied by to be a sum of fluxes. A face on the axis has no area.
    pub(super) fn span(&self, face: usize) -> f64 {
        let own = &self.grid.faces[face];
        match own.right() {
            Some(_) => self.area(face),
            None => own.area * self.settings.flow.girth(&self.grid.cells[own.left()].centroid),
        }
    }

    /// W, for the equations of one unknown.
    #[inline(always)]
    pub fn size(&self, unknown: usize) -> f64 {
        match unknown.checked_sub(self.grid.cells.len()) {
            Some(face) => self.span(face) / self.global_weight(face),
            None => self.metrics.divisors[unknown],
        }
    }

    /// Those of the equations of one `unknown` that this rank answers for.
    #[inline(always)]
    pub(super) fn own_multipliers<T: Real>(&self, adjoint: &[[T; N]], unknown: usize) -> [f64; N] {
        if self.space.owns(unknown) {
            self.multipliers(&adjoint[unknown].map(T::wide))
        } else {
            [0.0; N]
        }
    }

    /// The multipliers of the equations in the units of fluxes, from a row of an `adjoint`.
    #[inline(always)]
    pub fn multipliers(&self, adjoint: &[f64; N]) -> [f64; N] {
        self.weights.transposed(adjoint)
    }
}

impl<'a, const D: usize, const N: usize> Transpose<'a, D, N> {
    pub fn new(scheme: &'a Scheme<D, N>, state: &'a [[f64; N]]) -> Self {
        let base = Base::new(scheme, state);
        let stages = [base.last(), base.limiter(), base.neighbourly(false), base.pointwise()];
        let links = stages.map(|stage| stage.links(is_flow));
        let faces = parallel::map(&scheme.grid.parts, |part| {
            let mut bench = Bench::new(scheme, state, &base.fields);
            packets(part.faces.clone())
                .map(|faces| bench.differentiate(faces, slots(scheme)))
                .collect()
        });
        let uses = scheme.metrics.stencil.as_ref().map(Uses::of);
        Self { base, faces, links, uses, tables: Tables::default() }
    }

    pub fn fields(&self) -> &Fields<f64, D, N> {
        &self.base.fields
    }

    /// The derivatives by the unknowns, over W, of `adjoint`·WR plus an output that has these `pushes`.
    pub fn product<T: Real>(&mut self, adjoint: &[[T; N]], pushes: &Pushes<D>, out: &mut [[T; N]]) {
        let scheme = self.base.scheme;
        self.pull(&|unknown| scheme.own_multipliers(adjoint, unknown), pushes);
        let (sums, units) =
            (self.tables.make(UNKNOWNS, 0).as_chunks_mut::<N>().0, scheme.weights.units);
        scheme.space.hand_in(sums);
        parallel::update(out, |unknown, out| {
            let per_size = scheme.size(unknown).recip();
            *out = array(|k| T::of(sums[unknown][k] * units[k] * per_size));
        });
    }

    pub(super) fn pull(
        &mut self,
        multipliers: &(impl Fn(usize) -> [f64; N] + Sync),
        pushes: &Pushes<D>,
    ) {
        let (scheme, tables) = (self.base.scheme, &mut self.tables);
        for (table, length) in self.base.tables() {
            parallel::split(tables.make(table, length), |_, values| values.fill(0.0));
        }
        let cells = tables.make(LOCAL_EQUATIONS, 0).as_chunks_mut::<N>().0;
        parallel::update(cells, |cell, row| *row = multipliers(cell));

        let (parts, slots) = (&scheme.grid.parts, slots(scheme));
        let inputs = tables.make(INPUTS, scheme.grid.faces.len() * slots);
        let inputs = pieces(inputs, parts.iter().map(|part| part.faces.len() * slots));
        parallel::map(parts.iter().zip(&self.faces).zip(inputs), |((part, jacobians), inputs)| {
            let (mut scratch, rows) = (Vec::new(), inputs.chunks_mut(LANES * slots));
            for ((faces, jacobian), rows) in packets(part.faces.clone()).zip(jacobians).zip(rows) {
                jacobian.pull((scheme, faces), multipliers, pushes, &mut scratch, rows);
            }
        });
        scheme.carry_back(tables, slots);

        let [last, limiter, neighbourly, pointwise] = &self.links;
        last.iter().chain(limiter).chain(neighbourly).for_each(|link| link.pull(tables));
        if let Some(uses) = &self.uses {
            uses.pull(tables, UNLIMITED, (PRIMITIVES, N));
            if scheme.is_viscous() {
                uses.pull(tables, MIXED_GRADIENTS, (MIXED, D * (N - 1)));
            }
        }
        for (table, _) in [(CIRCULATION, scheme.vortex.is_some()), (EXCESS, scheme.is_closed)]
            .into_iter()
            .filter(|it| it.1)
        {
            scheme.space.ranks.add_up(tables.make(table, 1));
        }
        pointwise.iter().for_each(|link| link.pull(tables));
    }
}

fn slots<const D: usize, const N: usize>(scheme: &Scheme<D, N>) -> usize {
    if scheme.is_viscous() { Slots::<D, N>::VISCOUS } else { Slots::<D, N>::INVISCID }
}
