//! Many small blocks side by side, so that their algebra runs across vector lanes.

use super::{Block, Real};

/// `W` blocks, by column, row and lane.
#[derive(Clone, Copy)]
pub(crate) struct BlockLanes<T, const N: usize, const W: usize>(pub [[[T; W]; N]; N]);

impl<T: Real, const N: usize, const W: usize> BlockLanes<T, N, W> {
    #[inline(always)]
    pub fn zero() -> Self {
        Self([[[T::default(); W]; N]; N])
    }

    #[inline(always)]
    pub fn block(&self, lane: usize) -> Block<T, N> {
        let mut block = Block::default();
        for (column, lanes) in block.0.iter_mut().zip(&self.0) {
            for row in 0..N {
                column[row] = lanes[row][lane];
            }
        }
        block
    }

    /// `self` −= `a` · `b`
    #[inline(always)]
    pub fn subtract_product(&mut self, a: &Self, b: &Self) {
        for (column, factors) in self.0.iter_mut().zip(&b.0) {
            for (row, entry) in column.iter_mut().enumerate() {
                for lane in 0..W {
                    let mut sum = entry[lane];
                    for (a, factor) in a.0.iter().zip(factors) {
                        sum -= a[row][lane] * factor[lane];
                    }
                    entry[lane] = sum;
                }
            }
        }
    }

    /// Inverts each block by Gauss–Jordan elimination. There is no pivoting, so the blocks must be
    /// close to diagonal.
    #[inline(always)]
    pub fn invert(&mut self) {
        for pivot in 0..N {
            let mut scaled = self.0[pivot];
            let mut inverse = scaled[pivot];
            for value in &mut inverse {
                *value = T::of(1.0) / *value;
            }
            scaled[pivot] = [T::of(1.0); W];
            for entry in &mut scaled {
                for lane in 0..W {
                    entry[lane] = entry[lane] * inverse[lane];
                }
            }
            for column in &mut self.0 {
                let factor = std::mem::replace(&mut column[pivot], [T::default(); W]);
                for (entry, scaled) in column.iter_mut().zip(&scaled) {
                    for lane in 0..W {
                        entry[lane] -= factor[lane] * scaled[lane];
                    }
                }
            }
            self.0[pivot] = scaled;
        }
    }
}
