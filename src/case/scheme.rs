//! `[scheme]`: the flux, the order and the limiter.

use super::document::{Bounds, Section};
use super::flow::FlowDraft;
use super::fluxes::{self, Defined, SHIPPED_FLUXES};
use super::registry::Registry;
use crate::Error;
use crate::assemble::settings::{FluxChoice, Order};
use crate::physics::flux::{AllSpeed, AnyFlux, WaveSpeed};
use crate::physics::gas::Gas;
use crate::physics::limiter::{AnyLimiter, Unlimited, VanAlbada, Venkatakrishnan};
use crate::support::text;
use crate::verify::first_flaw;

const WAVE_SPEEDS: [(&str, WaveSpeed); 2] =
    [("davis", WaveSpeed::DAVIS), ("trace", WaveSpeed::TRACE)];

type Keys = Vec<(&'static str, String)>;

pub(super) struct Scheme {
    pub flux: FluxChoice,
    pub order: Order,
    pub limiter: Option<AnyLimiter>,
    pub description: Keys,
}

/// A flux that `scheme.flux` may name.
#[derive(Clone)]
struct Candidate {
    name: String,
    /// `None` for a shipped one, which is compiled only if it is chosen.
    flux: Option<FluxChoice>,
    /// The parameters that it uses.
    keys: Keys,
}

fn candidate(
    name: &str,
    flux: FluxChoice,
    keys: impl IntoIterator<Item = (&'static str, String)>,
) -> Candidate {
    Candidate { name: name.to_owned(), flux: Some(flux), keys: Vec::from_iter(keys) }
}

/// A faulty flux keeps its name, so that choosing it is not a second fault.
fn by_formulas(name: &str, defined: Option<Defined>) -> Candidate {
    match defined {
        Some(Defined { flux, description }) => {
            candidate(name, FluxChoice::Custom(flux), description)
        }
        None => candidate(name, FluxChoice::LaxFriedrichs, None),
    }
}

pub(super) fn read(
    section: &Section<'_, '_>,
    fluxes: &Section<'_, '_>,
    registry: &Registry,
    flow: &FlowDraft<'_, '_>,
    is_in_time: bool,
) -> Scheme {
    let (chosen, gas) = (section.field("flux"), Gas { gamma: flow.flow.gamma });
    let order = section
        .field("order")
        .count(1..=2)
        .unwrap_or(1 + usize::from(flow.flow.is_turbulent || is_in_time));
    let mut candidates = built_in(section, flow.is_viscous, is_in_time);
    let default = candidates[candidates.len() + order - 3].clone();
    add_own(&mut candidates, fluxes, registry, gas);
    if let (false, Some((entry, _))) = (chosen.is_given(), fluxes.entries().first()) {
        section.reader.warn(
            format!(
                "the flux {:?} is defined, but the default flux, {}, is used",
                entry.key, default.name
            ),
            format!("to use it, write flux = {:?} under [scheme]", entry.key),
        );
    }
    let choices = Vec::from_iter(candidates.into_iter().map(|it| (it.name.clone(), it)));
    let Candidate { name, flux, keys } = match chosen.choice(&choices).unwrap_or(default) {
        Candidate { name, flux: None, .. } => by_formulas(&name, fluxes::shipped(&name, gas.gamma)),
        other => other,
    };
    let flux = match flux.unwrap_or(FluxChoice::LaxFriedrichs) {
        FluxChoice::Custom(flux) => FluxChoice::Custom(checked(section, flux, gas, flow.flow.mach)),
        other => other,
    };
    let mut description = [vec![("flux", name)], keys, vec![("order", order.to_string())]].concat();
    let limiter =
        read_limiter(section, registry, (order, is_in_time && !flow.is_viscous), &mut description);
    Scheme {
        flux,
        order: if order == 1 { Order::First } else { Order::Second },
        limiter,
        description,
    }
}

/// The last two are the defaults at orders 1 and 2.
fn built_in(section: &Section<'_, '_>, is_viscous: bool, is_in_time: bool) -> Vec<Candidate> {
    let entropy_fix =
        section.field("entropy_fix").number(Bounds::Within(0.0, 100.0)).unwrap_or(0.15);
    let speeds = WAVE_SPEEDS.map(|speed| (speed.0, speed));
    let (speed_name, speed) = section.field("wave_speed").choice(&speeds).unwrap_or(WAVE_SPEEDS[0]);
    let speed_setting = || Some(("wave_speed", speed_name.to_owned()));
    let all_speed = match (is_viscous, is_in_time) {
        (true, _) => AllSpeed::VISCOUS,
        (false, true) => AllSpeed::INVISCID_IN_TIME,
        (false, false) => AllSpeed::INVISCID,
    };
    vec![
        candidate("lax-friedrichs", FluxChoice::LaxFriedrichs, None),
        candidate(
            "roe",
            FluxChoice::Roe { entropy_fix },
            Some(("entropy_fix", entropy_fix.to_string())),
        ),
        candidate("hll", FluxChoice::Hll(speed), speed_setting()),
        candidate("hllem", FluxChoice::Hllem(speed), speed_setting()),
        candidate("all-speed", FluxChoice::AllSpeed(all_speed), None),
    ]
}

/// Adds the program's fluxes and the case's, and the shipped ones whose names they have not taken.
fn add_own(
    candidates: &mut Vec<Candidate>,
    fluxes: &Section<'_, '_>,
    registry: &Registry,
    gas: Gas,
) {
    let is_taken = |candidates: &[Candidate], name: &str| {
        candidates.iter().any(|it| text::same_name(&it.name, name))
    };
    for (name, flux) in &registry.fluxes {
        if is_taken(candidates, name) {
            let message = format!("the program's flux {name:?} has the name of a built-in one");
            fluxes.reader.report(Error::new(message).help("register it under another name"));
        }
        candidates.push(candidate(name, FluxChoice::Custom(flux.clone()), None));
    }
    for (entry, field) in fluxes.entries() {
        if is_taken(candidates, &entry.key) {
            let message = format!("there is already a flux named {:?}", entry.key);
            fluxes.reader.report(entry.key_place.fault(message).help("give this one another name"));
        }
        candidates.push(by_formulas(&entry.key, fluxes::read(&entry.key, &field, gas.gamma)));
    }
    for &(name, _) in SHIPPED_FLUXES {
        if !is_taken(candidates, name) {
            candidates.push(Candidate { name: name.to_owned(), flux: None, keys: Vec::new() });
        }
    }
}

/// A user's flux, made ready for this stream. One that is at fault gets a warning.
fn checked(section: &Section<'_, '_>, flux: AnyFlux, gas: Gas, mach: f64) -> AnyFlux {
    if let Some(flaw) = first_flaw(&flux, gas, mach) {
        section.reader.warn(flaw.message, flaw.help);
    }
    flux.with_stand_in(gas, mach)
}

/// The smooth limiter is made for Newton at standing shocks, and watches only the pressure. An inviscid flow
/// in time `has_contacts` too, and its fans begin as jumps.
fn read_limiter(
    section: &Section<'_, '_>,
    registry: &Registry,
    (order, has_contacts): (usize, bool),
    description: &mut Keys,
) -> Option<AnyLimiter> {
    let built_in = [
        ("smooth", None),
        ("none", Some(AnyLimiter::new(Unlimited))),
        ("venkatakrishnan", Some(AnyLimiter::new(Venkatakrishnan))),
        ("van-albada", Some(AnyLimiter::new(VanAlbada))),
    ];
    let default = (has_contacts && order == 2).then(|| built_in[2].clone());
    let own =
        registry.limiters.iter().map(|(name, limiter)| (name.as_str(), Some(limiter.clone())));
    let choices = Vec::from_iter(own.chain(built_in).map(|choice| (choice.0, choice)));
    let (name, limiter) = section.field("limiter").choice(&choices).or(default)?;
    match order {
        1 => section
            .reader
            .warn("scheme.limiter has no effect at order 1", "write order = 2 under [scheme]"),
        _ => description.push(("limiter", name.to_owned())),
    }
    limiter
}
