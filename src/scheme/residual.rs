//! The residual: one text for its values and for its products J·v.

use num_dual::Dual64;

use super::packet::{Packet, packets};
use super::{Fields, Scheme};
use crate::linear::{Real, add_scaled, zeros};
use crate::machine::parallel::{self, pieces};
use crate::machine::simd::vectorised;
use crate::physics::flux::Number;
use crate::physics::gas::Conserved;
use crate::physics::model::Model;
use crate::physics::scalar::array;

/// Memory that evaluations reuse.
pub(crate) struct Workspace<S, const D: usize, const N: usize> {
    /// As of the last evaluation.
    pub fields: Fields<S, D, N>,
    /// The flux out of each cell. Its terms nearly cancel, so it is summed in double precision.
    outflow: Vec<[f64; N]>,
}

impl<S: Number, const D: usize, const N: usize> Workspace<S, D, N> {
    pub fn new(scheme: &Scheme<D, N>) -> Self {
        Self { fields: Fields::new(), outflow: zeros(scheme.grid.cells.len()) }
    }

    /// Frees what the next evaluation can allocate again. The fields stay.
    pub fn shrink(&mut self) {
        self.outflow = Vec::new();
    }

    /// Frees the fields too.
    pub fn clear(&mut self) {
        *self = Self { fields: Fields::new(), outflow: Vec::new() };
    }
}

/// The point at which the residual is differentiated, and how.
#[derive(Clone, Copy)]
pub(crate) struct Linearisation<'a, const D: usize, const N: usize> {
    pub state: &'a [[f64; N]],
    /// It may carry derivatives of the Mach number and the incidence.
    pub model: Model<Dual64, D>,
    /// Whether τ is held fixed.
    pub frozen: bool,
    /// Whether a second-order scheme reconstructs. Without that its Jacobian is that of the blocks.
    pub reconstruct: bool,
}

impl<const D: usize, const N: usize> Scheme<'_, D, N> {
    /// R(`state`): the local equation of each cell, then the global equation of each face.
    pub fn residual(
        &self,
        state: &[[f64; N]],
        work: &mut Workspace<f64, D, N>,
        out: &mut [[f64; N]],
    ) {
        let unknown = |i: usize| Conserved::from_fn(|k| state[i][k]);
        self.evaluate(&self.model, false, true, &unknown, work, out);
    }

    /// The exact linearisation about `state`.
    pub fn at<'a>(&self, state: &'a [[f64; N]]) -> Linearisation<'a, D, N> {
        Linearisation { state, model: self.dual_model(0.0, 0.0), frozen: false, reconstruct: true }
    }

    /// J·`change`, from one pass of the residual over dual numbers. Either vector may end after its
    /// cells: the traces then do not change, or their equations are left out.
    pub fn product<T: Real>(
        &self,
        at: &Linearisation<D, N>,
        change: &[[T; N]],
        work: &mut Workspace<Dual64, D, N>,
        out: &mut [[T; N]],
    ) {
        self.evaluate(
            &at.model,
            at.frozen,
            at.reconstruct,
            &self.seeded(at.state, change),
            work,
            out,
        );
    }

    /// `state` plus `step` times a change.
    pub fn moved<T: Real>(
        &self,
        state: &[[f64; N]],
        change: &[[T; N]],
        step: f64,
    ) -> Vec<[f64; N]> {
        let moved = |(state, change): (&[f64; N], &[T; N])| {
            array(|k| state[k] + step * change[k].wide() * self.units[k])
        };
        state.iter().zip(change).map(moved).collect()
    }

    /// The unknowns as dual numbers whose derivatives are `change`.
    pub fn seeded<T: Real>(
        &self,
        state: &[[f64; N]],
        change: &[[T; N]],
    ) -> impl Fn(usize) -> Conserved<Dual64, D> + Sync {
        let units = self.units;
        move |i| {
            let change = change.get(i).copied().unwrap_or([T::default(); N]);
            Conserved::from_fn(|k| Dual64::new(state[i][k], change[k].wide() * units[k]))
        }
    }

    fn evaluate<S: Number, T: Real>(
        &self,
        model: &Model<S, D>,
        frozen: bool,
        reconstruct: bool,
        unknown: &(impl Fn(usize) -> Conserved<S, D> + Sync),
        work: &mut Workspace<S, D, N>,
        out: &mut [[T; N]],
    ) {
        let grid = self.grid;
        self.update_mixed(unknown, &mut work.fields);
        self.update_shocks(unknown, &mut work.fields, reconstruct);
        if let Some(vortex) = &self.vortex {
            let circulation = vortex.circulation(grid, model, unknown);
            work.fields.circulation =
                if reconstruct { circulation } else { S::from(circulation.re()) };
        }
        if reconstruct {
            self.update_gradients(unknown, &mut work.fields);
        }
        if work.outflow.is_empty() {
            work.outflow = zeros(grid.cells.len());
        }
        let (local, global) = out.split_at_mut(grid.cells.len());
        let outflow = pieces(&mut work.outflow, grid.parts.iter().map(|part| part.cells.len()));
        let wanted = usize::from(!global.is_empty());
        let global = pieces(global, grid.parts.iter().map(|part| wanted * part.faces.len()));
        let fields = &work.fields;

        // Each part sums into its own cells, and hands back the fluxes of other parts' cells.
        let exports = parallel::map(
            grid.parts.iter().zip(outflow.zip(global)),
            |(part, (outflow, global))| {
                let (mut packet, mut exports) = (Packet::<S, D, N>::new(), Vec::new());
                outflow.fill([0.0; N]);
                vectorised(
                    #[inline(always)]
                    || {
                        for faces in packets(part.faces.clone()) {
                            packet.load(self, faces.clone(), unknown, fields, reconstruct);
                            if reconstruct {
                                for next in &grid.faces
                                    [faces.end..part.faces.end.min(faces.end + faces.len())]
                                {
                                    fields.prefetch(next.cells()[1]);
                                }
                            }
                            packet.evaluate(self, model, faces.clone(), frozen);
                            for (lane, index) in faces.enumerate() {
                                let face = &grid.faces[index];
                                let flux =
                                    |side: usize| array(|k| packet.flux[side][k][lane].result());
                                add_scaled(
                                    &mut outflow[face.left() - part.cells.start],
                                    face.area,
                                    &flux(0),
                                );
                                match face.right() {
                                    Some(right) if right < part.cells.end => add_scaled(
                                        &mut outflow[right - part.cells.start],
                                        face.area,
                                        &flux(1),
                                    ),
                                    Some(right) => exports.push((right, face.area, flux(1))),
                                    None => {}
                                }
                                // The sign gives the face's equation a positive diagonal, like the cell's.
                                if let Some(global) = global.get_mut(index - part.faces.start) {
                                    let weight = -self.global_weight(index);
                                    *global = array(|k| {
                                        let balance = |j: usize| packet.balance[j][lane].result();
                                        T::of(self.weights.component(k, balance) * weight)
                                    });
                                }
                            }
                        }
                    },
                );
                exports
            },
        );
        for (cell, area, flux) in exports.into_iter().flatten() {
            add_scaled(&mut work.outflow[cell], area, &flux);
        }
        for (outflow, source) in work.outflow.iter_mut().zip(&self.sources) {
            *outflow = array(|k| outflow[k] - S::from(source.get(k)).result());
        }
        parallel::update(local, |cell, local| {
            let (outflow, per_area) = (&work.outflow[cell], self.divisors[cell].recip());
            *local = array(|k| T::of(self.weights.component(k, |j| outflow[j]) * per_area));
        });
    }
}
