//! The weights that turn a cell's differences from its neighbours into its gradient.

use std::ops::Range;

use super::Grid;
use super::fit::{Fit, Fitted};
use super::vector::difference;
use super::view::View;
use crate::support::chain::Stage;
use crate::support::graph::Lists;
use crate::support::lens::{Lens, Table};
use crate::support::scalar::Scalar;

/// Each pair is for the terms and for the images.
const WEIGHTS: [Table; 2] = [Table(7), Table(8)];
const SHARES: [Table; 2] = [Table(9), Table(10)];
const OFFSETS: [Table; 2] = [Table(11), Table(17)];
const IMAGE_TURNS: Table = Table(12);

/// Every cell's [`Fit`].
pub(crate) struct Stencil<const D: usize> {
    pub terms: Lists<Term<D>>,
    /// The neighbours beyond a seam, and the cell's own image in a plane of symmetry.
    pub images: Lists<Image<D>>,
    /// Where each term lies with the walls straightened, if they are.
    straightened: Option<Lists<[f64; D]>>,
    /// For each boundary: whether it is a plane of symmetry.
    mirrors: Vec<bool>,
}

#[derive(Clone, Copy)]
pub(crate) struct Image<const D: usize> {
    pub term: Term<D>,
    /// From the cell's centroid.
    pub offset: [f64; D],
    /// What its vectors are multiplied by.
    pub turn: [[f64; D]; D],
}

#[derive(Clone, Copy)]
pub(crate) struct Term<const D: usize> {
    pub other: u32,
    /// Its part in a mean over the neighbours.
    pub share: f64,
    pub weight: [f64; D],
}

impl<const D: usize> Stencil<D> {
    /// With `follows_walls`, the walls whose distance the grid knows are straightened.
    pub fn new(grid: &Grid<D>, follows_walls: bool, is_mirror: impl Fn(usize) -> bool) -> Self {
        let boundaries = grid.boundary_faces().map(|(_, boundary)| boundary + 1).max();
        let mirrors = (0..boundaries.unwrap_or(0)).map(is_mirror).collect();
        let (terms, images, count) = (Lists::new(), Lists::new(), grid.cells.len());
        let empty = Self { terms, images, straightened: follows_walls.then(Lists::new), mirrors };
        // Each with its turn, if it is an image.
        let fitted = |cell: usize| {
            let fit = empty.fit(grid, cell);
            let terms = fit.solve(grid.plain()).into_iter().enumerate();
            terms.map(move |(place, it)| (it, fit.image(grid.plain(), place).map(|(_, turn)| turn)))
        };
        let plain = |cell: usize| fitted(cell).filter(|it| it.1.is_none()).map(|it| it.0);
        let term = |Fitted { other, share, weight, .. }| Term { other, share, weight };
        let (terms, straightened) = if follows_walls {
            let all = Lists::build(count, |cell, list| list.extend(plain(cell)));
            (all.map(term), Some(all.map(|it| it.offset)))
        } else {
            (Lists::build(count, |cell, list| list.extend(plain(cell).map(term))), None)
        };
        let images = Lists::build(count, |cell, list| {
            if grid.has_seams() || !empty.mirrors_of(grid, cell).is_empty() {
                list.extend(fitted(cell).filter_map(|(it, turn)| {
                    Some(Image { term: term(it), offset: it.offset, turn: turn? })
                }));
            }
        });
        Self { terms, images, straightened, ..empty }
    }

    fn mirrors_of(&self, grid: &Grid<D>, cell: usize) -> Vec<usize> {
        let faces = grid.sides.of(cell).iter().map(|&side| side as usize / 2);
        faces
            .filter(|&face| grid.faces[face].boundary().is_some_and(|it| self.mirrors[it]))
            .collect()
    }

    fn fit(&self, grid: &Grid<D>, cell: usize) -> Fit<D> {
        Fit::new(grid, cell, self.mirrors_of(grid, cell), self.straightened.is_some())
    }

    /// How it follows from its `grid`.
    pub fn stage<'a>(&'a self, grid: &'a Grid<D>) -> Stage<'a> {
        Stage::new(grid.cells.len(), |cell, visit| {
            let fit = self.fit(grid, cell);
            visit(&|lens, out| {
                let (view, mut next) =
                    (grid.through(lens), [self.terms.start(cell), self.images.start(cell)]);
                for (place, term) in fit.solve(view).iter().enumerate() {
                    let image = fit.image(view, place);
                    let kind = usize::from(image.is_some());
                    out.row(WEIGHTS[kind], next[kind], &term.weight);
                    out.row(SHARES[kind], next[kind], &[term.share]);
                    if image.is_some() || self.straightened.is_some() {
                        out.row(OFFSETS[kind], next[kind], &term.offset);
                    }
                    if let Some((_, turn)) = image {
                        out.row(IMAGE_TURNS, next[kind], turn.as_flattened());
                    }
                    next[kind] += 1;
                }
            });
        })
    }

    #[inline(always)]
    pub fn around<'a, L>(&'a self, view: View<'a, L, D>, cell: usize) -> Around<'a, L, D> {
        let (terms, images) = (self.terms.span(cell), self.images.span(cell));
        Around { stencil: self, view, cell, terms, images }
    }
}

/// Some or all of one cell's terms and images, through a lens.
pub(crate) struct Around<'a, L, const D: usize> {
    stencil: &'a Stencil<D>,
    pub view: View<'a, L, D>,
    pub cell: usize,
    pub terms: Range<usize>,
    pub images: Range<usize>,
}

/// A term or an image.
pub(crate) struct Seen<'a, T, L> {
    item: &'a T,
    index: usize,
    lens: &'a L,
}

impl<'a, L: Lens, const D: usize> Around<'a, L, D> {
    #[inline(always)]
    pub fn terms(&self) -> impl Iterator<Item = Seen<'a, Term<D>, L>> {
        seen(&self.stencil.terms, self.terms.clone(), self.view.lens)
    }

    /// From the cell's centroid to where the fit has a `term`.
    #[inline(always)]
    pub fn offset(&self, term: &Seen<'a, Term<D>, L>) -> [L::Number; D] {
        match &self.stencil.straightened {
            Some(offsets) => {
                self.view.lens.row(OFFSETS[0], term.index, &offsets.items()[term.index])
            }
            None => difference(&self.view.centroid(term.other()), &self.view.centroid(self.cell)),
        }
    }

    #[inline(always)]
    pub fn images(&self) -> impl Iterator<Item = Seen<'a, Image<D>, L>> {
        seen(&self.stencil.images, self.images.clone(), self.view.lens)
    }

    /// Each term and image alone, after the cell that it stands for.
    pub fn singly(&self) -> impl Iterator<Item = (usize, Self)> {
        let only = |terms, images| Self { terms, images, ..*self };
        let terms = self.terms().map(move |it| (it.other(), only(it.index..it.index + 1, 0..0)));
        terms.chain(self.images().map(move |it| (it.other(), only(0..0, it.index..it.index + 1))))
    }
}

#[inline(always)]
fn seen<'a, T: Copy + Send + Sync, L>(
    lists: &'a Lists<T>,
    span: Range<usize>,
    lens: &'a L,
) -> impl Iterator<Item = Seen<'a, T, L>> {
    lists.items()[span.clone()].iter().zip(span).map(move |(item, index)| Seen {
        item,
        index,
        lens,
    })
}

impl<G: Scalar, L: Lens<Number = G>, const D: usize> Seen<'_, Term<D>, L> {
    #[inline(always)]
    pub fn other(&self) -> usize {
        self.item.other as usize
    }

    #[inline(always)]
    pub fn share(&self) -> G {
        self.lens.see(SHARES[0], self.index, self.item.share)
    }

    #[inline(always)]
    pub fn weight(&self) -> [G; D] {
        self.lens.row(WEIGHTS[0], self.index, &self.item.weight)
    }
}

impl<G: Scalar, L: Lens<Number = G>, const D: usize> Seen<'_, Image<D>, L> {
    #[inline(always)]
    pub fn other(&self) -> usize {
        self.item.term.other as usize
    }

    #[inline(always)]
    pub fn share(&self) -> G {
        self.lens.see(SHARES[1], self.index, self.item.term.share)
    }

    #[inline(always)]
    pub fn weight(&self) -> [G; D] {
        self.lens.row(WEIGHTS[1], self.index, &self.item.term.weight)
    }

    #[inline(always)]
    pub fn offset(&self) -> [G; D] {
        self.lens.row(OFFSETS[1], self.index, &self.item.offset)
    }

    #[inline(always)]
    pub fn turn(&self) -> [[G; D]; D] {
        self.lens.rows(IMAGE_TURNS, self.index, &self.item.turn)
    }
}
