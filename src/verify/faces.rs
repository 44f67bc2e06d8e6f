//! Each face's terms against one-sided differences. This finds where a derivative is wrong, and
//! tells that from a kink.

use std::ops::Range;

use num_dual::Dual64;

use super::worst;
use crate::assemble::Scheme;
use crate::assemble::check::{FaceProbe, FaceTerms, Input};
use crate::machine::parallel;
use crate::mesh::grid::Numbering;

/// The steps of the differences. Short ones fit between kinks, and long ones have less round-off.
const STEPS: [f64; 5] = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8];

/// The index of the step within which kinks are counted.
const KINK_STEP: usize = 2;

/// Slopes on either side that differ by more than this make a kink.
const KINK: f64 = 1e-5;

/// Differences convict a derivative only if they agree this much better with each other.
const MARGIN: f64 = 100.0;

/// A part of a face's equations, in the order in which each feeds the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    Stabilisation,
    ViscousFlux,
    NumericalFlux,
    FaceEquation,
    BoundaryOperator,
}

impl Term {
    const COUNT: usize = 5;

    pub fn name(self) -> &'static str {
        match self {
            Self::Stabilisation => "stabilisation τ",
            Self::ViscousFlux => "viscous flux",
            Self::NumericalFlux => "numerical flux",
            Self::FaceEquation => "face equation",
            Self::BoundaryOperator => "boundary operator",
        }
    }
}

/// The worst wrong derivative of a term.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub term: Term,
    /// The equation; for τ, the family of waves.
    pub component: String,
    /// What the derivative is taken by.
    pub input: &'static str,
    /// In the mesh's numbering, as is `cell`, which lies beside it.
    pub face: usize,
    pub cell: usize,
    /// The face's centroid, in mesh units.
    pub position: Vec<f64>,
    pub error: f64,
    /// The number of faces on which the term has a wrong derivative.
    pub faces: usize,
}

/// What the differences found.
pub(crate) struct Derivatives {
    /// The largest relative error of a derivative that the differences could judge.
    pub error: f64,
    pub faults: Vec<Fault>,
    /// The faces at a kink, in the solution and with jumps added.
    pub kinks: [usize; 2],
    /// The faces of the solution on which some τ is at the solver's floor.
    pub floored: usize,
}

/// How a derivative compares with differences.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Comparison {
    /// Zero if the differences cannot tell.
    error: f64,
    kink: bool,
}

/// What was found on one face.
#[derive(Clone, Copy, Default)]
struct Findings {
    /// For each term, its worst derivative.
    errors: [Option<Finding>; Term::COUNT],
    kink: bool,
    floored: bool,
}

#[derive(Clone, Copy)]
struct Finding {
    error: f64,
    term: Term,
    component: u8,
    input: Input,
}

impl Derivatives {
    /// A larger relative error is a fault.
    pub const TOLERANCE: f64 = 1e-7;

    /// Judges the derivatives at the `shaken` states. The `solution` may sit exactly on several
    /// kinks at once, where no derivative is right, so there they are only counted.
    pub(super) fn check<const D: usize, const N: usize>(
        scheme: &Scheme<D, N>,
        numbering: &Numbering,
        solution: &[[f64; N]],
        shaken: [&[[f64; N]]; 2],
        general_form: bool,
    ) -> Self {
        // A viscous face's equation is not scaled, which is all that the general form uses τ for.
        let uses_tau = !(general_form && scheme.is_viscous());
        let (kinks, floored) = {
            let found = examine(scheme, solution, uses_tau);
            let count = |holds: fn(&&Findings) -> bool| found.iter().filter(holds).count();
            (count(|face| face.kink), count(|face| face.floored))
        };
        let [mut found, far] = shaken.map(|state| examine(scheme, state, uses_tau));
        for (face, far) in found.iter_mut().zip(far) {
            face.kink |= far.kink;
            far.errors.into_iter().flatten().for_each(|f| face.note(f));
        }
        let fault = |term: usize| {
            let wrong = (found.iter().enumerate())
                .filter_map(|(face, found)| Some((face, found.errors[term]?)))
                .filter(|(_, finding)| finding.error > Self::TOLERANCE);
            let faces = wrong.clone().count();
            let (face, finding) = wrong.max_by(|a, b| a.1.error.total_cmp(&b.1.error))?;
            let centroid = scheme.grid.face_centroids[face];
            Some(Fault {
                term: finding.term,
                component: component_name(finding.term, finding.component.into(), scheme),
                input: match finding.input {
                    Input::Trace => "the trace",
                    Input::Cells => "the cell's state",
                    Input::Mixed => "the mixed variables",
                },
                face: numbering.faces[face] as usize,
                cell: numbering.cells[scheme.grid.faces[face].left()] as usize,
                position: centroid.map(|x| x * scheme.settings.flow.length).to_vec(),
                error: finding.error,
                faces,
            })
        };
        let findings = found.iter().flat_map(|face| face.errors).flatten();
        Self {
            error: worst(findings.map(|finding| finding.error)),
            faults: (0..Term::COUNT).filter_map(fault).collect(),
            kinks: [kinks, found.iter().filter(|face| face.kink).count()],
            floored: if general_form { 0 } else { floored },
        }
    }
}

impl Findings {
    fn note(&mut self, finding: Finding) {
        let slot = &mut self.errors[finding.term as usize];
        if slot.is_none_or(|known| known.error < finding.error) {
            *slot = Some(finding);
        }
    }
}

fn component_name<const D: usize, const N: usize>(
    term: Term,
    k: usize,
    scheme: &Scheme<D, N>,
) -> String {
    match term {
        Term::Stabilisation => ["slow wave", "shear waves", "fast wave"][k],
        _ if k <= D => ["mass", "x-momentum", "y-momentum", "z-momentum"][k],
        _ if k == D + 1 => "energy",
        _ => &scheme.settings.flow.equations.scalars[k - D - 2].name,
    }
    .to_owned()
}

/// A face's terms with their components. The unused right side of a boundary face is left out.
fn parts<S, const N: usize>(terms: &FaceTerms<S, N>, interior: bool) -> [(Term, &[S]); 6] {
    let right = usize::from(interior);
    let equation = match interior {
        true => Term::FaceEquation,
        false => Term::BoundaryOperator,
    };
    [
        (Term::Stabilisation, &terms.stabilisation[0]),
        (Term::Stabilisation, &terms.stabilisation[1][..3 * right]),
        (Term::ViscousFlux, &terms.diffusion),
        (Term::NumericalFlux, &terms.flux[0]),
        (Term::NumericalFlux, &terms.flux[1][..N * right]),
        (equation, &terms.balance),
    ]
}

fn examine<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
    uses_tau: bool,
) -> Vec<Findings> {
    let fields = scheme.fields_of(state);
    let inputs =
        &[Input::Trace, Input::Cells, Input::Mixed][..2 + usize::from(scheme.is_viscous())];
    let mut found = vec![Findings::default(); scheme.grid.faces.len()];
    parallel::split(&mut found, |share: Range<usize>, found| {
        let mut real = FaceProbe::new(scheme, scheme.model, state, &fields);
        let mut dual = FaceProbe::new(scheme, scheme.dual_model(0.0, 0.0), state, &fields);
        let size = FaceProbe::<f64, D, N>::FACES;
        for (first, found) in share.step_by(size).zip(found.chunks_mut(size)) {
            let faces = first..first + found.len();
            for &input in inputs {
                let exact = dual.terms(faces.clone(), input, Dual64::new(0.0, 1.0));
                let beside = STEPS.map(|step| {
                    [-2.0, -1.0, 1.0, 2.0].map(|k| real.terms(faces.clone(), input, k * step))
                });
                for (lane, found) in found.iter_mut().enumerate() {
                    let interior = scheme.grid.faces[first + lane].right().is_some();
                    let beside = (beside.each_ref())
                        .map(|row| row.each_ref().map(|terms| parts(&terms[lane], interior)));
                    // A term may be a small sum of large fluxes, whose round-off it has.
                    let size = worst(exact[lane].flux[0].map(|flux| flux.re)).max(1.0);
                    let parts = parts(&exact[lane], interior).into_iter().enumerate();
                    for (part, (term, values)) in parts {
                        let is_tau = term == Term::Stabilisation;
                        for (k, value) in values.iter().enumerate().filter(|_| uses_tau || !is_tau)
                        {
                            let beside = beside.map(|row| row.map(|parts| parts[part].1[k]));
                            let Comparison { error, kink } = compare(*value, &beside, size);
                            found.kink |= kink;
                            found.floored |= is_tau && value.re <= exact[lane].floor.re;
                            found.note(Finding { error, term, component: k as u8, input });
                        }
                    }
                }
            }
        }
    });
    found
}

/// Compares a derivative with the values at −2, −1, 1 and 2 times each step.
///
/// It is right if it matches a difference on either side. It is wrong if it does not, although
/// the two sides agree with each other. Otherwise kinks are too near to tell.
fn compare(exact: Dual64, beside: &[[f64; 4]; STEPS.len()], size: f64) -> Comparison {
    if !(exact.re.is_finite() && exact.eps.is_finite()) {
        return Comparison { error: f64::INFINITY, kink: false };
    }
    let scale = size.max(exact.re.abs()).max(exact.eps.abs());
    let (mut error, mut doubt, mut kink) = (f64::INFINITY, f64::INFINITY, false);
    for (index, (step, values)) in STEPS.into_iter().zip(beside).enumerate() {
        let [far_behind, behind, ahead, far_ahead] = values.map(|value| value - exact.re);
        let [backward, central, forward] =
            [far_behind - 4.0 * behind, ahead - behind, 4.0 * ahead - far_ahead]
                .map(|difference| (difference / (2.0 * step) - exact.eps) / scale);
        error = error.min(backward.abs()).min(forward.abs());
        let spread = worst([forward - backward, forward - central, backward - central]);
        doubt = doubt.min(spread + f64::EPSILON / step);
        kink |= index == KINK_STEP && (forward - backward).abs() > KINK;
    }
    match error <= Derivatives::TOLERANCE || error > MARGIN * doubt {
        true => Comparison { error, kink },
        false => Comparison { error: 0.0, kink: true },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compared(function: fn(f64) -> f64, x: f64, derivative: f64) -> (bool, bool) {
        let beside = STEPS.map(|step| [-2.0, -1.0, 1.0, 2.0].map(|k| function(x + k * step)));
        let Comparison { error, kink } =
            compare(Dual64::new(function(x), derivative), &beside, 1.0);
        (error > Derivatives::TOLERANCE, kink)
    }

    #[test]
    fn a_kink_is_counted_and_is_no_error() {
        assert_eq!(compared(f64::abs, 0.0, 1.0), (false, true));
        assert_eq!(compared(f64::abs, 0.0, 0.0), (false, true));
        assert_eq!(compared(f64::abs, -3e-7, -1.0), (false, true));
        assert_eq!(compared(|x| x.abs().max(1e-7), 2e-8, 0.0), (false, true));
        assert_eq!(compared(f64::abs, 0.1, 1.0), (false, false));
    }

    #[test]
    fn a_wrong_derivative_shows_even_if_small_or_beside_a_kink() {
        assert_eq!(compared(f64::exp, 0.0, 1.0 + 1e-6), (true, false));
        assert_eq!(compared(f64::abs, -3e-7, 1.0), (true, true));
        assert_eq!(compared(f64::exp, 0.0, f64::NAN), (true, false));
    }
}
