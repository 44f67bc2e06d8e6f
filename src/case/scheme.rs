//! `[scheme]` and `[fluxes]`: the flux and the order.

use super::Registry;
use super::document::{Bounds, Field, Section};
use super::flow::FlowDraft;
use crate::Error;
use crate::assemble::settings::{FluxChoice, Order};
use crate::physics::flux::{AnyFlux, WaveSpeed};
use crate::physics::formula::Formula;
use crate::support::text;

const WAVES: [&str; 3] = ["slow", "shear", "fast"];
const WAVE_SPEEDS: [(&str, WaveSpeed); 2] =
    [("davis", WaveSpeed::DAVIS), ("trace", WaveSpeed::TRACE)];

pub(super) struct Scheme {
    pub flux: FluxChoice,
    pub order: Order,
    pub description: Vec<(&'static str, String)>,
}

/// A flux that `scheme.flux` may name.
#[derive(Clone)]
struct Candidate {
    flux: FluxChoice,
    /// Its name and the parameters that it uses.
    description: Vec<(&'static str, String)>,
    formulas: Option<[Formula; 3]>,
}

fn candidate(
    name: &str,
    flux: FluxChoice,
    parameters: impl IntoIterator<Item = (&'static str, String)>,
) -> (String, Candidate) {
    let description = [("flux", name.to_owned())].into_iter().chain(parameters).collect();
    (name.to_owned(), Candidate { flux, description, formulas: None })
}

pub(super) fn read(
    section: &Section<'_, '_>,
    fluxes: &Section<'_, '_>,
    registry: &Registry,
    flow: &FlowDraft<'_, '_>,
) -> Scheme {
    let is_viscous = flow.is_viscous;
    let chosen = section.field("flux");
    let order =
        section.field("order").count(1..=2).unwrap_or(1 + usize::from(flow.flow.is_turbulent));
    let entropy_fix =
        section.field("entropy_fix").number(Bounds::Within(0.0, 100.0)).unwrap_or(0.15);
    let speeds = WAVE_SPEEDS.map(|speed| (speed.0, speed));
    let (speed_name, speed) = section.field("wave_speed").choice(&speeds).unwrap_or(WAVE_SPEEDS[0]);
    let speed_setting = || Some(("wave_speed", speed_name.to_owned()));
    let hllem = candidate("hllem", FluxChoice::Hllem(speed), speed_setting());
    let all_speed = candidate("all-speed", FluxChoice::AllSpeed { is_viscous }, None);
    let default = if order == 1 { hllem.clone() } else { all_speed.clone() };
    let mut candidates = vec![
        candidate("lax-friedrichs", FluxChoice::LaxFriedrichs, None),
        candidate(
            "roe",
            FluxChoice::Roe { entropy_fix },
            Some(("entropy_fix", entropy_fix.to_string())),
        ),
        candidate("hll", FluxChoice::Hll(speed), speed_setting()),
        hllem,
        all_speed,
    ];
    let is_taken = |candidates: &[(String, Candidate)], name: &str| {
        candidates.iter().any(|(taken, _)| text::same_name(taken, name))
    };
    for (name, flux) in &registry.fluxes {
        if is_taken(&candidates, name) {
            let message = format!("the program's flux {name:?} has the name of a built-in one");
            section.reader.report(Error::new(message).help("register it under another name"));
        }
        candidates.push(candidate(name, FluxChoice::Custom(flux.clone()), None));
    }
    for (entry, field) in fluxes.entries() {
        if is_taken(&candidates, &entry.key) {
            let message = format!("there is already a flux named {:?}", entry.key);
            section
                .reader
                .report(entry.key_place.fault(message).help("give this one another name"));
        }
        candidates.push(by_formulas(&entry.key, &field));
    }
    if let (false, Some((entry, _))) = (chosen.is_given(), fluxes.entries().first()) {
        section.reader.warn(
            format!(
                "the flux {:?} is defined, but the default flux, {}, is used",
                entry.key, default.0
            ),
            format!("to use it, write flux = {:?} under [scheme]", entry.key),
        );
    }
    let Candidate { flux, mut description, formulas } =
        chosen.choice(&candidates).unwrap_or(default.1);
    for (wave, formula) in WAVES.into_iter().zip(formulas.iter().flatten()) {
        if let Some((vn, tau)) = improper_value(formula) {
            section.reader.warn(
                format!("the formula for the {wave} wave gives τ = {tau} at vn = {vn} c"),
                "τ is a wave's damping, so it should be finite and not negative: is an abs or a max missing?",
            );
        }
    }
    description.push(("order", order.to_string()));
    Scheme { flux, order: if order == 1 { Order::First } else { Order::Second }, description }
}

fn by_formulas(name: &str, field: &Field<'_, '_>) -> (String, Candidate) {
    let section = field.section();
    let read = |wave| {
        let formula = section.field(wave);
        if field.is_table() && !formula.is_given() {
            let help = format!(
                "a flux needs slow, shear and fast: add {wave} = \"abs(vn) + c\" or the like"
            );
            section.refuse(format!("the flux {name:?} has no formula for its {wave} wave"), help);
        }
        Some((formula.formula(Formula::parse)?, (wave, formula.text()?.to_owned())))
    };
    // A faulty flux keeps its name, so that choosing it is not a second fault.
    let [Some(slow), Some(shear), Some(fast)] = WAVES.map(read) else {
        return candidate(name, FluxChoice::LaxFriedrichs, None);
    };
    let flux = AnyFlux::from_formulas(slow.0.clone(), shear.0.clone(), fast.0.clone());
    let (name, candidate) = candidate(name, FluxChoice::Custom(flux), [slow.1, shear.1, fast.1]);
    (name, Candidate { formulas: Some([slow.0, shear.0, fast.0]), ..candidate })
}

/// A normal velocity in uniform flow at which the formula is negative or not finite, and its value.
fn improper_value(formula: &Formula) -> Option<(f64, f64)> {
    [0.0, 0.5, -0.5, 2.0, -2.0].into_iter().find_map(|vn: f64| {
        let (c, rho, p, mach) = (1.0, 1.4, 1.0, vn.abs().max(0.5));
        let mut tau = [0.0];
        formula.evaluate(&[vn, c, rho, p, mach, vn, c, rho, p].map(|value| [value]), &mut tau);
        (!tau[0].is_finite() || tau[0] < -1e-12).then_some((vn, tau[0]))
    })
}
