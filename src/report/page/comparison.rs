//! What a page says of several solves, and the warnings about any number of them.

use std::path::{Path, PathBuf};

use super::html::{embedded, escape, link};
use super::{Page, words};
use crate::Warning;
use crate::report::plot::spoken;
use crate::report::saved::{Figures, PAGE};

/// A warning that holds for more solves than this is spelt out for the first, and names the rest.
const SPELT_OUT: usize = 3;
/// The pictures of further solves stay in their folders, so that the page still opens at once.
const MOST_EMBEDDED: usize = 60;
/// The first of these that a solve has stands for it.
const PICTURES: [&str; 2] = ["surface-upper.png", "mach.png"];

/// One of several solves on a page.
pub(crate) struct Solve<'a> {
    pub label: String,
    pub summary: &'a Figures,
    pub folder: Option<PathBuf>,
}

impl Solve<'_> {
    /// The address of one of its files, for a page in the folder `from`.
    fn address(&self, file: &str, from: &Path) -> Option<String> {
        let (to, from) =
            (self.folder.as_ref()?.join(file).canonicalize().ok()?, from.canonicalize().ok()?);
        let shared = to.iter().zip(&from).take_while(|(a, b)| a == b).count();
        let byte = |&byte: &u8| match byte.is_ascii_alphanumeric() || b"-_.=".contains(&byte) {
            true => char::from(byte).to_string(),
            false => format!("%{byte:02X}"),
        };
        let down =
            to.iter().skip(shared).map(|name| name.as_encoded_bytes().iter().map(byte).collect());
        let path: Vec<String> = from.iter().skip(shared).map(|_| "..".into()).chain(down).collect();
        // A page in the solve's own folder takes the place of its page.
        (shared > 0 && path.len() > 1).then(|| path.join("/"))
    }
}

impl Page {
    /// Says why one result cannot be trusted, and what to do.
    pub(crate) fn doubts(&mut self, warnings: &[Warning]) {
        warnings.iter().for_each(|warning| self.doubt(std::slice::from_ref(warning), &[]));
    }

    /// Says whether several solves converged, with a paragraph for each kind of warning about them.
    pub(in crate::report) fn verdicts(&mut self, runs: &[(String, &Figures)]) {
        let failed: Vec<_> = runs.iter().filter(|(_, run)| !run.converged()).collect();
        let lines = failed.iter().map(|(label, run)| {
            format!("\n{}: {}. {}", spoken(label), words::failure(run), run.text("diagnosis"))
        });
        match (failed.len(), runs.len()) {
            (0, 1) => self.success("The solve converged."),
            (0, 2) => self.success("Both solves converged."),
            (0, all) => self.success(&format!("All {all} solves converged.")),
            (some, all) => self.warning(&format!(
                "{some} of {all} solves did not converge.{}",
                String::from_iter(lines)
            )),
        }
        let mut kinds: Vec<(Vec<Warning>, Vec<String>)> = Vec::new();
        for (label, run) in runs.iter().map(|(label, run)| (spoken(label), run)) {
            for warning in run.warnings() {
                let is_alike =
                    |other: &Warning| (&other.code, &other.help) == (&warning.code, &warning.help);
                match kinds.iter_mut().find(|(spelt, _)| is_alike(&spelt[0])) {
                    Some((spelt, _)) if spelt.len() < SPELT_OUT => {
                        spelt.push(warning.about(&label))
                    }
                    Some((_, others)) => others.push(label.clone()),
                    None => kinds.push((vec![warning.about(&label)], Vec::new())),
                }
            }
        }
        kinds.iter().for_each(|(spelt, others)| self.doubt(spelt, others));
    }

    /// One or more warnings of one kind, and the `others` that it holds for.
    fn doubt(&mut self, alike: &[Warning], others: &[String]) {
        let Warning { code, help, .. } = &alike[0];
        let mut lines = vec![format!("Warning: {}", code.as_deref().unwrap_or_default())];
        lines.extend(alike.iter().map(|warning| format!("{}.", warning.message)));
        lines.extend((!others.is_empty()).then(|| format!("Likewise: {}.", others.join("; "))));
        lines.extend(help.iter().map(|help| format!("What to do: {help}.")));
        self.warning(&lines.join("\n"));
    }

    /// The verdicts and the forces of several solves, for a page in `folder`.
    pub(in crate::report) fn comparison(
        &mut self,
        solves: &[Solve],
        notes: &[String],
        folder: &Path,
    ) {
        self.verdicts(
            &solves.iter().map(|solve| (solve.label.clone(), solve.summary)).collect::<Vec<_>>(),
        );
        notes.iter().for_each(|note| self.note(note));
        let row = |solve: &Solve| {
            let (forces, cells) =
                (words::forces(solve.summary), words::number(solve.summary.number("cells")));
            let row =
                [&[spoken(&solve.label)][..], &forces, &[cells], &words::outcome(solve.summary)];
            (solve.address(PAGE, folder), row.concat())
        };
        let rows: Vec<_> = solves.iter().map(row).collect();
        self.heading("Results");
        let header = [&["Run", "Cl", "Cd", "Cm", "Cells"][..], &words::OUTCOME].concat();
        self.linked_table(
            &header,
            rows.iter().map(|(address, row)| (address.as_deref(), &row[..])),
        );
    }

    /// Each solve's own picture, which leads to its own page.
    pub(in crate::report) fn gallery(&mut self, heading: &str, solves: &[Solve], folder: &Path) {
        let figure = |(index, solve): (usize, &Solve)| {
            let own = solve.folder.as_ref()?;
            let file = PICTURES.into_iter().find(|file| own.join(file).is_file())?;
            let source = match index < MOST_EMBEDDED {
                true => format!(
                    "src=\"{}\"",
                    embedded("image/png", &std::fs::read(own.join(file)).ok()?)
                ),
                false => format!("loading=\"lazy\" src=\"{}\"", solve.address(file, folder)?),
            };
            let address = solve.address(PAGE, folder)?;
            let label = escape(&spoken(&solve.label));
            let content = format!(
                "<figure><img alt=\"{label}\" {source}><figcaption>{label}</figcaption></figure>"
            );
            Some(link(Some(&address), &content) + "\n")
        };
        let figures: String = solves.iter().enumerate().filter_map(figure).collect();
        if !figures.is_empty() {
            self.heading(heading);
            self.html += &format!("<div class=\"gallery\">\n{figures}</div>\n");
        }
    }
}
