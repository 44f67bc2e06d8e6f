//! One quantity on many faces, side by side.

use std::marker::PhantomData;

use super::number::Number;
use super::scalar::array;

/// The number of faces in one call. Their values fill an odd number of cache lines, so that one face's
/// quantities do not compete for the same few places in the cache.
pub(crate) const LANES: usize = 24;

/// A number on each of `LANES` faces. Values and derivatives lie apart, so that vector instructions need
/// not sort them.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Lanes<S> {
    values: [f64; LANES],
    /// Plain numbers never read or write these.
    pub derivatives: [f64; LANES],
    number: PhantomData<S>,
}

impl<S: Number> Lanes<S> {
    pub fn uniform(number: S) -> Self {
        let (values, derivative) = ([number.re(); LANES], number.derivative().unwrap_or_default());
        Self { values, derivatives: [derivative; LANES], number: PhantomData }
    }

    pub fn zero() -> Self {
        Self::uniform(S::from(0.0))
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> S {
        S::from_parts(self.values[lane], self.derivatives[lane])
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, number: S) {
        self.values[lane] = number.re();
        if let Some(derivative) = number.derivative() {
            self.derivatives[lane] = derivative;
        }
    }

    /// Gives every lane this derivative.
    #[inline(always)]
    pub fn seed(&mut self, derivative: f64) {
        self.derivatives = [derivative; LANES];
    }
}

/// One face's values of several quantities.
#[inline(always)]
pub(crate) fn get<S: Number, const K: usize>(lanes: &[Lanes<S>; K], lane: usize) -> [S; K] {
    array(
        #[inline(always)]
        |k| lanes[k].get(lane),
    )
}

#[inline(always)]
pub(crate) fn set<S: Number, R: Copy + Into<S>>(lanes: &mut [Lanes<S>], lane: usize, values: &[R]) {
    for (lanes, &value) in lanes.iter_mut().zip(values) {
        lanes.set(lane, value.into());
    }
}
