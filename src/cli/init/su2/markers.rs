//! SU2's markers as the lines of `[boundaries]`.

use std::collections::HashSet;

use super::config::{Config, Entry};
use super::stream::Stream;
use crate::Result;
use crate::cli::init::write::{list, number, quoted};

/// Each option, and how many values follow a marker's name in it.
const OPTIONS: [(&str, usize); 13] = [
    ("MARKER_EULER", 0),
    ("MARKER_HEATFLUX", 1),
    ("MARKER_ISOTHERMAL", 1),
    ("MARKER_HEATTRANSFER", 2),
    ("MARKER_SYM", 0),
    ("MARKER_FAR", 0),
    ("MARKER_INLET", 5),
    ("MARKER_SUPERSONIC_INLET", 5),
    ("MARKER_OUTLET", 1),
    ("MARKER_SUPERSONIC_OUTLET", 0),
    ("MARKER_RIEMANN", 6),
    ("MARKER_GILES", 8),
    ("MARKER_PERIODIC", 10),
];

/// Each marker is looked for among all the others.
const MAX_MARKERS: usize = 2000;

pub(super) struct Marker {
    pub name: String,
    /// `None` if fcfv has no such condition.
    kind: Option<&'static str>,
    values: Vec<(&'static str, String)>,
    /// The other side of a periodic pair.
    pub partner: Option<String>,
}

impl Marker {
    pub fn is_wall(&self) -> bool {
        self.kind.is_some_and(|kind| kind.ends_with("wall"))
    }

    pub fn condition(&self) -> Option<String> {
        let kind = quoted(self.kind?);
        let values = self.values.iter().map(|(key, value)| format!(", {key} = {value}"));
        let values = String::from_iter(values);
        Some(if values.is_empty() { kind } else { format!("{{ type = {kind}{values} }}") })
    }
}

pub(super) struct Markers<'a> {
    pub config: &'a Config,
    pub stream: &'a Stream,
    pub dimension: usize,
}

type Condition = (&'static str, Vec<(&'static str, String)>);

impl Markers<'_> {
    pub fn read(&self) -> Result<Vec<Marker>> {
        let (mut markers, mut names) = (Vec::new(), HashSet::new());
        for (key, count) in OPTIONS {
            let Some(option) = self.config.get(key) else { continue };
            let words = option.words();
            if !words.len().is_multiple_of(count + 1) {
                return Err(option
                    .fault(format!("{key} takes {count} values after each marker's name"))
                    .help("check for a missing value, a decimal comma or a space in a name"));
            }
            for (index, words) in words.chunks(count + 1).enumerate() {
                let partner = (key == "MARKER_PERIODIC").then(|| words[1]);
                if let Some(name) =
                    [words[0]].into_iter().chain(partner).find(|&it| !names.insert(it))
                {
                    let message = format!("the marker {name:?} has two conditions");
                    return Err(option.fault(message).help("keep one of them"));
                }
                if names.len() > MAX_MARKERS {
                    let message = format!("there are over {MAX_MARKERS} markers");
                    return Err(option.fault(message).help("join those that have one condition"));
                }
                let (kind, values) = self.condition(option, index, &words[1..])?.unzip();
                let (name, partner) = (words[0].to_owned(), partner.map(str::to_owned));
                markers.push(Marker { name, kind, values: values.unwrap_or_default(), partner });
            }
        }
        self.set_in_motion(&mut markers)?;
        Ok(markers)
    }

    /// For the marker at this place in an option.
    fn condition(&self, option: &Entry, index: usize, words: &[&str]) -> Result<Option<Condition>> {
        let (Self { config, stream, .. }, key) = (self, option.key.as_str());
        let has_word = ["MARKER_RIEMANN", "MARKER_GILES", "MARKER_PERIODIC"].contains(&key);
        let values = words[usize::from(has_word)..].iter().map(|word| option.number(word));
        let values = values.collect::<Result<Vec<_>>>()?;
        let nth = |key| Some(config.get(key)?.words().get(index)?.to_uppercase());
        let kind = match (key, stream.is_incompressible) {
            _ if has_word => Some(words[0].to_uppercase()),
            ("MARKER_INLET", false) => config.word("INLET_TYPE"),
            ("MARKER_INLET", true) => nth("INC_INLET_TYPE").or(Some("VELOCITY_INLET".into())),
            ("MARKER_OUTLET", true) => nth("INC_OUTLET_TYPE"),
            _ => None,
        };
        if key == "MARKER_GILES" {
            config.lose(key, "the case's conditions reflect waves, and directions are from x");
        }
        let plain = |kind| (kind, Vec::new());
        Ok(Some(match (&key["MARKER_".len()..], kind.as_deref(), &values[..]) {
            ("EULER", ..) => plain("slip-wall"),
            ("SYM", ..) => plain("symmetry"),
            ("FAR" | "SUPERSONIC_OUTLET", ..) => plain("far-field"),
            ("PERIODIC", ..) => ("periodic", vec![("to", quoted(words[0]))]),
            ("HEATFLUX" | "ISOTHERMAL" | "HEATTRANSFER", ..) if !stream.is_viscous => {
                plain("slip-wall")
            }
            ("ISOTHERMAL", _, &[temperature]) if !stream.is_incompressible => {
                ("isothermal-wall", vec![("temperature", number(temperature / stream.temperature))])
            }
            ("HEATFLUX" | "ISOTHERMAL" | "HEATTRANSFER", _, values) => {
                if values[0] != 0.0 {
                    config.lose(key, "the wall is adiabatic");
                }
                plain("adiabatic-wall")
            }
            ("OUTLET", None | Some("PRESSURE_OUTLET"), &[pressure])
            | (_, Some("STATIC_PRESSURE" | "STATIC_PRESSURE_1D"), &[pressure, ..]) => {
                ("pressure-outlet", vec![("pressure", number(stream.pressure_ratio(pressure)))])
            }
            ("INLET", None | Some("TOTAL_CONDITIONS"), &[temperature, pressure, x, y, z])
            | (_, Some("TOTAL_CONDITIONS_PT"), &[pressure, temperature, x, y, z, ..]) => {
                let values = vec![
                    ("total_pressure", number(stream.pressure_ratio(pressure))),
                    ("total_temperature", number(temperature / stream.temperature)),
                    ("direction", self.vector([x, y, z].map(number))),
                ];
                ("total-inlet", values)
            }
            ("SUPERSONIC_INLET", _, &[temperature, pressure, x, y, z]) => {
                let ratio = temperature / stream.temperature;
                let mach = stream.mach / (stream.speed * ratio.sqrt());
                self.far_field(key, [x, y, z], mach, stream.pressure_ratio(pressure), ratio)
            }
            (_, Some("STATIC_SUPERSONIC_INFLOW_PT"), &[pressure, temperature, x, y, z]) => {
                let ratio = temperature / stream.temperature;
                self.far_field(key, [x, y, z], 1.0, stream.pressure_ratio(pressure), ratio)
            }
            ("INLET", Some("VELOCITY_INLET"), &[_, speed, x, y, z]) => {
                config.lose(key, "it is a far field, whose speed gives way to the pressure");
                let mach = stream.mach * speed / (stream.speed * x.hypot(y).hypot(z));
                self.far_field(key, [x, y, z], mach, 1.0, 1.0)
            }
            (_, kind, _) => {
                let kind = kind.unwrap_or_default();
                config.lose(key, &format!("fcfv has no condition like {kind}"));
                return Ok(None);
            }
        }))
    }

    /// `mach` is the Mach number for each unit of the velocity.
    fn far_field(
        &self,
        key: &str,
        [x, y, z]: [f64; 3],
        mach: f64,
        pressure: f64,
        temperature: f64,
    ) -> Condition {
        let (up, aside) = if self.dimension == 2 { (y, 0.0) } else { (z, y) };
        if aside != 0.0 {
            self.config.lose(key, "the inflow has no sideslip");
        }
        let values = [
            ("mach", mach * x.hypot(up).hypot(aside)),
            ("pressure", pressure),
            ("temperature", temperature),
            ("alpha", up.atan2(x).to_degrees()),
        ];
        ("far-field", values.map(|(key, value)| (key, number(value))).to_vec())
    }

    fn vector(&self, components: [String; 3]) -> String {
        list(components.into_iter().take(self.dimension))
    }

    /// Gives the walls that slide or spin their velocities.
    fn set_in_motion(&self, markers: &mut [Marker]) -> Result<()> {
        let Self { config, stream, .. } = self;
        let words = |key| config.get(key).map(Entry::words).unwrap_or_default();
        let (kinds, names) = (words("SURFACE_MOVEMENT"), words("MARKER_MOVING"));
        let keys = ["SURFACE_TRANSLATION_RATE", "SURFACE_ROTATION_RATE", "SURFACE_MOTION_ORIGIN"];
        let [shifts, spins, origins] = keys.map(|key| config.numbers(key));
        let all = [shifts?, spins?, origins?];
        for (index, (kind, name)) in kinds.iter().zip(names).take(MAX_MARKERS).enumerate() {
            let wall = markers.iter_mut().find(|marker| marker.name == name && marker.is_wall());
            let is_no_slip = |wall: &&mut Marker| wall.kind != Some("slip-wall");
            let Some(wall) =
                wall.filter(is_no_slip).filter(|_| kind.eq_ignore_ascii_case("MOVING_WALL"))
            else {
                config.lose("SURFACE_MOVEMENT", "only a no-slip wall can move, along itself");
                continue;
            };
            let [shift, spin, origin] = all.each_ref().map(|values| {
                [0, 1, 2].map(|axis| values.get(3 * index + axis).copied().unwrap_or(0.0))
            });
            let component = |axis: usize| {
                let (next, last) = ((axis + 1) % 3, (axis + 2) % 3);
                let mut constant = shift[axis] / stream.speed;
                let mut terms = String::new();
                for (along, rate) in [(last, spin[next]), (next, -spin[last])] {
                    if rate != 0.0 && along < self.dimension {
                        let (slope, sign) =
                            (stream.turning(rate), if rate < 0.0 { '-' } else { '+' });
                        constant -= slope * origin[along];
                        terms += &format!(
                            " {sign} {} * {}",
                            number(slope.abs()),
                            ["x", "y", "z"][along]
                        );
                    }
                }
                let constant = number(constant);
                if terms.is_empty() { constant } else { quoted(&(constant + &terms)) }
            };
            wall.values.push(("velocity", self.vector([0, 1, 2].map(component))));
        }
        Ok(())
    }
}
