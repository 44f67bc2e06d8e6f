//! The shipped cases that need no other file, embedded so that an installed program has them.

use super::console;
use crate::case::SHIPPED_FLUXES;
use crate::support::text;
use crate::{Error, Result};

macro_rules! embed {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("../../cases/", $name, ".toml")))),*]
    };
}

const EXAMPLES: &[(&str, &str)] = embed![
    "couette",
    "couette-distorted",
    "couette-stretched",
    "cylinder-inviscid",
    "cylinder-shedding",
    "cylinder-viscous",
    "manufactured",
    "naca0012-inviscid",
    "naca0012-inviscid-fine",
    "naca0012-optimise",
    "naca0012-re5000",
    "naca0012-transonic",
    "naca0012-turbulent",
    "naca0012-viscous",
    "naca2412-optimise",
    "ringleb",
    "sod",
];

pub(super) fn find(name: &str) -> Result<&'static str> {
    among(EXAMPLES, ["built-in example", "examples"], name.strip_suffix(".toml").unwrap_or(name))
}

pub(super) fn find_flux(name: &str) -> Result<&'static str> {
    among(SHIPPED_FLUXES, ["flux that ships as formulas", "fluxes that do"], name)
}

fn among(
    texts: &[(&str, &'static str)],
    [one, all]: [&str; 2],
    name: &str,
) -> Result<&'static str> {
    let found = texts.iter().find(|(known, _)| text::same_name(known, name));
    found.map(|&(_, text)| text).ok_or_else(|| {
        let names: Vec<_> = texts.iter().map(|&(known, _)| known).collect();
        let nearest = text::nearest(name, names.iter().copied())
            .map(|known| format!(". Did you mean {known}?"));
        Error::new(format!("there is no {one} named {name:?}")).help(format!(
            "the {all} are {}{}",
            names.join(", "),
            nearest.unwrap_or_default()
        ))
    })
}

/// Their names and titles.
pub(super) fn list() -> String {
    let row = |&(name, case): &(&str, &str)| {
        let title =
            case.lines().find_map(|line| line.strip_prefix("title = \"")?.split('"').next());
        vec![name.to_owned(), title.unwrap_or_default().to_owned()]
    };
    console::table(&EXAMPLES.iter().map(row).collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Case;

    #[test]
    fn every_shipped_case_that_needs_no_other_file_is_embedded() {
        let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/cases")).unwrap();
        let paths = files
            .map(|file| file.unwrap().path())
            .filter(|path| path.extension().is_some_and(|end| end == "toml"));
        // Parsed from its text, a case does not find the files beside it.
        let stands_alone = |path: &std::path::PathBuf| {
            let case = Case::parse(&text::read(path).unwrap()).unwrap();
            case.mesh_source().is_ok()
                && case.plots().is_ok()
                && case.study().unwrap().meshes.is_empty()
        };
        let mut names: Vec<_> = paths
            .filter(stands_alone)
            .map(|path| path.file_stem().unwrap().to_str().unwrap().to_owned())
            .collect();
        names.sort();
        assert_eq!(EXAMPLES.iter().map(|&(name, _)| name).collect::<Vec<_>>(), names);
    }
}
