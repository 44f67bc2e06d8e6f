//! The kernels whose speed is that of the memory.

use super::ilu::{Ilu, Smoother};
use super::{Block, Matrix, Strength, zeros};

/// How much one call of a kernel gets through.
#[derive(Clone, Copy, Debug)]
pub enum Work {
    /// The cells of the mesh.
    Cells(usize),
    /// The bytes that must be read and written, each counted once.
    Bytes(usize),
}

/// Is given a kernel's name and work, and calls the kernel as often as it likes.
pub type Timer<'a> = &'a mut dyn FnMut(&str, Work, &mut dyn FnMut());

pub(crate) fn kernels<const N: usize>(matrix: &Matrix<f32, N>, strength: Strength, time: Timer) {
    let rows = matrix.rows();
    let (block, index) = (size_of::<Block<f32, N>>(), size_of::<u32>());
    let triangles = |blocks: usize| blocks * (block + index) + 2 * rows * index;
    let (diagonal, vector) = (rows * block, rows * size_of::<[f32; N]>());

    // Zeros take as long as any numbers, and cannot overflow however often they are swept.
    let (x, mut y) = (zeros(rows), zeros(rows));
    let bytes = Work::Bytes(triangles(2 * matrix.lower.blocks.len()) + diagonal + 2 * vector);
    time("block product", bytes, &mut || matrix.residual(None, &x, &mut y));

    // Each of the two sweeps reads the pivots, and reads and writes the vector.
    let mut ilu = Ilu::<f32, N>::new(matrix, strength.recipe(true).fill, 0.0);
    ilu.factorise(matrix);
    let bytes = Work::Bytes(triangles(ilu.swept_blocks(matrix)) + 2 * diagonal + 4 * vector);
    time("ILU sweeps", bytes, &mut || ilu.solve(matrix, &mut y));
}
