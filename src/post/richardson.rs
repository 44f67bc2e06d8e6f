//! Richardson extrapolation: the limit of f(h) = f(0) + C hᵖ, from meshes in any ratio.

/// Changes of a coefficient below this are the solver's tolerance, not the mesh's doing.
const NOISE: f64 = 1e-8;

/// Below the least of these orders the correction would dwarf the data, and above the greatest it
/// is nothing.
const ORDERS: (f64, f64) = (0.25, 16.0);

/// An observed order this far from the scheme's means that the meshes are too coarse to trust it.
const ORDER_MISMATCH: f64 = 0.5;

/// What the finest meshes say of a quantity at h = 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Limit {
    /// From three meshes, with the order that they show.
    Observed {
        value: f64,
        order: f64,
    },
    /// From two meshes, with the scheme's order.
    Assumed(f64),
    Unchanging(f64),
    NotMonotone,
    NotSettling,
    TooFewMeshes,
}

/// `samples` are (h, value), from coarse to fine.
pub(crate) fn extrapolate(samples: &[(f64, f64)], scheme_order: f64) -> Limit {
    let &[ref coarser @ .., (h2, f2), (h3, f3)] = samples else {
        return Limit::TooFewMeshes;
    };
    let limit = |order| f3 + (f3 - f2) / ((h2 / h3).powf(order) - 1.0);
    let recent = &samples[samples.len().saturating_sub(3)..];
    if recent.iter().all(|(_, value)| (value - f3).abs() < NOISE) {
        return Limit::Unchanging(f3);
    }
    let Some(&(h1, f1)) = coarser.last() else {
        return Limit::Assumed(limit(scheme_order));
    };
    if (f1 - f2) * (f2 - f3) <= 0.0 {
        return Limit::NotMonotone;
    }
    // The ratio of successive changes grows with the order.
    let is_too_high = |order| {
        ((h1 / h2).powf(order) - 1.0) / (1.0 - (h3 / h2).powf(order)) > (f1 - f2) / (f2 - f3)
    };
    let (mut low, mut high) = ORDERS;
    if is_too_high(low) {
        return Limit::NotSettling;
    }
    while high - low > 1e-12 {
        let middle = (low + high) / 2.0;
        *(if is_too_high(middle) { &mut high } else { &mut low }) = middle;
    }
    Limit::Observed { value: limit(low), order: low }
}

impl Limit {
    pub fn value(self) -> Option<f64> {
        match self {
            Self::Observed { value, .. } | Self::Assumed(value) | Self::Unchanging(value) => {
                Some(value)
            }
            Self::NotMonotone | Self::NotSettling | Self::TooFewMeshes => None,
        }
    }

    /// How far its value can be trusted, or why it has none.
    pub fn caveat(self, scheme_order: f64) -> String {
        match self {
            Self::Observed { order, .. } if (order - scheme_order).abs() > ORDER_MISMATCH => {
                format!(
                    "at the observed order {order:.2}; the scheme's is {scheme_order}, so this is rough"
                )
            }
            Self::Observed { order, .. } => format!("at the observed order {order:.2}"),
            Self::Assumed(_) => {
                format!("assuming order {scheme_order}; a third mesh would test that")
            }
            Self::Unchanging(_) => "the same on each mesh".to_owned(),
            Self::NotMonotone => "it is not monotone over the three finest meshes".to_owned(),
            Self::NotSettling => "its changes are not yet shrinking; refine further".to_owned(),
            Self::TooFewMeshes => "fewer than two solves converged".to_owned(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_law_on_uneven_meshes_gives_its_limit_and_order() {
        let samples = [0.9, 0.5, 0.2, 0.15].map(|h: f64| (h, 3.0 - 2.0 * h.powf(1.7)));
        let Limit::Observed { value, order } = extrapolate(&samples, 1.0) else { panic!() };
        assert!((value - 3.0).abs() < 1e-9 && (order - 1.7).abs() < 1e-9, "{value} {order}");
    }

    #[test]
    fn two_meshes_take_the_order_of_the_scheme() {
        assert_eq!(extrapolate(&[(2.0, 9.0), (1.0, 6.0)], 2.0), Limit::Assumed(5.0));
    }

    #[test]
    fn values_that_do_not_converge_are_not_extrapolated() {
        let limit = |[a, b, c]: [f64; 3]| extrapolate(&[(4.0, a), (2.0, b), (1.0, c)], 1.0);
        assert_eq!(limit([1.0, 1.2, 1.1]), Limit::NotMonotone);
        assert_eq!(limit([1.0, 1.1, 1.3]), Limit::NotSettling);
        assert_eq!(limit([1e-13, -1e-12, 0.0]), Limit::Unchanging(0.0));
        assert_eq!(extrapolate(&[(1.0, 1.0)], 1.0), Limit::TooFewMeshes);
    }
}
