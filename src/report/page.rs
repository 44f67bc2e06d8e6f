//! A self-contained HTML page. Every text that it is given stays plain text.

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rayon::prelude::*;

use super::Owner;
use super::files::printable;
use super::folder::Batch;
use super::plot::Plot;
use super::saved::Figures;
use crate::{Result, Warning};

/// A warning that holds for more solves than this is spelt out for the first, and names the rest.
const SPELT_OUT: usize = 3;

const STYLE: &str = "\
body{font:15px/1.45 system-ui,sans-serif;color:#1a1a1a;background:#fff;max-width:70rem;margin:2rem auto;padding:0 1rem}
h2{border-bottom:1px solid #ccc;margin-top:2rem}
table{border-collapse:collapse;font-variant-numeric:tabular-nums;display:block;overflow-x:auto}
th,td{padding:.2rem 1.2rem .2rem 0;text-align:left;white-space:pre;border-bottom:1px solid #eee}
figure{margin:2rem 0}img{max-width:100%}figcaption,footer{color:#555}footer{margin-top:2rem}
.warning,.note{padding:.6rem 1rem;border-left:5px solid;white-space:pre-line}
.warning{background:#fde8dc;border-color:#d55e00;font-weight:bold}
.warning span{font-weight:normal}
.note{background:#fff6dd;border-color:#e69f00}";

/// A page under construction, with the plots that go on it and beside it.
pub(crate) struct Page {
    html: String,
    plots: Vec<Plot>,
}

impl Page {
    pub(crate) fn new(title: &str) -> Self {
        let title = escape(title);
        let html = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width\">\n\
             <title>{title}</title>\n<style>\n{STYLE}\n</style>\n</head>\n<body>\n<h1>{title}</h1>\n"
        );
        Self { html, plots: Vec::new() }
    }

    pub(crate) fn heading(&mut self, text: &str) {
        self.html += &format!("<h2>{}</h2>\n", escape(text));
    }

    /// Says that the results cannot be trusted.
    pub(crate) fn warning(&mut self, text: &str) {
        self.html += &format!("<p class=\"warning\">{}</p>\n", escape(text));
    }

    /// Says why one result cannot be trusted, and what to do.
    pub(crate) fn doubts(&mut self, warnings: &[Warning]) {
        warnings.iter().for_each(|warning| self.doubt(std::slice::from_ref(warning), &[]));
    }

    /// The same for several results, with one paragraph for each kind of warning.
    pub(super) fn doubts_of(&mut self, runs: &[(String, &Figures)]) {
        let mut kinds: Vec<(Vec<Warning>, Vec<&str>)> = Vec::new();
        for (label, run) in runs {
            for warning in run.warnings() {
                let is_alike =
                    |other: &Warning| (&other.code, &other.help) == (&warning.code, &warning.help);
                match kinds.iter_mut().find(|(spelt, _)| is_alike(&spelt[0])) {
                    Some((spelt, _)) if spelt.len() < SPELT_OUT => spelt.push(warning.about(label)),
                    Some((_, others)) => others.push(label),
                    None => kinds.push((vec![warning.about(label)], Vec::new())),
                }
            }
        }
        kinds.iter().for_each(|(spelt, others)| self.doubt(spelt, others));
    }

    /// One or more warnings of one kind, and the `others` that it holds for.
    fn doubt(&mut self, alike: &[Warning], others: &[&str]) {
        let Warning { code, help, .. } = &alike[0];
        let mut lines = vec![format!("Warning: {}", code.as_deref().unwrap_or_default())];
        lines.extend(alike.iter().map(|warning| format!("{}.", warning.message)));
        lines.extend((!others.is_empty()).then(|| format!("Likewise: {}.", others.join("; "))));
        lines.extend(help.iter().map(|help| format!("Help: {help}.")));
        let (title, text) = (escape(&lines[0]), escape(&lines[1..].join("\n")));
        self.html += &format!("<p class=\"warning\">{title}\n<span>{text}</span></p>\n");
    }

    /// Says what else the reader should know.
    pub(crate) fn note(&mut self, text: &str) {
        self.html += &format!("<p class=\"note\">{}</p>\n", escape(text));
    }

    pub(crate) fn table(&mut self, header: &[impl AsRef<str>], rows: &[Vec<String>]) {
        self.html += "<table>\n";
        self.row("th", header);
        rows.iter().for_each(|row| self.row("td", row));
        self.html += "</table>\n";
    }

    /// A table of names and values.
    pub(crate) fn pairs(&mut self, pairs: &[(String, String)]) {
        self.html += "<table>\n";
        pairs.iter().for_each(|(name, value)| self.row("td", &[name, value]));
        self.html += "</table>\n";
    }

    fn row(&mut self, tag: &str, cells: &[impl AsRef<str>]) {
        let cells = cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell.as_ref())));
        self.html += &format!("<tr>{}</tr>\n", cells.collect::<String>());
    }

    /// The results of several solves side by side, below what is wrong with any of them.
    pub(super) fn comparison(&mut self, runs: &[(String, &Figures)], notes: &[String]) {
        const KEYS: [&str; 10] = [
            "converged",
            "stop_reason",
            "cl",
            "cd",
            "cm",
            "cells",
            "newton_steps",
            "total_steps",
            "residual",
            "seconds",
        ];
        for (label, run) in runs.iter().filter(|(_, run)| !run.converged()) {
            let (reason, diagnosis) = (run.text("stop_reason"), run.text("diagnosis"));
            self.warning(&format!("{label} did not converge ({reason}). {diagnosis}"));
        }
        self.doubts_of(runs);
        notes.iter().for_each(|note| self.note(note));
        self.heading("Results");
        let rows = runs.iter().map(|(label, run)| {
            [label.clone()]
                .into_iter()
                .chain(KEYS.map(|key| run.text(key)))
                .chain([run.codes()])
                .collect()
        });
        self.table(&[&["run"], &KEYS[..], &["warnings"]].concat(), &rows.collect::<Vec<_>>());
    }

    /// Shows the plots here, and writes their files with the page.
    pub(crate) fn plots(&mut self, plots: impl IntoIterator<Item = Plot>) {
        for plot in plots {
            let caption = escape(&plot.caption);
            self.html +=
                &format!("<figure><img alt=\"{caption}\" src=\"data:{};base64,", plot.media_type());
            STANDARD.encode_string(&plot.image, &mut self.html);
            let file = escape(&plot.file_name());
            self.html += &format!("\"><figcaption>{caption} ({file})</figcaption></figure>\n");
            self.plots.push(plot);
        }
    }

    /// Adds the page, its plots and their data to `batch`.
    pub(crate) fn write(self, batch: &Batch, owner: Owner, name: &str) -> Result<()> {
        let version = env!("CARGO_PKG_VERSION");
        let html = self.html + &format!("<footer>fcfv {version}</footer>\n</body>\n</html>\n");
        let mut files = vec![(name.to_owned(), html.as_bytes())];
        for plot in &self.plots {
            files.push((plot.file_name(), &plot.image));
            files.extend(
                plot.data.as_deref().map(|data| (format!("{}.plot.csv", plot.name()), data)),
            );
        }
        files
            .par_iter()
            .try_for_each(|(name, bytes)| batch.write(owner, name, |out| out.write_all(bytes)))
    }
}

fn escape(text: &str) -> String {
    let lines: Vec<_> = text.lines().map(printable).collect();
    let text = lines.join("\n").replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}
