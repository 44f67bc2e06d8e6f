//! Faults of a flux that exact derivatives do not reveal, each traced to its line if it has formulas.

use super::pointwise::{ALONG_X, Pointwise};
use super::tools::signed;
use crate::physics::flux::{AnyFlux, Form, Listing, Written};
use crate::physics::gas::{Conserved, Gas, Primitive};

/// The Mach numbers along a face's normal at which the damping is measured.
const CROSSINGS: [f64; 9] = [0.0, 0.1, -0.1, 0.5, -0.5, 0.9, -0.9, 2.0, -2.0];

/// Damping is measured to this part of the speed of sound.
const NOISE: f64 = 1e-4;

/// Other units of density and of velocity. Powers of two change no digit.
const UNITS: [f64; 2] = [8.0, 0.25];
const SAMPLES: usize = 200;

/// A change of units may alter a value by this part: enough for a tiny number that guards a division.
const GUARD: f64 = 1e-6;

#[derive(Clone, Debug)]
pub(crate) struct Flaw {
    pub message: String,
    pub help: String,
}

impl Flaw {
    fn new(message: String, line: Option<&Written>, help: &str) -> Self {
        let quote =
            |line: &Written| format!(", on {}: {} = {}", line.place, line.name, line.formula);
        Self { message: message + &line.map(quote).unwrap_or_default(), help: help.to_owned() }
    }
}

fn pointwise(flux: &AnyFlux, gas: Gas, mach: f64) -> Pointwise<'_> {
    Pointwise { flux, gas, mach, speed: mach }
}

/// Those of a state's five components that plane flow has, and the names of their fluxes.
const EQUATIONS: [(usize, &str); 4] =
    [(0, "mass"), (1, "normal_momentum"), (2, "tangential_momentum"), (4, "energy")];

/// The line at fault for a wave of [`Pointwise::damping`]: its τ, or the flux that feeds its own jump most.
fn line_of<'a>(pointwise: &Pointwise<'a>, vn: f64, wave: usize) -> Option<&'a Written> {
    let listing = pointwise.flux.listing.as_ref()?;
    if listing.form == Form::Stabilisation {
        return listing.line(["slow", "shear", "shear", "fast"][wave]);
    }
    let own = pointwise.damping_matrix(vn)?.diagonal();
    let values = listing.program.values(&pointwise.inputs([pointwise.crossing(vn); 2]));
    let is_spoilt = !own.iter().all(|value| value.is_finite());
    let spoilt = values.iter().position(|value| is_spoilt && !value.is_finite());
    let (k, name) = EQUATIONS.into_iter().min_by(|a, b| own[a.0].total_cmp(&own[b.0]))?;
    spoilt.map(|line| &listing.lines[line]).or(listing.line(name).filter(|_| own[k] < -NOISE))
}

/// The first fault that the flux has, if any. A user's flux gets a warning for it.
pub(crate) fn first_flaw(flux: &AnyFlux, gas: Gas, mach: f64) -> Option<Flaw> {
    imbalance(flux, gas, mach)
        .or_else(|| negative_damping(flux, gas, mach))
        .or_else(|| swapped_waves(flux, gas, mach))
        .or_else(|| dependence_on_units(flux, gas, mach, false))
}

/// Pairs of random states in the plane, whose density and speed of sound are about 1.
fn samples(gas: Gas) -> Vec<[Conserved<f64>; 2]> {
    let mut random = fastrand::Rng::with_seed(4);
    let sample = |index: usize| {
        let (mut draw, fastest) = (|| signed(&mut random), [2.0, 0.5, 0.01][index % 3]);
        [(); 2].map(|()| {
            let velocity = [fastest * draw(), fastest * draw(), 0.0];
            gas.conserved(&Primitive {
                density: 1.0 + 0.5 * draw(),
                velocity,
                pressure: (1.0 + 0.5 * draw()) / gas.gamma,
            })
        })
    };
    (0..SAMPLES).map(sample).collect()
}

/// The first flux whose `error` is above `GUARD` for some of the samples, and its largest.
fn worst_equation(
    gas: Gas,
    error: impl Fn([Conserved<f64>; 2]) -> Conserved<f64>,
) -> Option<(&'static str, f64)> {
    let errors = Vec::from_iter(samples(gas).into_iter().map(error));
    let largest = |(k, name): (usize, _)| {
        (name, errors.iter().map(|error| error.get(k).abs()).fold(0.0, f64::max))
    };
    EQUATIONS.into_iter().map(largest).find(|found| found.1 > GUARD)
}

/// A flux that is not the Euler flux in uniform flow, or is another from the other side.
pub(super) fn imbalance(flux: &AnyFlux, gas: Gas, mach: f64) -> Option<Flaw> {
    let (pointwise, line) = (pointwise(flux, gas, mach), |name| flux.listing.as_ref()?.line(name));
    let inconsistency =
        |[state, _]: [_; 2]| pointwise.flux([state; 2], ALONG_X) - gas.euler_flux(&state, &ALONG_X);
    if let Some((name, error)) = worst_equation(gas, inconsistency) {
        let message = format!(
            "the flux is not consistent: in uniform flow its {name} is off by {error:.1e} of a sound wave's"
        );
        return Some(Flaw::new(
            message,
            line(name),
            "with equal states it must be the Euler flux: check that line, and those that it uses",
        ));
    }
    let asymmetry = |[left, right]: [_; 2]| {
        pointwise.flux([left, right], ALONG_X) + pointwise.flux([right, left], ALONG_X.map(|x| -x))
    };
    let (name, error) = worst_equation(gas, asymmetry).filter(|_| flux.has_two_states())?;
    let message = format!(
        "the flux is another from the other side: its {name} differs by {error:.1e} of a sound wave's"
    );
    Some(Flaw::new(
        message,
        line(name),
        "look for an _l where an _r belongs, or a sign that was not mirrored, there or in the lines that it uses",
    ))
}

/// A wave that the flux feeds, where it should damp it.
pub(super) fn negative_damping(flux: &AnyFlux, gas: Gas, mach: f64) -> Option<Flaw> {
    let pointwise = pointwise(flux, gas, mach);
    CROSSINGS.into_iter().find_map(|vn| {
        let uniform = [pointwise.crossing(vn); 2];
        let (what, values, names) = match pointwise.is_general(uniform) {
            true => ("a damping of", pointwise.damping(vn).unwrap_or([f64::NAN; 4]), ["slow", "entropy", "shear", "fast"]),
            false => {
                let [slow, shear, fast] = pointwise.tau(uniform, ALONG_X);
                ("τ =", [slow, shear, shear, fast], ["slow", "shear", "shear", "fast"])
            }
        };
        let wave = values.iter().position(|value| !value.is_finite() || *value < -NOISE)?;
        let (fault, help) = match values[wave].is_finite() {
            true => ("has negative damping", "damping must not be negative: is an abs or a max missing, or a sign wrong?"),
            false => ("is not finite in uniform flow", "look for 0/0 where the two sides are equal or at rest, or the root of a negative number"),
        };
        let message = format!("the flux {fault}: the {} wave gets {what} {:.3} c at vn = {vn} c", names[wave], values[wave]);
        Some(Flaw::new(message, line_of(&pointwise, vn, wave), help))
    })
}

/// Where the faster of the two sound waves is damped by less than its own speed, and by less than the
/// slower one is.
pub(super) fn swapped_waves(flux: &AnyFlux, gas: Gas, mach: f64) -> Option<Flaw> {
    CROSSINGS.into_iter().filter(|vn| vn.abs() > 0.25).find_map(|vn| {
        let damping = pointwise(flux, gas, mach).damping(vn)?;
        let ([faster, slower], speed) = (if vn > 0.0 { [3, 0] } else { [0, 3] }, vn.abs() + 1.0);
        (damping[faster] < 0.9 * speed.min(damping[slower])).then(|| {
            let message = format!(
                "the flux has its waves swapped: at vn = {vn} c the wave that runs at {speed} c is damped by {:.2} c, and the one that runs at {:.1} c by {:.2} c",
                damping[faster], (speed - 2.0).abs(), damping[slower]
            );
            Flaw::new(message, line_of(&pointwise(flux, gas, mach), vn, faster), "the slow wave runs at vn − c, and the fast one at vn + c")
        })
    })
}

/// A flux that is another in other units. One that `knows_speed` may use that |v∞| is 1.
pub(super) fn dependence_on_units(
    flux: &AnyFlux,
    gas: Gas,
    mach: f64,
    knows_speed: bool,
) -> Option<Flaw> {
    let pointwise = pointwise(flux, gas, mach);
    let [density, speed] = [UNITS[0], if knows_speed { 1.0 } else { UNITS[1] }];
    let units = Conserved { density: 1.0, momentum: [speed; 3], energy: speed * speed } * density;
    let in_units = |pair: &[Conserved<f64>; 2]| {
        pair.map(|state| Conserved::from_fn(|k| state.get(k) * units.get(k)))
    };
    let (name, change) = worst_equation(gas, |pair| {
        let other = pointwise.flux(in_units(&pair), ALONG_X);
        Conserved::from_fn(|k| other.get(k) / (units.get(k) * speed))
            - pointwise.flux(pair, ALONG_X)
    })?;
    let line = flux.listing.as_ref().and_then(|listing| {
        let values = |pair| listing.program.values(&pointwise.inputs(pair));
        let both =
            Vec::from_iter(samples(gas).iter().map(|pair| [values(*pair), values(in_units(pair))]));
        culprit(listing, &both, speed).or(listing.line(name))
    });
    let message = format!(
        "the flux depends on the units: in others it differs by {change:.1e} of a sound wave's"
    );
    let help = "terms that are added or compared must have the same dimensions, and τ that of a speed; a speed of your own needs a factor c";
    Some(Flaw::new(message, line, help))
}

/// The first line whose values in two sets of units are in no fixed ratio, or else a τ that is no speed.
fn culprit<'a>(listing: &'a Listing, values: &[[Vec<f64>; 2]], speed: f64) -> Option<&'a Written> {
    let scales_by = |line: usize, ratio: f64| {
        let size = values
            .iter()
            .map(|[_, new]| new[line].abs())
            .filter(|size| size.is_finite())
            .fold(0.0, f64::max);
        !values.iter().any(|[old, new]| (new[line] - ratio * old[line]).abs() > GUARD * size)
    };
    let is_mixed = |&line: &usize| {
        let ratios = values.iter().map(|[old, new]| new[line] / old[line]);
        ratios
            .into_iter()
            .find(|ratio| ratio.is_normal())
            .is_some_and(|ratio| !scales_by(line, ratio))
    };
    let is_no_speed = |&line: &usize| {
        listing.form == Form::Stabilisation
            && listing.form.outputs().contains(&listing.lines[line].name.as_str())
            && !scales_by(line, speed)
    };
    (0..listing.lines.len())
        .find(|line| is_mixed(line) || is_no_speed(line))
        .map(|line| &listing.lines[line])
}
