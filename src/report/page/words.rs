//! Results in an engineer's words and digits.

use crate::report::Description;
use crate::report::saved::Figures;

/// The headings of the last columns in a table of solves.
pub(crate) const OUTCOME: [&str; 3] = ["Steps", "Seconds", "Result"];
/// More values than this are given by their first and last.
const MOST_LISTED: usize = 3;

/// The flow of some cases in one line. The keys that are `varied` take the values given with them.
pub(crate) fn flow(cases: &[&Description], varied: &[(&str, Vec<&str>)]) -> String {
    let values = |key: &str, show: &dyn Fn(&str) -> String| {
        let all = match varied.iter().find(|(own, _)| own.eq_ignore_ascii_case(key)) {
            Some((_, values)) => values.clone(),
            None => cases.iter().filter_map(|case| case.setting(key)).collect(),
        };
        let first_times =
            all.iter().enumerate().filter(|(index, value)| !all[..*index].contains(value));
        let mut distinct: Vec<_> = first_times.map(|(_, value)| value.trim_matches('"')).collect();
        distinct.retain(|value| !value.is_empty());
        let numbers: Option<Vec<f64>> = distinct.iter().map(|value| value.parse().ok()).collect();
        if let Some(mut numbers) = numbers.filter(|numbers| numbers.len() > MOST_LISTED) {
            numbers.sort_by(f64::total_cmp);
            return Some(
                [numbers[0], numbers[numbers.len() - 1]]
                    .map(|end| show(&end.to_string()))
                    .join(" to "),
            );
        }
        let shown: Vec<_> = distinct.into_iter().map(show).collect();
        match shown.split_last()? {
            (only, []) => Some(only.clone()),
            (last, others) => Some(format!("{} and {last}", others.join(", "))),
        }
    };
    let plain = |key| values(key, &str::to_owned);
    let digits = |value: &str| value.parse().map_or_else(|_| value.to_owned(), number);
    let kind = match (plain("flow.turbulence"), plain("flow.reynolds")) {
        (Some(_), _) => "Turbulent",
        (_, Some(_)) => "Laminar",
        _ => "Inviscid",
    };
    // With a target lift, a case's incidence is only a guess.
    let has_incidence =
        plain("flow.target_cl").is_none() || varied.iter().any(|it| it.0 == "flow.alpha");
    let conditions = [
        values("flow.mach", &digits).map(|mach| format!("Mach {mach}")),
        values("flow.alpha", &|alpha| digits(alpha) + "°")
            .filter(|_| has_incidence)
            .map(|alpha| format!("α = {alpha}")),
        values("flow.target_cl", &digits).map(|cl| format!("Cl = {cl}")),
        values("flow.reynolds", &digits).map(|reynolds| format!("Re = {reynolds}")),
    ];
    let conditions: Vec<_> = conditions.into_iter().flatten().collect();
    let parts = [
        (!conditions.is_empty()).then(|| format!(" at {}", conditions.join(", "))),
        plain("flow.exact").map(|name| format!(" (the exact solution “{name}”)")),
        plain("scheme.flux").map(|flux| format!("; {flux} flux")),
        plain("scheme.order").map(|order| format!(" at order {order}")),
        plain("time.method").map(|method| format!("; in time by {}", method.to_uppercase())),
        plain("flow.turbulence").map(|model| format!("; {model} model")),
    ];
    format!("{kind} flow{}.", parts.into_iter().flatten().collect::<String>())
}

/// Up to four significant digits, or a whole number with its thousands marked.
pub(crate) fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size @ 1e-3..1e3 => {
            trimmed(&format!("{value:.*}", (3.0 - size.log10().floor()) as usize)).into()
        }
        size @ 1e3..1e9 if size < 1e6 || size % 1e3 != 0.0 => {
            let digits = format!("{size:.0}");
            let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
            format!(
                "{}{}",
                if value < 0.0 { "-" } else { "" },
                groups.collect::<Vec<_>>().join(",")
            )
        }
        _ => match power(value, 3).split_once('×') {
            Some((mantissa, power)) => format!("{}×{power}", trimmed(mantissa)),
            None => String::new(),
        },
    }
}

fn trimmed(digits: &str) -> &str {
    if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits }
}

/// As in 4.7×10⁻¹¹, with so many `decimals`. What is not finite is left blank.
pub(crate) fn power(value: f64, decimals: usize) -> String {
    let raised =
        |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
    match format!("{value:.decimals$e}").split_once('e') {
        _ if value == 0.0 => "0".into(),
        Some((mantissa, power)) => {
            format!(
                "{mantissa}×10{}",
                power.chars().map(|c| raised(c).unwrap_or('⁻')).collect::<String>()
            )
        }
        None => String::new(),
    }
}

/// Lift and moment to four decimals, and drag to a tenth of a count.
pub(crate) fn coefficient(key: &str, value: f64) -> String {
    let decimals = if key.starts_with("cd") { 5 } else { 4 };
    match value.abs() {
        size if size < 0.5 * 0.1_f64.powi(decimals as i32) => format!("{:.decimals$}", 0.0),
        size if size < 1e3 => format!("{value:.decimals$}"),
        _ => number(value),
    }
}

/// Cl, Cd and Cm.
pub(crate) fn forces(of: &Figures) -> [String; 3] {
    ["cl", "cd", "cm"].map(|key| coefficient(key, of.number(key)))
}

pub(crate) fn seconds(of: &Figures) -> String {
    match of.number("seconds") {
        seconds if seconds < 10.0 => format!("{seconds:.2}"),
        seconds => number(seconds.round()),
    }
}

/// What a solve cost and how it ended, under the headings of [`OUTCOME`].
pub(crate) fn outcome(of: &Figures) -> [String; 3] {
    let verdict = if of.converged() { "converged" } else { "NOT converged" };
    let codes =
        of.warnings().into_iter().filter_map(|warning| Some(warning.code?.replace('-', " ")));
    let result: Vec<_> = [verdict.to_owned()].into_iter().chain(codes).collect();
    [number(of.number("total_steps")), seconds(of), result.join(", ")]
}

/// Why a solve that did not converge stopped.
pub(super) fn failure(of: &Figures) -> String {
    match of.text("stop_reason").as_str() {
        "max-steps" => "it used all its steps".into(),
        "stalled" => "it stalled".into(),
        "breakdown" => "it could take no step".into(),
        "interrupted" => "it was interrupted".into(),
        "error" => "it could not start".into(),
        other => other.replace('-', " "),
    }
}

/// What a dotted key of a summary is called.
pub(crate) fn name(key: &str) -> String {
    let words = match key.split_once('.').unwrap_or(("", key)) {
        ("errors", of) => format!("Error in {of}"),
        ("error_estimate", of) => format!("Estimated error of {}", of.replacen('c', "C", 1)),
        ("sensitivities", of) => {
            of.replace("dc", "∂C").replace("_dalpha", "/∂α, per degree").replace("_dmach", "/∂M")
        }
        (_, "newton_steps") => "Newton steps on this mesh".into(),
        (_, "total_steps") => "With coarser meshes and patches".into(),
        (_, "low_mach") => "Low Mach number".into(),
        (_, "residual") => "Relative residual".into(),
        (_, "min_density") => "Least ρ/ρ∞".into(),
        _ => key.replace("_cl", " Cl").replace("_cd", " Cd"),
    };
    let words = words.replace(['_', '.'], " ");
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_have_the_digits_that_a_paper_would_print() {
        let numbers = [0.8, -1.25, 0.123456, 5000.0, 1_234_567.0, 6.5e6, 1e-5, 100.0, f64::NAN];
        let expected =
            ["0.8", "-1.25", "0.1235", "5,000", "1,234,567", "6.5×10⁶", "1×10⁻⁵", "100", ""];
        assert_eq!(numbers.map(number), expected);
        let forces = [("cl", -3e-9), ("cl", 0.318929), ("cd", 0.0208401)];
        assert_eq!(
            forces.map(|(key, value)| coefficient(key, value)),
            ["0.0000", "0.3189", "0.02084"]
        );
    }
}
