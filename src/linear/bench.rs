//! The kernels whose speed is that of the memory.

use super::ilu::{Fill, Ilu};
use super::{Block, Matrix};
use crate::bench::{Timer, Work};

pub(crate) fn kernels<const N: usize>(matrix: &Matrix<f32, N>, time: Timer) {
    let (rows, couplings) = (matrix.rows(), 2 * matrix.lower.blocks.len());
    let (block, index) = (size_of::<Block<f32, N>>(), size_of::<u32>());
    let triangles = couplings * (block + index) + 2 * rows * index;
    let (diagonal, vector) = (rows * block, rows * size_of::<[f32; N]>());

    let (x, mut y) = (vec![[1.0; N]; rows], vec![[0.0; N]; rows]);
    let bytes = Work::Bytes(triangles + diagonal + 2 * vector);
    time("block product", bytes, &mut || matrix.residual(None, &x, &mut y));

    // Each of the two sweeps reads the pivots, and reads and writes the vector. Zeros take as long
    // as any numbers, and cannot overflow however often they are swept.
    let bytes = Work::Bytes(triangles + 2 * diagonal + 4 * vector);
    let mut ilu = Ilu::new(matrix, Fill::Level(0), 0.0);
    ilu.factorise(matrix);
    y.fill([0.0; N]);
    time("ILU sweeps", bytes, &mut || ilu.solve(matrix, &mut y));
}
