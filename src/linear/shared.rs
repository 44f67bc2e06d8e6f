//! A slice that several threads work in, each in its own places.

use std::marker::PhantomData;

#[derive(Clone, Copy)]
pub(super) struct Shared<'a, T> {
    start: *mut T,
    len: usize,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: its methods leave it to their callers to keep threads apart.
unsafe impl<T: Send + Sync> Sync for Shared<'_, T> {}

impl<'a, T: Copy> Shared<'a, T> {
    pub fn new(slice: &'a mut [T]) -> Self {
        Self { start: slice.as_mut_ptr(), len: slice.len(), borrow: PhantomData }
    }

    #[inline(always)]
    pub fn as_ptr(&self) -> *const T {
        self.start
    }

    /// # Safety
    /// Nothing may write this item while the reference lives.
    #[inline(always)]
    pub unsafe fn get(&self, index: usize) -> &T {
        assert!(index < self.len);
        // SAFETY: the index is in bounds, and the caller rules out writes.
        unsafe { &*self.start.add(index) }
    }

    /// # Safety
    /// Nothing else may read or write this item meanwhile.
    #[inline(always)]
    pub unsafe fn set(&self, index: usize, value: T) {
        assert!(index < self.len);
        // SAFETY: the index is in bounds, and the caller rules out other access.
        unsafe { self.start.add(index).write(value) }
    }
}
