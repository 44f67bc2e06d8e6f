//! The condensed blocks, in the precision that the grid needs.

use super::{Condensed, Couplings, Fields, Kept, Linearisation, Scheme};
use crate::linear::{Real, Strength, Target, zeros};
use crate::machine::parallel;

/// Solves approximately with the Jacobian's blocks. Its vectors are always in single precision.
pub(crate) enum Preconditioner<const N: usize> {
    Single(Box<Condensed<f32, N>>),
    /// With room for a right-hand side and a solution.
    Double(Box<Condensed<f64, N>>, [Vec<[f64; N]>; 2]),
}

/// The same expression for either precision.
macro_rules! either {
    ($self:ident, $condensed:ident => $work:expr) => {
        match $self {
            Self::Single($condensed) => $work,
            Self::Double($condensed, _) => $work,
        }
    };
}

impl<const N: usize> Preconditioner<N> {
    pub fn single<const D: usize>(scheme: &Scheme<D, N>, kept: Kept) -> Self {
        Self::Single(Box::new(Condensed::new(scheme, kept)))
    }

    pub fn double<const D: usize>(scheme: &Scheme<D, N>, kept: Kept) -> Self {
        Self::Double(
            Box::new(Condensed::new(scheme, kept)),
            [(); 2].map(|()| zeros(scheme.unknowns())),
        )
    }

    /// See [`Condensed::assemble`].
    pub fn assemble<const D: usize>(
        &mut self,
        scheme: &Scheme<D, N>,
        at: &Linearisation<D, N>,
        fields: &Fields<f64, D, N>,
        rates: &[f32],
    ) {
        either!(self, condensed => condensed.assemble(scheme, at, fields, rates))
    }

    pub fn extend<const D: usize>(&mut self, scheme: &Scheme<D, N>) {
        either!(self, condensed => condensed.extend(scheme))
    }

    pub fn restart_after(&mut self, iterations: Option<usize>) {
        either!(self, condensed => condensed.restart_after(iterations))
    }

    pub fn factorise(&mut self, strength: Strength) {
        either!(self, condensed => condensed.factorise(strength))
    }

    /// See [`Condensed::solve`].
    pub fn solve<const D: usize>(
        &mut self,
        couplings: &mut Couplings<D, N>,
        b: &[[f32; N]],
        x: &mut [[f32; N]],
        target: Target,
    ) -> usize {
        match self {
            Self::Single(condensed) => condensed.solve(couplings, b, x, target),
            Self::Double(condensed, [wide_b, wide_x]) => {
                parallel::update(wide_b, |i, wide| *wide = b[i].map(f64::from));
                let cycles = condensed.solve(couplings, wide_b, wide_x, target);
                parallel::update(x, |i, x| *x = wide_x[i].map(f32::of));
                cycles
            }
        }
    }
}
