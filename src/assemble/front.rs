//! The blocks of the faces round one cell after another.
//!
//! A face is differentiated when its first cell needs it, and dropped after its last. So only a front
//! through the grid is held at any time, which stays in the cache.

use std::iter::Chain;
use std::ops::Range;
use std::vec::IntoIter;

use super::blocks::FaceBlocks;
use super::derivatives::Derivatives;
use super::{Fields, Linearisation, Scheme};
use crate::linear::Real;
use crate::mesh::grid::Part;
use crate::physics::lanes::LANES;

pub(super) struct Front<'a, T: Real, const D: usize, const N: usize> {
    scheme: &'a Scheme<D, N>,
    part: &'a Part,
    /// The faces still to be differentiated: those that earlier parts share with this one, and its own.
    waiting: Chain<IntoIter<usize>, Range<usize>>,
    derivatives: Box<Derivatives<T, D, N>>,
    held: Vec<FaceBlocks<T, D, N>>,
    /// For each face of the grid: its place in `held`, counted from 1.
    places: Vec<u32>,
    /// The places that can be used again.
    free: Vec<u32>,
}

impl<'a, T: Real, const D: usize, const N: usize> Front<'a, T, D, N> {
    pub fn new(scheme: &'a Scheme<D, N>, part: &'a Part) -> Self {
        let grid = &*scheme.grid;
        let sides = part.cells.clone().flat_map(|cell| grid.sides.of(cell));
        let shared = sides.map(|&side| side as usize / 2).filter(|face| !part.faces.contains(face));
        Self {
            scheme,
            part,
            waiting: Vec::from_iter(shared).into_iter().chain(part.faces.clone()),
            derivatives: Derivatives::new(),
            held: Vec::new(),
            places: vec![0; grid.faces.len()],
            free: Vec::new(),
        }
    }

    /// Moves on to a `cell`. The part's cells must come in their order.
    pub fn advance(&mut self, at: &Linearisation<D, N>, fields: &Fields<f64, D, N>, cell: usize) {
        let grid = &*self.scheme.grid;
        if cell > self.part.cells.start {
            for &side in grid.sides.of(cell - 1) {
                let (face, other) = grid.across(side);
                if side % 2 == 1 || other.is_none_or(|other| other >= self.part.cells.end) {
                    self.free.push(self.places[face]);
                }
            }
        }
        while grid.sides.of(cell).iter().any(|&side| self.places[side as usize / 2] == 0) {
            let faces = Vec::from_iter(self.waiting.by_ref().take(LANES));
            self.derivatives.find(self.scheme, at, fields, &faces, false);
            for (lane, face) in faces.into_iter().enumerate() {
                let place = self.free.pop().unwrap_or_else(|| {
                    self.held.push(FaceBlocks::default());
                    self.held.len() as u32
                });
                self.held[place as usize - 1].take(self.scheme, face, &self.derivatives, lane);
                self.places[face] = place;
            }
        }
    }

    /// One of the present cell's.
    #[inline(always)]
    pub fn face(&self, face: usize) -> &FaceBlocks<T, D, N> {
        &self.held[self.places[face] as usize - 1]
    }
}
