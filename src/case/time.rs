//! `[time]`, which makes a run time-accurate.

use super::document::{Bounds, Field};
use crate::assemble::settings::{Order, Time};

const METHODS: [(&str, Order); 2] = [("bdf1", Order::First), ("bdf2", Order::Second)];

/// With BDF2 this errs by about 0.4% in a frequency, or less.
const TOLERANCE: f64 = 3e-3;

/// The states that are saved by default, and at most.
const FRAMES: [f64; 2] = [20.0, 10_000.0];
const MOST_STEPS: f64 = 1e7;

pub(super) fn read(field: &Field<'_, '_>) -> Option<Time> {
    let section = field.section();
    let [end, step, tolerance, every] =
        ["end", "step", "tolerance", "write_every"].map(|key| section.field(key));
    let order = section.field("method").choice(&METHODS).unwrap_or(Order::Second);
    if field.is_table() && !end.is_given() {
        section.refuse("time.end is missing", "add the last time under [time], in units of flow.length over the stream's speed, as in end = 100");
    }
    if step.is_given() && tolerance.is_given() {
        section.reader.warn(
            "time.tolerance has no effect, as time.step fixes the steps",
            "leave out one of them",
        );
    }
    let tolerance = tolerance.number(Bounds::Within(1e-6, 0.1)).unwrap_or(TOLERANCE);
    let end = end.number(Bounds::Between(1e-30, 1e30)).or(field.is_table().then_some(1.0))?;
    let part = |field: &Field<'_, '_>, most: f64, what: &str| {
        let value = field.number(Bounds::Positive)?;
        if end / value > most * (1.0 + 1e-9) {
            field.refuse(
                format!("there would be {:.0} {what}, and the most is {most}", end / value),
                format!("raise {}, or lower time.end", field.name),
            );
        }
        Some(value)
    };
    let (step, every) =
        (part(&step, MOST_STEPS, "time steps"), part(&every, FRAMES[1], "saved states"));
    Some(Time { end, step, tolerance, order, write_every: every.unwrap_or(end / FRAMES[0]) })
}

pub(super) fn describe(time: &Time) -> Vec<(&'static str, String)> {
    let method = METHODS[usize::from(time.order == Order::Second)].0;
    let pace = time.step.map_or(("tolerance", time.tolerance), |step| ("step", step));
    vec![("end", time.end.to_string()), (pace.0, pace.1.to_string()), ("method", method.to_owned())]
}
