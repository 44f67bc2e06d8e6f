//! Run-time choice of vector instructions, so that one portable binary uses the whole processor.

use multiversion::multiversion;

/// Runs `work` compiled for AVX-512 or AVX2 if the processor has them.
///
/// Only inlined code is compiled anew, so mark the closure and what it calls `#[inline(always)]`.
/// Rust never fuses or reorders floating-point operations, so all versions give the same bits.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2+fma"))]
pub(crate) fn vectorised<R, F: FnOnce() -> R>(work: F) -> R {
    work()
}
