//! The least-squares fit of one cell's gradient.
//!
//! The neighbours are those within two faces, weighted by their inverse square distance in the
//! [`Frame`] in which the cell is round. The nearest alone make an unstable scheme on triangles and
//! tetrahedra.

use nalgebra::DMatrix;

use super::Grid;
use super::frame::Frame;
use super::neighbours::{self, Near};
use super::vector::{inner, inverse_transpose, moments, times};
use super::view::{View, identity};
use crate::support::lens::Lens;
use crate::support::scalar::{Scalar, array, dot};

/// The most by which the change out to a face may exceed the differences from the neighbours. It is
/// below 1 inside a regular mesh, and reaches 3 in the corners of a distorted one.
const GREATEST_AMPLIFICATION: f64 = 4.0;

/// In a cell's frame, the neighbours on a regular mesh lie within about this distance.
const REGULAR_DISTANCE: f64 = 3.0;

/// What a cell's gradient is fitted to.
pub(super) struct Fit<const D: usize> {
    cell: usize,
    near: Vec<Near<D>>,
    /// Its faces on planes of symmetry, in which it has images.
    mirrors: Vec<usize>,
    follows_walls: bool,
}

/// One of those, with its part in the result.
#[derive(Clone, Copy)]
pub(super) struct Fitted<G, const D: usize> {
    pub other: u32,
    /// Where it lies, with the wall straightened.
    pub offset: [G; D],
    /// In a mean over the neighbours.
    pub share: G,
    /// In the gradient.
    pub weight: [G; D],
}

impl<const D: usize> Fit<D> {
    /// With `follows_walls`, the walls whose distance the grid knows are [straightened](unbent).
    pub fn new(grid: &Grid<D>, cell: usize, mirrors: Vec<usize>, follows_walls: bool) -> Self {
        let frame = Frame::of(grid.plain(), cell);
        let near = neighbours::choose(grid, cell, |offset| frame.map(offset));
        Self { cell, near, mirrors, follows_walls }
    }

    /// If that `place` among the fitted is an image: its offset, and what its vectors are multiplied by.
    pub fn image<G: Scalar>(
        &self,
        view: View<impl Lens<Number = G>, D>,
        place: usize,
    ) -> Option<([G; D], [[G; D]; D])> {
        if let Some(near) = self.near.get(place) {
            let turn = near.motion.as_ref()?.turn.map(|row| row.map(G::from));
            return Some((near.offset(view, self.cell), turn));
        }
        let face = self.mirrors[place - self.near.len()];
        let normal = view.normal(face);
        let height = inner(&view.offset(self.cell, face), &normal);
        let turn = array(|i| array(|j| -normal[i] * normal[j] * 2.0 + f64::from(i == j)));
        Some((normal.map(|component| component * height * 2.0), turn))
    }

    /// The neighbours, and then the mirror images.
    ///
    /// The gradient has no part along a direction in which they say too little: one in which there are
    /// none, or along a thin cell whose neighbours curve away unevenly.
    pub fn solve<G: Scalar>(&self, view: View<impl Lens<Number = G>, D>) -> Vec<Fitted<G, D>> {
        let (cell, zero, frame) = (self.cell, G::from(0.0), Frame::of(view, self.cell));
        let up = view.way_from_wall(cell).zip(view.wall_distance(cell));
        let up = up.filter(|_| self.follows_walls && !view.grid.agglomerated);
        // Until the end, `weight` is the offset in the cell's frame.
        let placed = |other: u32, offset: [G; D]| {
            let offset = match up.zip(view.wall_distance(other as usize)) {
                Some((up, height)) => unbent(&frame, &offset, up, height),
                None => offset,
            };
            Fitted { other, offset, share: zero, weight: frame.map(&offset) }
        };
        let (count, all) = (self.near.len(), self.near.len() + self.mirrors.len());
        let mut terms = Vec::with_capacity(all);
        terms.extend(self.near.iter().map(|near| placed(near.cell, near.offset(view, cell))));
        let images = (count..all).filter_map(|place| self.image(view, place));
        terms.extend(images.map(|(offset, _)| placed(cell as u32, offset)));

        // Neighbours count alike in a mean, unless they lie unusually far away.
        let mut sum = [[zero; D]; D];
        for term in &mut terms {
            let (offset, least) = (term.weight, G::from(f64::MIN_POSITIVE));
            let closeness = inner(&offset, &offset).max(least).recip();
            term.share = (closeness * REGULAR_DISTANCE.powi(2)).min(G::from(1.0));
            term.weight = offset.map(|component| component * closeness);
            sum = array(|i| array(|j| sum[i][j] + term.weight[i] * offset[j]));
        }
        terms[count..].iter_mut().for_each(|term| term.share = zero);
        let per_share = terms.iter().map(|term| term.share).sum::<G>().recip();

        let is_tame = |inverse: &[[G; D]; D]| {
            view.grid.plain().offsets(cell).all(|offset| {
                let reach = times(inverse, &frame.map(&offset.map(G::from))).map(|x| x.re());
                let part = |term: &Fitted<G, D>| dot(&term.weight.map(|x| x.re()), &reach).abs();
                terms.iter().map(part).sum::<f64>() < GREATEST_AMPLIFICATION
            })
        };
        let inverse = inverse_transpose(&sum).filter(is_tame);
        let inverse = inverse.or_else(|| partial_inverses(sum).find(is_tame));
        for term in &mut terms {
            term.share = if count > 0 { term.share * per_share } else { zero };
            term.weight = inverse.map_or([zero; D], |it| frame.gradient(&times(&it, &term.weight)));
        }
        terms
    }
}

/// A neighbour's `offset` with the wall straightened. The cell has this `frame` and lies at the end of
/// a `way` from the wall, and the two at their `own` and at the `other` height.
///
/// Along a curved wall the next cell of a thin layer lies hundreds of thicknesses below the cell's own
/// plane, yet has about its values. So height is measured from the wall, unless
/// that carries the neighbour away, as it does past an edge, or onto the cell, as it may in a corner.
fn unbent<G: Scalar, const D: usize>(
    frame: &Frame<G, D>,
    offset: &[G; D],
    (way, own): ([G; D], G),
    other: G,
) -> [G; D] {
    let up = way.map(|component| component / own);
    let sag = other - own - inner(offset, &up);
    let straight = array(|i| offset[i] + sag * up[i]);
    let (plain, mapped) = (frame.map(offset), frame.map(&straight));
    let farthest = f64::max(inner(&plain, &plain).re(), (2.0 * REGULAR_DISTANCE).powi(2));
    if (f64::EPSILON..farthest).contains(&inner(&mapped, &mapped).re()) {
        straight
    } else {
        *offset
    }
}

/// The inverses of a symmetric `matrix` without its weakest direction, then without the next too.
fn partial_inverses<G: Scalar, const D: usize>(
    matrix: [[G; D]; D],
) -> impl Iterator<Item = [[G; D]; D]> {
    let eigen = DMatrix::from_fn(D, D, |i, j| matrix[i][j].re()).symmetric_eigen();
    let mut order: [usize; D] = array(|i| i);
    order.sort_by(|&a, &b| eigen.eigenvalues[a].total_cmp(&eigen.eigenvalues[b]));
    let values = order.map(|i| eigen.eigenvalues[i]);
    let axes: [[G; D]; D] = order.map(|i| array(|k| G::from(eigen.eigenvectors[(k, i)])));
    let entry = move |a: &[G; D], b: &[G; D]| inner(a, &times(&matrix, b));
    (1..D).filter_map(move |dropped| {
        // The axes are those of the values. One of Jacobi's rotations makes them those of dual numbers.
        let turned = |own: usize| {
            (0..dropped).fold(axes[own], |axis, weak| {
                let (tie, gap) = (entry(&axes[weak], &axes[own]), values[own] - values[weak]);
                array(|k| axis[k] + axes[weak][k] * (tie - tie.re()) / gap.max(f64::EPSILON))
            })
        };
        let kept: [[G; D]; D] = array(|i| if i < dropped { [G::from(0.0); D] } else { turned(i) });
        let within = |i: usize, j: usize| match i.min(j) < dropped {
            true => G::from(identity::<D>()[i][j]),
            false => entry(&kept[i], &kept[j]),
        };
        let inverse = inverse_transpose::<G, D>(&array(|i| array(|j| within(i, j))))?;
        let back = |row: &[G; D]| array(|k| inner(row, &array(|j| kept[j][k])));
        Some(moments(kept.into_iter().zip(inverse.iter().map(back))))
    })
}
