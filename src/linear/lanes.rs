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
                update(entry, |entry, lane| {
                    let terms = a.0.iter().zip(factors);
                    terms.fold(entry, |sum, (a, factor)| {
                        sum - T::quad(&a[row][lane..]) * T::quad(&factor[lane..])
                    })
                });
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
                update(entry, |entry, lane| entry * T::quad(&inverse[lane..]));
            }
            for column in &mut self.0 {
                let factor = std::mem::replace(&mut column[pivot], [T::default(); W]);
                for (entry, scaled) in column.iter_mut().zip(&scaled) {
                    update(entry, |entry, lane| {
                        entry - T::quad(&factor[lane..]) * T::quad(&scaled[lane..])
                    });
                }
            }
            self.0[pivot] = scaled;
        }
    }
}

/// Changes four lanes at a time. `change` is given their values and the index of the first.
#[inline(always)]
fn update<T: Real, const W: usize>(lanes: &mut [T; W], change: impl Fn(T::Quad, usize) -> T::Quad) {
    for (quarter, four) in lanes.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        *four = change((*four).into(), 4 * quarter).into();
    }
}
