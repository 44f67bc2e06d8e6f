//! The system of the cells at second order.
//!
//! A face's blocks say how its flux follows the states on its two sides. The matrix applies them to the
//! changes in the cells, and this also to the *rise* of those changes out to the face. That costs a
//! fraction of the exact product, and leaves no traces in the Krylov vectors.
//!
//! In uniform flow it is exact. Elsewhere it leaves out the shock sensor, and carries conserved variables to
//! the faces in place of primitive ones.

mod limiting;
#[cfg(test)]
mod tests;

use super::{Fields, Scheme};
use crate::linear::{Block, Entry, Layout, Matrix, Real, add_scaled, zeros};
use crate::machine::parallel::{self, pieces};
use crate::machine::simd::{prefetch, prefetch_all, prefetch_stream, vectorised};
use crate::mesh::grid::Stencil;
use crate::physics::scalar::{array, dot};
use crate::physics::state::State;
use crate::support::graph::Lists;
use crate::support::lens::Plain;
use limiting::Limiting;

/// A weight of 1, in the 16 bits that hold it. The fit keeps all below 4.
const UNIT: f64 = 8192.0;

/// How many sides ahead their numbers are asked for.
const AHEAD: usize = 24;

/// A neighbour's row, and its weight in the unlimited rises to four sides.
type Term = (u32, [i16; 4]);

/// Everything is in the order of the matrix's rows.
pub(super) struct Extension<T, const N: usize> {
    /// For each four of a cell's sides in turn.
    terms: Lists<Term>,
    sides: Lists<Side>,
    limiting: Limiting<T, N>,
    /// Whether a row's cell has images or seams.
    turns: Vec<bool>,
    /// For each side: its term in the equation of the cell beyond.
    passed: Vec<[T; N]>,
}

#[derive(Clone, Copy)]
enum Side {
    Inside {
        /// The equation of the cell beyond, by this cell.
        entry: Entry,
        /// That equation's divisor over this cell's.
        ratio: f32,
        /// The place of the face's other side.
        opposite: u32,
    },
    /// With its place among the boundary's faces.
    Boundary(u32),
    /// An earlier side leads to the same cell, and has the blocks of both.
    Twin,
}

/// What the product is taken with.
#[derive(Clone, Copy)]
pub(super) struct Linearised<'a, T, const D: usize, const N: usize> {
    pub scheme: &'a Scheme<D, N>,
    pub layout: &'a Layout,
    pub matrix: &'a Matrix<T, N>,
    /// Each boundary face's term in its cell's own block.
    pub boundary: &'a [Block<T, N>],
}

impl<T: Real, const N: usize> Extension<T, N> {
    /// `None` at first order. The limiter is taken to be the smooth one.
    pub fn new<const D: usize>(
        scheme: &Scheme<D, N>,
        layout: &Layout,
        matrix: &Matrix<T, N>,
    ) -> Option<Self> {
        let stencil = scheme.metrics.stencil.as_ref()?;
        let (terms, sides) = (terms(scheme, stencil, layout), sides(scheme, layout, matrix));
        let turns = layout.nodes.iter().map(|&cell| !stencil.images.of(cell as usize).is_empty());
        let (passed, limiting) = (zeros(sides.items().len()), Limiting::none());
        Some(Self { terms, sides, limiting, turns: turns.collect(), passed })
    }

    /// Makes it that of a `state`, which has these `fields`.
    pub fn linearise<const D: usize>(
        &mut self,
        scheme: &Scheme<D, N>,
        layout: &Layout,
        state: &[[f64; N]],
        fields: &Fields<f64, D, N>,
    ) {
        let Some(stencil) = &scheme.metrics.stencil else { return };
        // The old one's memory is freed first.
        self.limiting = Limiting::none();
        self.limiting = Limiting::new((scheme, stencil, layout), state, fields);
    }

    pub fn multiply<const D: usize>(
        &mut self,
        at: Linearised<T, D, N>,
        x: &[[T; N]],
        product: &mut [[T; N]],
    ) {
        let (mut passed, shares) = (std::mem::take(&mut self.passed), parallel::shares(x.len()));
        let counts = shares.iter().map(|it| self.sides.start(it.end) - self.sides.start(it.start));
        let outputs =
            pieces(product, shares.iter().map(|it| it.len())).zip(pieces(&mut passed, counts));
        parallel::map(shares.iter().cloned().zip(outputs), |(rows, (product, passed))| {
            vectorised(
                #[inline(always)]
                || {
                    let first = self.sides.start(rows.start);
                    for (row, sum) in rows.zip(product) {
                        let passed = &mut passed[self.sides.start(row) - first..];
                        *sum = self.column(at, (x, row), passed);
                    }
                },
            )
        });
        parallel::update(product, |row, sum| {
            let mut total = *sum;
            for (side, index) in self.sides.of(row).iter().zip(self.sides.start(row)..) {
                prefetch_stream::<_, false>(side);
                if let Some(&Side::Inside { opposite, .. }) = self.sides.items().get(index + AHEAD)
                {
                    prefetch(passed.as_ptr().wrapping_add(opposite as usize));
                }
                if let Side::Inside { opposite, .. } = *side {
                    add_scaled(&mut total, T::of(1.0), &passed[opposite as usize]);
                }
            }
            *sum = total;
        });
        self.passed = passed;
    }

    /// What the changes on a cell's sides add to its own equation, and are `passed` on to its neighbours'.
    #[inline(always)]
    fn column<const D: usize>(
        &self,
        at: Linearised<T, D, N>,
        (x, row): (&[[T; N]], usize),
        passed: &mut [[T; N]],
    ) -> [T; N] {
        let (sides, terms, turns) = (self.sides.of(row), self.terms.of(row), self.turns[row]);
        let (factor, levers) =
            (T::of(self.limiting.factors[row].into()), self.limiting.levers.of(row));
        let change = if levers.is_empty() { T::default() } else { self.limiting.change(row, x) };
        // In 3D a cell's neighbours lie too far apart to stay in the cache.
        if D == 3 {
            for &(other, _) in self.terms.of((row + 2).min(x.len() - 1)) {
                prefetch(x.as_ptr().wrapping_add(other as usize));
            }
        }
        let own = at.matrix.block(Entry::diagonal(row as u32));
        prefetch_stream::<_, false>(own);
        let (mut sum, mut rises) = (own.apply(&x[row]), [[T::default(); N]; 4]);
        let count =
            if sides.len() > 4 { terms.len() / sides.len().div_ceil(4) } else { terms.len() };
        for (place, (side, passed)) in sides.iter().zip(passed).enumerate() {
            let ahead = self.sides.items().get(self.sides.start(row) + place + AHEAD);
            if let Some(&Side::Inside { entry, .. }) = ahead {
                prefetch_all(at.matrix.block(entry));
            }
            prefetch_stream::<_, false>(side);
            if place % 4 == 0 {
                rises = unlimited(&terms[place / 4 * count..][..count], x, row, factor);
            }
            let mut rise = rises[place % 4];
            if turns {
                add_scaled(&mut rise, factor, &from_images(at, (row, place), x));
            }
            if let Some(lever) = levers.get(place) {
                add_scaled(&mut rise, change, lever);
            }
            match *side {
                Side::Inside { entry, ratio, .. } => {
                    // The flux is conserved, so what the cell beyond gains this one loses.
                    let block = at.matrix.block(entry);
                    let (mut whole, mut gain) = (block.apply(&x[row]), block.apply(&rise));
                    add_scaled(&mut whole, T::of(1.0), &gain);
                    *passed = whole;
                    if turns {
                        gain = turned_back(at, (row, place), gain);
                    }
                    add_scaled(&mut sum, T::of((-ratio).into()), &gain);
                }
                Side::Boundary(face) => {
                    add_scaled(&mut sum, T::of(1.0), &at.boundary[face as usize].apply(&rise));
                }
                Side::Twin => {}
            }
        }
        sum
    }
}

fn terms<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    stencil: &Stencil<D>,
    layout: &Layout,
) -> Lists<Term> {
    let grid = &*scheme.grid;
    Lists::build(layout.nodes.len(), |row, list| {
        let cell = layout.nodes[row] as usize;
        for sides in grid.sides.of(cell).chunks(4) {
            let ways: [[f64; D]; 4] =
                array(|place| sides.get(place).map_or([0.0; D], |&side| way(scheme, cell, side)));
            list.extend(stencil.terms.of(cell).iter().map(|term| {
                let weight = |place: usize| (dot(&term.weight, &ways[place]) * UNIT).round() as i16;
                (layout.rows[term.other as usize], array(weight))
            }));
        }
    })
}

fn sides<T: Real, const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    layout: &Layout,
    matrix: &Matrix<T, N>,
) -> Lists<Side> {
    let (grid, divisors) = (&*scheme.grid, &scheme.metrics.divisors);
    let boundary = Vec::from_iter(grid.boundary_faces().map(|(face, _)| face));
    let beyond = Lists::build(layout.nodes.len(), |row, list| {
        let sides = grid.sides.of(layout.nodes[row] as usize).iter();
        list.extend(sides.map(|&side| grid.across(side).1.map(|cell| layout.rows[cell])));
    });
    let place = |row: usize, other: usize| {
        beyond.of(row).iter().take_while(|&&it| it != Some(other as u32)).count()
    };
    Lists::build(beyond.len(), |row, list| {
        let cell = layout.nodes[row] as usize;
        list.extend(grid.sides.of(cell).iter().enumerate().map(|(own, &side)| {
            let Some(other) = grid.across(side).1 else {
                return Side::Boundary(
                    boundary.partition_point(|&it| it < side as usize / 2) as u32
                );
            };
            let next = layout.rows[other] as usize;
            match matrix.entry(next, row).filter(|_| place(row, next) == own) {
                Some(entry) => Side::Inside {
                    entry,
                    ratio: (divisors[other] / divisors[cell]) as f32,
                    opposite: (beyond.start(next) + place(next, row)) as u32,
                },
                None => Side::Twin,
            }
        }));
    })
}

/// The rises to four sides, times a `factor`.
#[inline(always)]
fn unlimited<T: Real, const N: usize>(
    terms: &[Term],
    x: &[[T; N]],
    row: usize,
    factor: T,
) -> [[T; N]; 4] {
    let (zero, four) = (T::Quad::from([T::default(); 4]), |value: T| T::Quad::from([value; 4]));
    let (mut sums, mut total) = ([zero; N], zero);
    for term @ (other, weights) in terms {
        prefetch_stream::<_, false>(term);
        let (other, weights) = (&x[*other as usize], array(|k| T::of(weights[k].into())).into());
        total = total + weights;
        for k in 0..N {
            sums[k] = sums[k] + weights * four(other[k]);
        }
    }
    let factor = four(factor * T::of(UNIT.recip()));
    let rises: [[T; 4]; N] = array(|k| ((sums[k] - total * four(x[row][k])) * factor).into());
    array(|place| array(|k| rises[k][place]))
}

/// What a row's images add to the rise on one of its sides.
#[inline(never)]
fn from_images<T: Real, const D: usize, const N: usize>(
    Linearised { scheme, layout, .. }: Linearised<T, D, N>,
    (row, place): (usize, usize),
    x: &[[T; N]],
) -> [T; N] {
    let (cell, mut rise) = (layout.nodes[row] as usize, [0.0; N]);
    let way = way(scheme, cell, scheme.grid.sides.of(cell)[place]);
    for image in scheme.metrics.stencil.iter().flat_map(|it| it.images.of(cell)) {
        let other = x[layout.rows[image.term.other as usize] as usize].map(T::wide);
        let difference = State(other).turned::<f64>(&image.turn) - State(x[row].map(T::wide));
        add_scaled(&mut rise, dot(&image.term.weight, &way), &difference.0);
    }
    rise.map(T::of)
}

/// How far a cell's state is carried towards one of its sides.
fn way<const D: usize, const N: usize>(scheme: &Scheme<D, N>, cell: usize, side: u32) -> [f64; D] {
    let reach = scheme.metrics.reach(&Plain, side as usize).carried;
    scheme.grid.offset(cell, side as usize / 2).map(|distance| distance * reach)
}

/// A `flux` of the cell beyond one of a row's sides, as the row's own cell sees it.
#[inline(never)]
fn turned_back<T: Real, const D: usize, const N: usize>(
    at: Linearised<T, D, N>,
    (row, place): (usize, usize),
    flux: [T; N],
) -> [T; N] {
    let grid = &*at.scheme.grid;
    let motion = grid.motion_across(grid.sides.of(at.layout.nodes[row] as usize)[place]);
    motion.map_or(flux, |it| State(flux.map(T::wide)).turned::<f64>(&it.turn).0.map(T::of))
}
