//! How a function reads stored numbers: as they are, or as dual numbers.
//!
//! Geometry is kept in `f64`, and whatever reads it does so through a [`Lens`]. So the one text of the
//! residual also gives its derivatives by the mesh, and costs nothing more when it does not.

use std::sync::{Mutex, PoisonError};

use num_dual::Dual64;

use super::scalar::{Scalar, array};
use crate::machine::simd::vectorised_into;

/// A kind of stored number, such as the cells' volumes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Table(pub u8);

/// A table, and a place in it.
pub(crate) type Variable = (Table, usize);

/// A number for every variable. Those that were never set are zero.
#[derive(Clone, Default)]
pub(crate) struct Tables(Vec<Vec<f64>>);

impl Tables {
    #[inline(always)]
    pub fn of(&self, table: Table) -> &[f64] {
        self.0.get(usize::from(table.0)).map_or(&[], Vec::as_slice)
    }

    #[inline(always)]
    pub fn get(&self, (table, index): Variable) -> f64 {
        self.of(table).get(index).copied().unwrap_or(0.0)
    }

    /// A table, with at least this `length`.
    pub fn make(&mut self, table: Table, length: usize) -> &mut Vec<f64> {
        let table = usize::from(table.0);
        self.0.resize_with(self.0.len().max(table + 1), Vec::new);
        let values = &mut self.0[table];
        values.resize(values.len().max(length), 0.0);
        values
    }

    pub fn add(&mut self, (table, index): Variable, value: f64) {
        self.make(table, index + 1)[index] += value;
    }

    /// Lets `change` alter one table while it reads the others.
    pub fn alter(&mut self, table: Table, length: usize, change: impl FnOnce(&Self, &mut [f64])) {
        let mut values = std::mem::take(self.make(table, length));
        change(self, &mut values[..length]);
        *self.make(table, 0) = values;
    }
}

pub(crate) trait Lens: Sync {
    type Number: Scalar + 'static;

    /// Whether its numbers carry derivatives.
    const MOVES: bool;

    /// A variable that has this `value`.
    fn see(&self, table: Table, index: usize, value: f64) -> Self::Number;

    /// A row of a table that has `K` numbers in each.
    #[inline(always)]
    fn row<const K: usize>(
        &self,
        table: Table,
        row: usize,
        values: &[f64; K],
    ) -> [Self::Number; K] {
        array(
            #[inline(always)]
            |k| self.see(table, K * row + k, values[k]),
        )
    }

    /// `M` such rows, of a table that has so many for each `index`.
    #[inline(always)]
    fn rows<const K: usize, const M: usize>(
        &self,
        table: Table,
        index: usize,
        values: &[[f64; K]; M],
    ) -> [[Self::Number; K]; M] {
        array(
            #[inline(always)]
            |row| self.row(table, M * index + row, &values[row]),
        )
    }

    /// [`vectorised_into`], unless the mesh moves: that is too rare to compile for each processor.
    #[inline(always)]
    fn run<T: ?Sized, R>(target: &mut T, work: impl FnOnce(&mut T) -> R) -> R {
        if const { Self::MOVES } { work(target) } else { vectorised_into(target, work) }
    }
}

/// Sees the values alone.
pub(crate) struct Plain;

impl Lens for Plain {
    type Number = f64;
    const MOVES: bool = false;

    #[inline(always)]
    fn see(&self, _: Table, _: usize, value: f64) -> f64 {
        value
    }
}

/// Sees dual numbers.
pub(crate) enum Probe<'a> {
    /// With no derivatives. It notes what is read of the tables that are wanted.
    Noting(&'a Mutex<Vec<Variable>>, fn(Table) -> bool),
    /// With a derivative of 1 in one variable.
    Seeding(Variable),
    /// With these derivatives.
    Along(&'a Tables),
}

impl Lens for Probe<'_> {
    type Number = Dual64;
    const MOVES: bool = true;

    #[inline(always)]
    fn see(&self, table: Table, index: usize, value: f64) -> Dual64 {
        match *self {
            Self::Seeding(seed) => Dual64::new(value, f64::from(seed == (table, index))),
            _ => Dual64::new(value, self.derivative((table, index))),
        }
    }
}

impl Probe<'_> {
    #[inline(never)]
    fn derivative(&self, variable: Variable) -> f64 {
        match self {
            Self::Along(tangents) => return tangents.get(variable),
            Self::Noting(read, wanted) if wanted(variable.0) => {
                read.lock().unwrap_or_else(PoisonError::into_inner).push(variable)
            }
            _ => {}
        }
        0.0
    }
}
