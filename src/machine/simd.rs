//! Run-time choice of vector instructions, so that one portable binary uses the whole processor.

/// Runs `work` compiled for AVX-512 or AVX2 if the processor has them.
///
/// Only inlined code is compiled anew, so mark the closure and what it calls `#[inline(always)]`.
/// Rust never fuses or reorders floating-point operations, so all versions give the same bits.
#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    vectorised_into(
        &mut (),
        #[inline(always)]
        |()| work(),
    )
}

/// Like [`vectorised`], and lets the compiler know that writing to `target` changes nothing else.
#[inline(always)]
pub(crate) fn vectorised_into<T: ?Sized, R, F: FnOnce(&mut T) -> R>(target: &mut T, work: F) -> R {
    #[cfg(all(target_arch = "x86_64", not(target_feature = "avx512bw")))]
    {
        use std::arch::is_x86_feature_detected as has;
        // SAFETY: each version is called only on a processor that has its instructions.
        if has!("avx512f") && has!("avx512vl") && has!("avx512dq") && has!("avx512bw") {
            return unsafe { work.with_avx512(target) };
        } else if has!("avx2") && has!("fma") {
            return unsafe { work.with_avx2(target) };
        }
    }
    work.plainly(target)
}

/// The versions of a closure. The compiler puts a method in the unit of its type's module. Those of a
/// function would all be in this one's, which would take one core half of the build.
trait Versions<T: ?Sized, R> {
    fn plainly(self, target: &mut T) -> R;

    #[cfg(all(target_arch = "x86_64", not(target_feature = "avx512bw")))]
    unsafe fn with_avx2(self, target: &mut T) -> R;

    #[cfg(all(target_arch = "x86_64", not(target_feature = "avx512bw")))]
    unsafe fn with_avx512(self, target: &mut T) -> R;
}

impl<T: ?Sized, R, F: FnOnce(&mut T) -> R> Versions<T, R> for F {
    #[inline(never)]
    fn plainly(self, target: &mut T) -> R {
        self(target)
    }

    #[cfg(all(target_arch = "x86_64", not(target_feature = "avx512bw")))]
    #[target_feature(enable = "avx2,fma")]
    unsafe fn with_avx2(self, target: &mut T) -> R {
        self(target)
    }

    #[cfg(all(target_arch = "x86_64", not(target_feature = "avx512bw")))]
    #[target_feature(enable = "avx512f,avx512vl,avx512dq,avx512bw")]
    unsafe fn with_avx512(self, target: &mut T) -> R {
        self(target)
    }
}

/// Asks for memory that will soon be read. The address need not be valid.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    // SAFETY: a prefetch reads nothing and cannot fault, and every x86-64 processor has it.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    _ = address;
}

/// The bytes of a cache line.
const LINE: usize = 64;

/// Asks for what a sweep through an array will read some way after `item`. The processor's own
/// guesses keep too few lines in flight.
#[inline(always)]
pub(crate) fn prefetch_stream<T, const BACKWARDS: bool>(item: &T) {
    const AHEAD: isize = 2048;
    let ahead =
        std::ptr::from_ref(item).wrapping_byte_offset(if BACKWARDS { -AHEAD } else { AHEAD });
    for line in 0..size_of::<T>().div_ceil(LINE) {
        prefetch(ahead.wrapping_byte_add(line * LINE));
    }
}

/// Asks for every cache line of a value.
#[inline(always)]
pub(crate) fn prefetch_all<T: ?Sized>(value: &T) {
    let (first, last) =
        (std::ptr::from_ref(value).cast::<u8>(), size_of_val(value).saturating_sub(1));
    for line in 0..=last.div_ceil(LINE) {
        prefetch(first.wrapping_add(last.min(line * LINE)));
    }
}
