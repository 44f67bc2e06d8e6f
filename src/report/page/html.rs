//! A page and its parts. Every text that it is given stays plain text.

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rayon::prelude::*;

use crate::Result;
use crate::report::Owner;
use crate::report::files::printable;
use crate::report::folder::Batch;
use crate::report::plot::Plot;

const STYLE: &str = include_str!("style.css");
const SCRIPT: &str = include_str!("plots.js");
/// The screens that get a plot's panels in one column.
const NARROW: &str = "screen and (max-width: 34rem)";

/// Whether a test is passed, and its figure.
type Mark = (bool, String);

/// A page under construction, with the plots that go on it and beside it.
pub(crate) struct Page {
    pub(super) html: String,
    plots: Vec<Plot>,
}

impl Page {
    pub(crate) fn new(title: &str) -> Self {
        let title = escape(title);
        let html = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n"
        );
        Self { html, plots: Vec::new() }
    }

    pub(crate) fn heading(&mut self, text: &str) {
        self.html += &format!("<h2>{}</h2>\n", escape(text));
    }

    fn paragraph(&mut self, class: &str, text: &str) {
        self.html += &format!("<p class=\"{class}\">{}</p>\n", escape(text.trim_end()));
    }

    /// Says what the page is about.
    pub(crate) fn lead(&mut self, text: &str) {
        self.paragraph("lead", text);
    }

    /// Says that all went well.
    pub(crate) fn success(&mut self, text: &str) {
        self.paragraph("success", text);
    }

    /// Says that the results cannot be trusted. The first line stands out.
    pub(crate) fn warning(&mut self, text: &str) {
        let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
        let (first, rest) = (escape(first), escape(rest));
        self.html += &format!("<p class=\"warning\"><strong>{first}</strong>\n{rest}</p>\n");
    }

    /// Says what else the reader should know.
    pub(crate) fn note(&mut self, text: &str) {
        self.paragraph("note", text);
    }

    /// The main figures, each as its name, its value and a remark.
    pub(crate) fn tiles(&mut self, tiles: impl IntoIterator<Item = [String; 3]>) {
        self.html += "<dl class=\"tiles\">\n";
        for [name, value, remark] in tiles.into_iter().map(|tile| tile.map(|text| escape(&text))) {
            self.html += &format!("<div><dt>{name}</dt><dd>{value}</dd><dd>{remark}</dd></div>\n");
        }
        self.html += "</dl>\n";
    }

    pub(crate) fn table(&mut self, header: &[impl AsRef<str>], rows: &[Vec<String>]) {
        self.linked_table(header, rows.iter().map(|row| (None, &row[..])));
    }

    /// A table in which a row's first cell may lead to an address. Numbers line up on the right.
    pub(super) fn linked_table<'a>(
        &mut self,
        header: &[impl AsRef<str>],
        rows: impl Iterator<Item = (Option<&'a str>, &'a [String])> + Clone,
    ) {
        let is_word = |cell: &String| cell.starts_with(char::is_alphabetic);
        let has_words =
            |column: usize| rows.clone().any(|(_, row)| row.get(column).is_some_and(is_word));
        let classes: Vec<_> = (0..header.len())
            .map(|k| if has_words(k) { "" } else { " class=\"number\"" })
            .collect();
        self.html += "<div class=\"table\"><table>\n<thead><tr>";
        for (name, class) in header.iter().zip(&classes) {
            self.html += &format!("<th{class}>{}</th>", escape(name.as_ref()));
        }
        self.html += "</tr></thead>\n";
        for (mut address, row) in rows {
            self.html += "<tr>";
            for (cell, class) in row.iter().zip(&classes) {
                self.html += &format!("<td{class}>{}</td>", link(address.take(), &escape(cell)));
            }
            self.html += "</tr>\n";
        }
        self.html += "</table></div>\n";
    }

    /// Each row has its name and its limit, and then a mark for each column.
    pub(crate) fn scorecard(&mut self, columns: &[String], rows: &[([String; 2], Vec<Mark>)]) {
        self.html += "<div class=\"table\"><table>\n<thead><tr><th>Test</th><th>Limit</th>";
        columns.iter().for_each(|name| self.html += &format!("<th>{}</th>", escape(name)));
        self.html += "</tr></thead>\n";
        for ([name, limit], marks) in rows {
            self.html += &format!("<tr><td>{}</td><td>{}</td>", escape(name), escape(limit));
            for (has_passed, figure) in marks {
                let (class, mark) = if *has_passed { ("passed", '✓') } else { ("failed", '✗') };
                self.html += &format!("<td class=\"{class}\">{mark} {}</td>", escape(figure));
            }
            self.html += "</tr>\n";
        }
        self.html += "</table></div>\n";
    }

    /// A list of names and values.
    pub(crate) fn pairs(&mut self, pairs: &[(String, String)]) {
        self.html += "<dl class=\"pairs\">\n";
        for (name, value) in pairs {
            self.html +=
                &format!("<div><dt>{}</dt><dd>{}</dd></div>\n", escape(name), escape(value));
        }
        self.html += "</dl>\n";
    }

    /// The keys of the case, as its file has them.
    pub(crate) fn settings(&mut self, settings: &[(String, String)]) {
        self.heading("The case");
        self.pairs(settings);
    }

    /// Shows the plots here, and writes their files with the page.
    pub(crate) fn plots(&mut self, plots: impl IntoIterator<Item = Plot>) {
        self.figures("plots", plots);
    }

    /// Likewise, several to a row.
    pub(crate) fn small_plots(&mut self, plots: impl IntoIterator<Item = Plot>) {
        self.figures("plots small", plots);
    }

    fn figures(&mut self, class: &str, plots: impl IntoIterator<Item = Plot>) {
        self.html += &format!("<div class=\"{class}\">\n");
        for plot in plots {
            let [extension, kind] = plot.format();
            let (caption, name, probe) =
                (escape(&plot.caption), escape(plot.name()), escape(&plot.probe));
            let class = if plot.is_wide() { " class=\"wide\"" } else { "" };
            let narrow = plot.narrow.as_ref().map_or_else(String::new, |image| {
                format!(
                    "<source media=\"{NARROW}\" srcset=\"{}\">",
                    embedded(kind, image.as_bytes())
                )
            });
            self.html += &format!(
                "<figure id=\"{name}\"{class} data-plot=\"{probe}\">\
                 <picture>{narrow}<img alt=\"{caption}\" src=\"{}\"></picture>\
                 <figcaption>{caption}. <small>{name}.{extension}</small></figcaption></figure>\n",
                embedded(kind, &plot.image)
            );
            self.plots.push(plot);
        }
        self.html += "</div>\n";
    }

    /// Adds the page, its plots and their data to `batch`.
    pub(crate) fn write(self, batch: &Batch, owner: Owner, name: &str) -> Result<()> {
        let put = |name: &str, bytes: &[u8]| batch.write(owner, name, |out| out.write_all(bytes));
        let version = env!("CARGO_PKG_VERSION");
        let end = format!(
            "<footer>fcfv {version}</footer>\n<script>\n{SCRIPT}</script>\n</body>\n</html>\n"
        );
        put(name, (self.html + &end).as_bytes())?;
        self.plots.par_iter().try_for_each(|plot| {
            let stem = plot.name();
            put(&format!("{stem}.{}", plot.format()[0]), &plot.image)?;
            if batch.has_pdf() {
                put(&format!("{stem}.pdf"), &plot.pdf()?)?;
            }
            plot.data.iter().try_for_each(|data| put(&format!("{stem}.plot.csv"), data))
        })
    }
}

/// An address that holds the file itself.
pub(super) fn embedded(media_type: &str, bytes: &[u8]) -> String {
    format!("data:{media_type};base64,{}", STANDARD.encode(bytes))
}

/// Some HTML that leads to an address, if there is one.
pub(super) fn link(address: Option<&str>, html: &str) -> String {
    address.map_or_else(
        || html.to_owned(),
        |address| format!("<a href=\"{}\">{html}</a>", escape(address)),
    )
}

pub(super) fn escape(text: &str) -> String {
    let lines: Vec<_> = text.lines().map(printable).collect();
    let text = lines.join("\n").replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}
