//! What the name of a column says: its quantity, and which of several curves of it this is.

use crate::table::Table;

/// Other programs' names for ours, in lower case and without punctuation.
const ALIASES: [(&str, &str); 8] = [
    ("alpha", "aoa α alfa angleofattack"),
    ("eta", "η"),
    ("x", "points0 xcoordinate coordinatex"),
    ("y", "points1 ycoordinate coordinatey"),
    ("z", "points2 zcoordinate coordinatez"),
    ("distance", "arclength"),
    ("mach", "machnumber"),
    ("velocityx", "velocity0 xvelocity"),
];

/// These may stand before or after any name, as in `upper Cp`, `x_lower` or `Cpu`.
const SIDES: [&str; 12] =
    ["upper", "lower", "up", "lo", "low", "top", "bottom", "bot", "ss", "ps", "u", "l"];

/// After a quantity, these make it a part of it or its uncertainty, and not another curve of it.
const NOT_CURVES: &str = "x y z 0 p v f i pressure friction viscous magnitude err error std stdev \
    sd rms unc uncertainty sigma min max crit star total cl cd cm alpha";

pub(super) struct Column {
    /// As in the file.
    pub title: String,
    /// The title up to any unit, simplified.
    name: String,
    words: Vec<String>,
}

pub(super) fn simplified(name: &str) -> String {
    let name = name.split(['(', '[', ',']).next().unwrap_or(name).to_lowercase();
    let name = name.replace(|c: char| !c.is_alphanumeric(), "");
    let name = name.trim_end_matches("degrees").trim_end_matches("deg").to_owned();
    let alias = ALIASES.iter().find(|(_, others)| others.split(' ').any(|other| other == name));
    alias.map_or(name, |(ours, _)| (*ours).to_owned())
}

impl Column {
    pub fn all(table: &Table) -> Vec<Self> {
        let column = |title: &str| {
            let words = title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
            let words = words.map(str::to_lowercase).collect();
            Self { title: title.to_owned(), name: simplified(title), words }
        };
        match (&table.columns[..], table.width()) {
            ([], 2) => ["x", "cp"].map(column).into(),
            (titles, _) => titles.iter().map(|title| column(title)).collect(),
        }
    }

    pub fn is(&self, name: &str) -> bool {
        self.name == name
    }

    /// Whether it is `name`, perhaps with a side or a number, as in `x_upper` or `cp2`.
    pub fn is_one_of(&self, name: &str) -> bool {
        let is_tag = |tag: &str| SIDES.contains(&tag) || tag.chars().all(|c| c.is_ascii_digit());
        self.name.strip_prefix(name).is_some_and(is_tag)
            || self.name.strip_suffix(name).is_some_and(|tag| SIDES.contains(&tag))
    }

    /// Whether it is a curve of the quantity `name`, which may say more, as in `Cp_exp`.
    pub fn is_curve_of(&self, name: &str) -> bool {
        let is_part = |word: &String| NOT_CURVES.split(' ').any(|part| part == word);
        let starts_with = |count: usize| self.words[..count].concat() == name;
        // No name has more words than Skin_Friction_Coefficient_x.
        let count = (1..=self.words.len().min(4)).find(|&count| starts_with(count));
        match count.map(|count| &self.words[count..]) {
            _ if self.is(name) => true,
            // In `Cp alpha=0`, the last words name a case.
            Some(rest) => {
                name.len() == 2 && (self.title.contains('=') || !rest.iter().any(is_part))
            }
            None => name.len() == 2 && self.is_one_of(name),
        }
    }

    /// Cp is often tabulated as it is plotted, upside down.
    pub fn sign(&self) -> f64 {
        if self.title.starts_with(['-', '−']) { -1.0 } else { 1.0 }
    }
}
