//! A title that stays true when keys of its case are overridden.

use std::ops::Range;

use crate::support::text;

/// Keys whose values titles quote, with the words that lead up to them and the unit after.
const QUOTED: [(&str, &[&str], &str); 6] = [
    ("flow.mach", &["Mach", "Ma", "M∞", "M"], ""),
    ("flow.alpha", &["α", "alpha", "AoA", "incidence"], "°"),
    ("flow.reynolds", &["Re", "Reynolds", "Reynolds number"], ""),
    ("mesh.naca", &["NACA"], ""),
    ("scheme.order", &["order"], ""),
    ("flow.gamma", &["γ", "gamma"], ""),
];
/// The sections that make another flow of a case.
const SECTIONS: [&str; 6] = ["mesh", "flow", "scheme", "boundaries", "initial", "time"];
/// A longer value is a table or a formula, which the page's settings show.
const LONGEST_VALUE: usize = 30;

/// `title` with each new value in place of the one that it quotes, or else at its end. An empty
/// value takes the quoted one away. A title that was itself set stays as it is.
pub(super) fn follow(mut title: String, changes: &[(String, String)]) -> String {
    if changes.iter().any(|(key, value)| text::same_name(key, "title") && !value.is_empty()) {
        return title;
    }
    for (index, (key, value)) in changes.iter().enumerate() {
        let (section, name) = key.split_once('.').unwrap_or_default();
        let is_last = !changes[index + 1..].iter().any(|(later, _)| text::same_name(later, key));
        if !is_last || !SECTIONS.iter().any(|known| text::same_name(known, section)) {
            continue;
        }
        let value = value.trim().trim_matches(['"', '\'']);
        let value =
            if name == "file" { value.rsplit(['/', '\\']).next().unwrap_or(value) } else { value };
        let (words, unit) = match QUOTED.iter().find(|quoted| text::same_name(quoted.0, key)) {
            Some(&(_, words, unit)) => (words.to_vec(), unit),
            None => (vec![name], ""),
        };
        let bare = || (unit == "°").then(|| bare_angle(&title)).flatten();
        match words.iter().find_map(|word| quotation(&title, word)).or_else(bare) {
            Some((start, number)) if value.is_empty() => {
                let after = title[number.end..].trim_start_matches('°');
                let whole = format!("{}{after}", title[..start].trim_end_matches([',', ' ']));
                title = whole.trim_start_matches([',', ' ']).to_owned();
            }
            Some((_, number)) => title.replace_range(number, value),
            None if value.is_empty() || value.len() > LONGEST_VALUE => {}
            None if name == "cells" => title += &format!(", {value} cells"),
            None => title += &format!(", {} {value}{unit}", words[0].replace(['_', '.'], " ")),
        }
    }
    if title.is_empty() { "Flow".into() } else { title }
}

/// A number of degrees that stands alone after a comma, as [`quotation`] gives it.
fn bare_angle(title: &str) -> Option<(usize, Range<usize>)> {
    title.match_indices(", ").find_map(|(comma, _)| {
        let (start, number) = (comma + 2, title[comma + 2..].split(',').next()?.strip_suffix('°')?);
        text::number(number).map(|_| (start, start..start + number.len()))
    })
}

/// Where `word` starts in a title, and the number that follows it.
fn quotation(title: &str, word: &str) -> Option<(usize, Range<usize>)> {
    let (title, word) = (title.to_ascii_lowercase(), word.to_ascii_lowercase());
    title.match_indices(&word).find_map(|(start, _)| {
        let after = &title[start + word.len()..];
        // A letter joined to a number is a name, as in ONERA M6, and so is a word in a file's name.
        let is_name = title[..start].ends_with(|c: char| c.is_alphanumeric() || "-_".contains(c))
            || (word.len() == 1 && !after.trim_start().starts_with('=') && !after.starts_with(' '));
        let rest = after.trim_start_matches([' ', '=', ':']);
        let digits = rest.trim_start_matches(['-', '−', '+']);
        let in_number = |c: char| c.is_ascii_digit() || ".,e+×^⁰¹²³⁴⁵⁶⁷⁸⁹".contains(c);
        let number = digits.split(|c| !in_number(c)).next()?.trim_end_matches(['.', ',', 'e']);
        let tail = &digits[number.len()..];
        let tail = [" million", "m", "k"]
            .iter()
            .find_map(|scale| tail.strip_prefix(scale))
            .unwrap_or(tail);
        let is_number = number.contains(|c: char| c.is_ascii_digit())
            && !tail.starts_with(char::is_alphanumeric);
        (is_number && !is_name).then(|| (start, title.len() - rest.len()..title.len() - tail.len()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_says_what_was_set() {
        const M6: &str = "ONERA M6, Mach 0.84, α 3.06°";
        for (title, sets, expected) in [
            (M6, "flow.mach=0.7 flow.alpha=-1", "ONERA M6, Mach 0.7, α -1°"),
            (M6, "flow.mach= plots.mesh=true", "ONERA M6, α 3.06°"),
            (M6, "flow.alpha=2 flow.alpha=", "ONERA M6, Mach 0.84"),
            (M6, "flow.alpha=2 title=mine", M6),
            ("ONERA M6", "flow.mach=0.7 scheme.flux='roe'", "ONERA M6, Mach 0.7, flux roe"),
            (
                "NACA 0012, Re 5,000, fine",
                "flow.reynolds=1e3 mesh.naca=2412",
                "NACA 2412, Re 1e3, fine",
            ),
            (
                "RAE at M=0.73, Re = 6.5 million.",
                "flow.mach=0.6 flow.reynolds=9e6",
                "RAE at M=0.6, Re = 9e6.",
            ),
            ("Re 6.5×10⁶, AoA −2 deg", "flow.reynolds= flow.alpha=4", "AoA 4 deg"),
            ("NACA 23012, Mach 0.72, 2°", "flow.alpha=", "NACA 23012, Mach 0.72"),
            ("Figure 3", "flow.reynolds=40 mesh.file=a/b.su2", "Figure 3, Re 40, file b.su2"),
        ] {
            let changes = sets.split(' ').filter_map(|set| set.split_once('='));
            let changes: Vec<_> = changes.map(|(key, value)| (key.into(), value.into())).collect();
            assert_eq!(follow(title.into(), &changes), expected);
        }
    }
}
