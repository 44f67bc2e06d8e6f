//! The field's standard tests of a flux, each a small case with a known answer. Knows nothing of files.
//!
//! No limit depends on the clock, so a score repeats.

mod bench;
mod plane;
mod riemann;
mod steady;
mod tubes;

pub(crate) use bench::Bench;

use crate::Result;
use crate::post::score::{Bound, Exhibit, Score, Test};
use crate::verify::{FluxProperties, MISMATCH};

type Run = fn(&Bench) -> Result<Score>;

const fn test(key: &'static str, what: &'static str, measure: &'static str, bound: Bound) -> Test {
    Test { key, what, measure, bound }
}

pub(crate) const TESTS: [(Test, Run); 10] = [
    (
        test(
            "consistency",
            "The flux alone, on random states",
            "largest relative error",
            Bound::AtMost(MISMATCH),
        ),
        consistency,
    ),
    (
        test(
            "shock_tube",
            "Sod's tube, on 400 cells at order 2",
            "L1 error of density",
            Bound::AtMost(0.003),
        ),
        tubes::sod,
    ),
    (
        test(
            "positivity",
            "Einfeldt's near-vacuum, at order 1",
            "least density",
            Bound::AtLeast(1e-4),
        ),
        tubes::vacuum,
    ),
    (
        test(
            "sonic_point",
            "An expansion through Mach 1, at order 1",
            "largest jump in the fan, over the exact one",
            Bound::AtMost(10.0),
        ),
        tubes::sonic_point,
    ),
    (
        test(
            "contact",
            "A contact at rest, at order 1",
            "number of cells that it has spread over",
            Bound::AtMost(0.1),
        ),
        tubes::contact,
    ),
    (
        test(
            "boundary_layer",
            "Blasius's layer on a coarse mesh, at order 2",
            "largest error of u/U",
            Bound::AtMost(0.05),
        ),
        steady::blasius,
    ),
    (
        test(
            "carbuncle",
            "A cylinder at Mach 20, at order 1",
            "asymmetry of the density",
            Bound::AtMost(0.01),
        ),
        plane::carbuncle,
    ),
    (
        test(
            "low_mach",
            "Gresho's vortex at Mach 0.01, at order 2",
            "loss of kinetic energy, over that at Mach 0.1",
            Bound::AtMost(1.2),
        ),
        plane::gresho,
    ),
    (
        test(
            "order",
            "Ringleb's flow on two meshes, at order 2",
            "order of the density's error",
            Bound::AtLeast(1.8),
        ),
        steady::order,
    ),
    (
        test(
            "newton",
            "A transonic aerofoil from a cold start, at order 1",
            "order of Newton's convergence",
            Bound::AtLeast(1.8),
        ),
        steady::newton,
    ),
];

fn consistency(bench: &Bench) -> Result<Score> {
    let problem = bench.case("mesh.generate = 'square' \n flow.mach = 0.5", 1)?.prepare()?;
    let of = [2, 3].map(|dimension| FluxProperties::of(&problem.settings, dimension));
    let fault = of[0].flaws().next().map(|flaw| flaw.message.clone());
    Ok(Score {
        value: crate::verify::worst(of.iter().map(FluxProperties::error)),
        fault,
        exhibit: Exhibit::None,
    })
}
