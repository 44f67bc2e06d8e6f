//! What the faces need from each cell: its mixed variables, and at second order its gradients.

use super::Scheme;

use crate::machine::parallel;
use crate::machine::simd::prefetch_all;
use crate::mesh::grid::{Stencil, difference};
use crate::physics::gas::{Conserved, Primitive};
use crate::physics::scalar::{Scalar, array, dot};
use crate::physics::viscous::Mixed;

/// The limiter halves a gradient if the neighbours' pressures miss its plane by this part of the
/// pressure. Less smears shocks and adds drag at leading edges; more lets shocks overshoot.
const SHOCK_MISFIT: f64 = 0.035;

/// Values in each cell that follow explicitly from the unknowns.
pub(crate) struct Fields<S, const D: usize, const N: usize> {
    /// In viscous flow.
    pub mixed: Vec<Mixed<S, D>>,
    /// For a flux that senses shocks: the sum of the squared relative jumps of pressure round the cell.
    pub shocks: Vec<S>,
    pressures: Vec<S>,
    /// For a far field with a vortex.
    pub circulation: S,
    /// At second order: density, velocity and pressure.
    primitives: Vec<[S; N]>,
    /// At second order: their limited derivatives along each axis.
    gradients: Vec<[[S; N]; D]>,
    /// In viscous flow at second order: the mixed variables' derivatives along each axis.
    mixed_gradients: Vec<[Mixed<S, D>; D]>,
}

impl<S: Scalar, const D: usize, const N: usize> Fields<S, D, N> {
    pub fn new() -> Self {
        Self {
            mixed: Vec::new(),
            shocks: Vec::new(),
            pressures: Vec::new(),
            circulation: S::from(0.0),
            primitives: Vec::new(),
            gradients: Vec::new(),
            mixed_gradients: Vec::new(),
        }
    }

    /// Asks for a cell's values ahead of their use.
    #[inline(always)]
    pub(super) fn prefetch(&self, cell: usize) {
        self.mixed.get(cell).into_iter().for_each(prefetch_all);
        self.primitives.get(cell).into_iter().for_each(prefetch_all);
        self.gradients.get(cell).into_iter().for_each(prefetch_all);
        self.mixed_gradients.get(cell).into_iter().for_each(prefetch_all);
    }
}

/// Sets each of `count` values, in parallel and with vector instructions.
fn tabulate<T: Copy + Send + Sync>(
    values: &mut Vec<T>,
    count: usize,
    zero: T,
    value: impl Fn(usize) -> T + Sync,
) {
    if values.len() != count {
        *values = parallel::collect(count, |_| zero);
    }
    parallel::update_vectorised(
        values,
        #[inline(always)]
        |index, slot| *slot = value(index),
    );
}

impl<const D: usize, const N: usize> Scheme<'_, D, N> {
    /// Brings `fields` up to date with the unknowns.
    pub fn update_fields<S: Scalar>(
        &self,
        unknown: &(impl Fn(usize) -> Conserved<S, D> + Sync),
        fields: &mut Fields<S, D, N>,
    ) {
        self.update_mixed(unknown, fields);
        self.update_shocks(unknown, fields, true);
        self.update_gradients(unknown, fields);
    }

    /// The sensor reaches beyond a face's two cells, so the blocks leave out its derivative, as they
    /// do the reconstruction's. It has one only if `varying`.
    pub(super) fn update_shocks<S: Scalar>(
        &self,
        unknown: &(impl Fn(usize) -> Conserved<S, D> + Sync),
        fields: &mut Fields<S, D, N>,
        varying: bool,
    ) {
        if !self.flux.senses_shocks() {
            return;
        }
        let (cells, gas, zero) = (self.grid.cells.len(), self.model.gas, S::from(0.0));
        tabulate(
            &mut fields.pressures,
            cells,
            zero,
            #[inline(always)]
            |cell| {
                let pressure = gas.primitive(&unknown(cell)).pressure;
                if varying { pressure } else { S::from(pressure.re()) }
            },
        );
        let pressures = &fields.pressures;
        tabulate(
            &mut fields.shocks,
            cells,
            zero,
            #[inline(always)]
            |cell| {
                let (own, mut sum) = (pressures[cell], zero);
                for other in self.grid.neighbours(cell) {
                    let jump = (pressures[other] - own) / (pressures[other] + own);
                    sum += jump * jump;
                }
                sum
            },
        );
    }

    pub(super) fn update_mixed<S: Scalar>(
        &self,
        unknown: &(impl Fn(usize) -> Conserved<S, D> + Sync),
        fields: &mut Fields<S, D, N>,
    ) {
        let (cells, zero) = (self.grid.cells.len(), S::from(0.0));
        if self.is_viscous() {
            tabulate(
                &mut fields.mixed,
                cells,
                Mixed::from_fn(|_| zero),
                #[inline(always)]
                |cell| {
                    let mut sum = Mixed::from_fn(|_| S::from(0.0));
                    for &side in self.grid.sides.of(cell) {
                        let term = self.mixed_term(cell, side, &unknown(cells + side as usize / 2));
                        sum = Mixed::from_fn(|k| sum.get(k) + term.get(k));
                    }
                    sum
                },
            );
        }
    }

    pub(super) fn update_gradients<S: Scalar>(
        &self,
        unknown: &(impl Fn(usize) -> Conserved<S, D> + Sync),
        fields: &mut Fields<S, D, N>,
    ) {
        let (cells, gas, zero) = (self.grid.cells.len(), self.model.gas, S::from(0.0));
        if let Some(stencil) = &self.stencil {
            tabulate(
                &mut fields.primitives,
                cells,
                [zero; N],
                #[inline(always)]
                |cell| gas.primitive(&unknown(cell)).to_array(),
            );
            let primitives = &fields.primitives;
            tabulate(
                &mut fields.gradients,
                cells,
                [[zero; N]; D],
                #[inline(always)]
                |cell| {
                    let gradient = self.gradient(stencil, primitives, cell);
                    let limiter = self.limiter(stencil, primitives, cell, &gradient);
                    array(
                        #[inline(always)]
                        |i| array(|k| gradient[i][k] * limiter),
                    )
                },
            );
            // An agglomerated cell's mixed variables are too rough to differentiate.
            if self.is_viscous() && !self.grid.agglomerated {
                let mixed = &fields.mixed;
                tabulate(
                    &mut fields.mixed_gradients,
                    cells,
                    [Mixed::from_fn(|_| zero); D],
                    #[inline(always)]
                    |cell| self.mixed_gradient(stencil, mixed, cell),
                );
            }
        }
    }

    /// One side's term in the local equations for its cell's mixed variables.
    #[inline(always)]
    pub(super) fn mixed_term<S: Scalar>(
        &self,
        cell: usize,
        side: u32,
        trace: &Conserved<S, D>,
    ) -> Mixed<S, D> {
        let (trace, volume) =
            (self.model.gas.primitive(trace), self.grid.cells[cell].volume.recip());
        let mut weight = self.grid.area_vector(side).map(|component| component * volume);
        if let Some(rows) = self.warp_corrections.get(cell) {
            weight = array(|i| dot(&rows[i], &weight));
        }
        Mixed::from_trace(&trace.velocity, self.model.gas.temperature(&trace), &weight)
    }

    /// A cell's state at one of its faces.
    #[inline(always)]
    pub(super) fn state_at_face<S: Scalar>(
        &self,
        unknown: &impl Fn(usize) -> Conserved<S, D>,
        fields: &Fields<S, D, N>,
        cell: usize,
        face: usize,
        side: usize,
    ) -> Conserved<S, D> {
        if !self.is_second_order() {
            return unknown(cell);
        }
        let (mut state, offset) = (fields.primitives[cell], self.grid.offset(cell, face));
        let (own, reach) = (state[N - 1], self.reaches[face][side]);
        for (slope, distance) in fields.gradients[cell].iter().zip(offset) {
            state = array(|k| state[k] + slope[k] * (distance * f64::from(reach.state)));
        }
        if reach.pressure < 1.0 {
            let pressure = own + (state[N - 1] - own) * f64::from(reach.pressure);
            (state[0], state[N - 1]) = (state[0] * pressure / state[N - 1], pressure);
        }
        self.model.gas.conserved(&Primitive::from_fn(|k| state[k]))
    }

    /// A cell's mixed variables at one of its faces. Left constant, the stress would cancel in the
    /// local equation, and leave an error of first order in the pressure.
    #[inline(always)]
    pub(super) fn mixed_at_face<S: Scalar>(
        &self,
        fields: &Fields<S, D, N>,
        cell: usize,
        face: usize,
        side: usize,
    ) -> Mixed<S, D> {
        let mut mixed = fields.mixed[cell];
        if let Some(gradient) = fields.mixed_gradients.get(cell) {
            for (slope, distance) in gradient.iter().zip(self.grid.offset(cell, face)) {
                mixed.add_scaled(distance * f64::from(self.reaches[face][side].mixed), slope);
            }
        }
        mixed
    }

    #[inline(always)]
    fn gradient<S: Scalar>(
        &self,
        stencil: &Stencil<D>,
        primitives: &[[S; N]],
        cell: usize,
    ) -> [[S; N]; D] {
        let (own, mut gradient) = (primitives[cell], [[S::from(0.0); N]; D]);
        // In 3D a cell's neighbours lie too far apart to stay in the cache.
        if D == 3 {
            for term in stencil.terms.of((cell + 2).min(primitives.len() - 1)) {
                prefetch_all(&primitives[term.other as usize]);
                prefetch_all(&self.grid.cells[term.other as usize].centroid[0]);
            }
        }
        for term in stencil.terms.of(cell) {
            let other = &primitives[term.other as usize];
            for k in 0..N {
                let difference = other[k] - own[k];
                for (slope, &weight) in gradient.iter_mut().zip(&term.weight) {
                    slope[k] += difference * weight;
                }
            }
        }
        for image in stencil.images.of(cell) {
            let normal = &self.grid.faces[image.other as usize].normal;
            let through = dot(&array(|j| own[j + 1]), normal) * 2.0;
            for (slope, weight) in gradient.iter_mut().zip(image.weight) {
                (0..D).for_each(|j| slope[j + 1] -= through * (normal[j] * weight));
            }
        }
        gradient
    }

    #[inline(always)]
    fn mixed_gradient<S: Scalar>(
        &self,
        stencil: &Stencil<D>,
        mixed: &[Mixed<S, D>],
        cell: usize,
    ) -> [Mixed<S, D>; D] {
        let (own, mut gradient) = (mixed[cell], [Mixed::from_fn(|_| S::from(0.0)); D]);
        for term in stencil.terms.of(cell) {
            let other = &mixed[term.other as usize];
            let difference = Mixed::from_fn(|k| other.get(k) - own.get(k));
            for (slope, weight) in gradient.iter_mut().zip(term.weight) {
                slope.add_scaled(weight, &difference);
            }
        }
        for image in stencil.images.of(cell) {
            let difference = own.change_in_mirror(&self.grid.faces[image.other as usize].normal);
            for (slope, weight) in gradient.iter_mut().zip(image.weight) {
                slope.add_scaled(weight, &difference);
            }
        }
        gradient
    }

    /// A factor on the gradient that is 1 − O(h⁴) in smooth flow and near 0 at a shock. It has no
    /// `min` or `max`, so it has derivatives everywhere and Newton converges.
    #[inline(always)]
    fn limiter<S: Scalar>(
        &self,
        stencil: &Stencil<D>,
        primitives: &[[S; N]],
        cell: usize,
        gradient: &[[S; N]; D],
    ) -> S {
        let (density, pressure) = (primitives[cell][0], primitives[cell][N - 1]);
        let slope = |k: usize| array::<S, D>(|i| gradient[i][k]);

        // How far the neighbours' pressures lie from the cell's plane.
        let (terms, mut misfit) = (stencil.terms.of(cell), S::from(0.0));
        for term in terms {
            let other = term.other as usize;
            let offset =
                difference(&self.grid.cells[other].centroid, &self.grid.cells[cell].centroid);
            let miss = primitives[other][N - 1] - pressure - dot(&slope(N - 1), &offset);
            misfit += miss * miss * f64::from(term.share);
        }
        let per_pressure = (pressure * pressure).recip();
        let shock = misfit * per_pressure * SHOCK_MISFIT.powi(-2);

        // The squared relative changes t² out to the faces. As t/(1 + t⁴) < 0.6, density and
        // pressure stay positive there.
        let (per_density, mut steepness) = ((density * density).recip(), S::from(0.0));
        for &side in self.grid.sides.of(cell) {
            let offset = self.grid.offset(cell, side as usize / 2);
            let (a, b) = (dot(&slope(0), &offset), dot(&slope(N - 1), &offset));
            steepness += a * a * per_density + b * b * per_pressure;
        }
        (shock + steepness * steepness + 1.0).recip()
    }
}
