//! The residual: one text for its values and for its products J·v.

use num_dual::Dual64;

use super::fields::Fields;
use super::packet::{Packet, packets};
use super::scheme::{Scheme, values};
use crate::linear::Real;
use crate::machine::parallel::{self, pieces};

use crate::mesh::grid::Part;
use crate::physics::lanes::get;
use crate::physics::model::Model;
use crate::physics::number::Number;
use crate::physics::scalar::{Over, array};
use crate::physics::state::State;
use crate::scheme::local;
use crate::support::lens::{Lens, Plain, Probe, Tables};

/// Memory that evaluations reuse.
pub(crate) struct Workspace<S, const D: usize, const N: usize> {
    /// As of the last evaluation.
    pub fields: Fields<S, D, N>,
    /// The flux out of each cell. Its terms nearly cancel, so it is summed in double precision.
    outflow: Vec<State<f64, D, N>>,
}

impl<S: Number, const D: usize, const N: usize> Workspace<S, D, N> {
    pub fn new() -> Self {
        Self { fields: Fields::new(), outflow: Vec::new() }
    }

    /// Frees what the next evaluation can allocate again. The fields stay.
    pub fn shrink(&mut self) {
        self.outflow = Vec::new();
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

/// How to evaluate: see [`Linearisation`].
#[derive(Clone, Copy)]
struct How<'a, S, const D: usize> {
    model: &'a Model<S, D>,
    frozen: bool,
    reconstruct: bool,
    /// Whether a face's two cells share the mean of their fluxes. They agree once its equation holds.
    shares: bool,
}

impl<const D: usize, const N: usize> Scheme<D, N> {
    /// R(`state`): the local equation of each cell, then the global equation of each face.
    pub fn residual(
        &self,
        state: &[[f64; N]],
        work: &mut Workspace<f64, D, N>,
        out: &mut [[f64; N]],
    ) {
        let how = How { model: &self.model, frozen: false, reconstruct: true, shares: false };
        self.evaluate(&Plain, how, &values(state), work, out);
    }

    /// The cells after a time step that has the fluxes of `state`. However roughly that solves the step,
    /// they have gained just what has crossed the boundaries.
    pub fn conserved(&self, state: &[[f64; N]], work: &mut Workspace<f64, D, N>) -> Vec<[f64; N]> {
        let how = How { model: &self.model, frozen: false, reconstruct: true, shares: true };
        let mut cells = crate::linear::zeros(self.grid.cells.len());
        self.evaluate(&Plain, how, &values(state), work, &mut cells);
        parallel::update(&mut cells, |cell, own| *own = self.balanced(cell, &state[cell], own));
        cells
    }

    /// The same, with memory of its own.
    pub fn residual_of(&self, state: &[[f64; N]]) -> Vec<[f64; N]> {
        let mut residual = crate::linear::zeros(state.len());
        self.residual(state, &mut Workspace::new(), &mut residual);
        residual
    }

    /// What leaves each cell less its source, unweighted, if each face passes the mean of its two fluxes.
    pub fn imbalance(&self, state: &[[f64; N]], work: &mut Workspace<f64, D, N>) -> Vec<[f64; N]> {
        let how = How { model: &self.model, frozen: false, reconstruct: true, shares: true };
        let mut cells = crate::linear::zeros(self.grid.cells.len());
        self.evaluate(&Plain, how, &values(state), work, &mut cells);
        parallel::update(&mut cells, |cell, own| {
            *own = self.weights.flux(own).map(|flux| flux * self.metrics.divisors[cell]);
        });
        cells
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
            &Plain,
            How { model: &at.model, frozen: at.frozen, reconstruct: at.reconstruct, shares: false },
            &self.seeded(at.state, change),
            work,
            out,
        );
    }

    /// The derivative of R(`state`) as the grid's shape changes along the `tangents`.
    pub fn along_shape(&self, state: &[[f64; N]], tangents: &Tables) -> Vec<[f64; N]> {
        let (model, mut out) = (self.dual_model(0.0, 0.0), crate::linear::zeros(state.len()));
        let how = How { model: &model, frozen: false, reconstruct: true, shares: false };
        let unknown = self.seeded::<f64>(state, &[]);
        self.evaluate(&Probe::Along(tangents), how, &unknown, &mut Workspace::new(), &mut out);
        out
    }

    /// `state` plus `step` times a change.
    pub fn moved<T: Real>(
        &self,
        state: &[[f64; N]],
        change: &[[T; N]],
        step: f64,
    ) -> Vec<[f64; N]> {
        let moved = |(state, change): (&[f64; N], &[T; N])| {
            array(|k| state[k] + step * change[k].wide() * self.weights.units[k])
        };
        state.iter().zip(change).map(moved).collect()
    }

    /// The unknowns as dual numbers whose derivatives are `change`.
    pub fn seeded<T: Real>(
        &self,
        state: &[[f64; N]],
        change: &[[T; N]],
    ) -> impl Fn(usize) -> State<Dual64, D, N> + Sync {
        let units = self.weights.units;
        move |i| {
            let change = change.get(i).copied().unwrap_or([T::default(); N]);
            State(array(|k| Dual64::new(state[i][k], change[k].wide() * units[k])))
        }
    }

    fn evaluate<S: Number + Over<L::Number>, L: Lens, T: Real>(
        &self,
        lens: &L,
        how: How<S, D>,
        unknown: &(impl Fn(usize) -> State<S, D, N> + Sync),
        work: &mut Workspace<S, D, N>,
        out: &mut [[T; N]],
    ) {
        let (grid, How { model, reconstruct, .. }) = (&*self.grid, how);
        self.update_fields(lens, model, unknown, &mut work.fields, reconstruct);
        if work.outflow.is_empty() {
            work.outflow = parallel::collect(grid.cells.len(), |_| State([0.0; N]));
        }
        let ((cells, faces), fields) = (out.split_at_mut(grid.cells.len()), &work.fields);
        let outflow = pieces(&mut work.outflow, grid.parts.iter().map(|part| part.cells.len()));
        let wanted = usize::from(!faces.is_empty());
        let faces = pieces(faces, grid.parts.iter().map(|part| wanted * part.faces.len()));
        let exports = parallel::map(grid.parts.iter().zip(outflow.zip(faces)), |(part, out)| {
            L::run(
                &mut (),
                #[inline(always)]
                |()| self.sweep(lens, part, how, unknown, fields, out),
            )
        });
        for (cell, term) in exports.into_iter().flatten() {
            work.outflow[cell] = work.outflow[cell] + term;
        }
        parallel::update(cells, |cell, equation| {
            let mut sum = work.outflow[cell];
            self.inner_terms(
                (lens, model, cell),
                || unknown(cell),
                || fields.mixed(cell),
                || fields.excess,
                |term| sum = sum + term.map(S::result),
            );
            if let Some(forcing) = self.forcing.get(cell) {
                sum = local::local(sum, forcing.map(|term| S::from(term).result()));
            }
            let per_area = self.metrics.divisors[cell].recip();
            *equation = array(|k| T::of(self.weights.component(k, |j| sum.0[j]) * per_area));
        });
    }

    /// Sets the global equations of a part's faces, and sums their fluxes into its cells' `outflow`.
    /// Returns those for the cells of other parts.
    #[inline(always)]
    fn sweep<S: Number + Over<L::Number>, L: Lens, T: Real>(
        &self,
        lens: &L,
        part: &Part,
        How { model, frozen, reconstruct, shares }: How<S, D>,
        unknown: &impl Fn(usize) -> State<S, D, N>,
        fields: &Fields<S, D, N>,
        (outflow, global): (&mut [State<f64, D, N>], &mut [[T; N]]),
    ) -> Vec<(usize, State<f64, D, N>)> {
        let (grid, mut packet, mut exports) = (&*self.grid, Packet::<S, D, N>::new(), Vec::new());
        outflow.fill(State([0.0; N]));
        for faces in packets(part.faces.clone()) {
            packet.inputs.load((self, lens), faces.clone(), unknown, fields, reconstruct);
            if reconstruct {
                for next in &grid.faces[faces.end..part.faces.end.min(faces.end + faces.len())] {
                    fields.prefetch(next.cells()[1]);
                }
            }
            packet.evaluate(self, model, faces.clone(), frozen);
            if shares {
                packet.share(grid, faces.clone());
            }
            for (lane, index) in faces.enumerate() {
                let (face, area) = (&grid.faces[index], self.area_through(lens, index));
                let term = |side: usize| {
                    local::face(area, &State(get(&packet.flux[side], lane))).map(S::result)
                };
                let left = &mut outflow[face.left() - part.cells.start];
                *left = *left + term(0);
                match face.right().map(|right| (right, outflow.get_mut(right - part.cells.start))) {
                    Some((_, Some(outflow))) => *outflow = *outflow + term(1),
                    Some((right, None)) => exports.push((right, term(1))),
                    None => {}
                }
                // The sign gives the face's equation a positive diagonal, like the cell's.
                if let Some(global) = global.get_mut(index - part.faces.start) {
                    let weight = -self.global_weight(index);
                    let balance = |j: usize| packet.balance[j].get(lane).result();
                    *global = array(|k| T::of(self.weights.component(k, balance) * weight));
                }
            }
        }
        exports
    }
}
