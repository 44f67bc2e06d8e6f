//! A section of the gallery: its Markdown, and the files that it shows.
//!
//! A section replaces what lies between its two marks in `README.md`. All other text is kept.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use crate::job::Job;
use crate::{ROOT, Result};

pub const DASH: &str = "–";
/// The label of the wind tunnel's points, which may be drawn but are not ours to hand on.
pub const TUNNEL: &str = "wind tunnel";

/// About the most points kept of a picture's isolines.
const ISOLINE_POINTS: usize = 6000;

pub struct Page {
    name: &'static str,
    markdown: String,
    /// Each file to copy, with its name in the gallery.
    files: Vec<(PathBuf, String)>,
    missing: Vec<String>,
}

/// A plot or picture that fcfv has drawn.
pub struct Figure {
    pub file: PathBuf,
    /// Its stem in the gallery.
    pub name: String,
    pub caption: String,
}

pub fn figure(file: PathBuf, name: impl Into<String>, caption: impl Into<String>) -> Figure {
    Figure { file, name: name.into(), caption: caption.into() }
}

/// With commas between thousands.
pub fn grouped(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// The text of a number, with a true minus sign and none on zero; a dash for NaN.
pub fn shown(text: String) -> String {
    match text.parse::<f64>() {
        Ok(0.0) => text.trim_start_matches(['+', '-']).into(),
        Ok(value) if value.is_finite() => text.replace('-', "−"),
        _ => DASH.into(),
    }
}

pub fn bytes_under(path: &Path) -> u64 {
    match fs::read_dir(path) {
        Ok(entries) => entries.flatten().map(|entry| bytes_under(&entry.path())).sum(),
        Err(_) => fs::metadata(path).map_or(0, |file| file.len()),
    }
}

/// Makes `folder`, or removes from it the figures of an earlier time.
pub fn empty_folder(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    for entry in fs::read_dir(folder)? {
        let file = entry?.path();
        let is_figure = |end: &&str| file.to_string_lossy().ends_with(end);
        if [".png", ".svg", ".plot.csv"].iter().any(is_figure) {
            fs::remove_file(file)?;
        }
    }
    Ok(())
}

/// A plot's data without the wind tunnel's, with its coordinates in single precision, and with
/// isolines thinned.
fn published(csv: &str) -> String {
    let short = |field: &str| field.parse::<f32>().map_or(field.into(), |value| value.to_string());
    let rows = csv.lines().filter(|line| !line.contains(TUNNEL));
    // The curve that a point is on, then its coordinates.
    let rows: Vec<[&str; 3]> = rows
        .filter_map(|line| {
            let (rest, y) = line.rsplit_once(',')?;
            let (curve, x) = rest.rsplit_once(',')?;
            Some([curve, x, y])
        })
        .collect();
    let stride = if csv.starts_with("level,") { rows.len().div_ceil(ISOLINE_POINTS) } else { 1 };
    let is_inner = |index: usize| {
        let around = rows.get(index.saturating_sub(1)..index + 2);
        around.is_some_and(|around| around.iter().all(|row| row[0] == rows[index][0]))
    };
    let kept =
        rows.iter().enumerate().filter(|&(index, _)| index % stride == 0 || !is_inner(index));
    kept.map(|(_, [curve, x, y])| format!("{curve},{},{}\n", short(x), short(y))).collect()
}

impl Page {
    pub fn new(name: &'static str) -> Self {
        Self { name, markdown: String::new(), files: Vec::new(), missing: Vec::new() }
    }

    pub fn text(&mut self, paragraph: impl AsRef<str>) {
        self.markdown += paragraph.as_ref();
        self.markdown += "\n\n";
    }

    /// `header` holds the columns' names between bars. The first column is text, the rest numbers.
    pub fn table(&mut self, header: &str, rows: impl IntoIterator<Item = Vec<String>>) {
        let rule = " ---: |".repeat(header.matches('|').count());
        let rows = rows.into_iter().map(|row| format!("\n| {} |", row.join(" | ")));
        self.text(format!("| {header} |\n| --- |{rule}{}", rows.collect::<String>()));
    }

    pub fn commands(&mut self, jobs: &[&Job]) {
        let lines: String = jobs.iter().map(|job| job.command_line() + "\n").collect();
        self.text(format!("```sh\n{lines}```"));
    }

    /// Shows figures side by side, each under its caption and a link to its data.
    pub fn figures(&mut self, figures: impl IntoIterator<Item = Figure>) {
        let figures: Vec<_> = figures.into_iter().collect();
        let rule = " :---: |".repeat(figures.len());
        let (mut captions, mut images) = (String::new(), String::new());
        for Figure { file, name, caption } in figures {
            let (section, data) = (self.name, file.with_extension("plot.csv"));
            captions += &format!(" {caption}");
            if data.is_file() {
                captions += &format!(" ([data]({section}/{name}.plot.csv))");
                self.files.push((data, format!("{name}.plot.csv")));
            }
            captions += " |";
            if file.is_file() {
                let name = format!("{name}.{}", file.extension().unwrap_or_default().display());
                images += &format!(" ![{caption}]({section}/{name}) |");
                self.files.push((file, name));
            } else {
                images += " not drawn: there is no result |";
                self.missing.push(format!("the figure {name} is missing"));
            }
        }
        self.text(format!("|{captions}\n|{rule}\n|{images}"));
    }

    /// Writes the section into the gallery in `out`, and says which figures are missing.
    pub fn publish(self, out: &Path) -> Result<Vec<String>> {
        let folder = out.join(self.name);
        empty_folder(&folder).map_err(|cause| format!("{}: {cause}", folder.display()))?;
        for (source, name) in &self.files {
            if name.ends_with(".csv") {
                fs::write(folder.join(name), published(&fs::read_to_string(source)?))?;
            } else {
                fs::copy(source, folder.join(name))?;
            }
        }
        let gallery = out.join("README.md");
        let old = if gallery.exists() { fs::read_to_string(&gallery)? } else { template() };
        fs::write(gallery, replaced(&old, self.name, &self.markdown))?;
        Ok(self.missing)
    }
}

/// The project's gallery without any results.
fn template() -> String {
    let text = fs::read_to_string(Path::new(ROOT).join("reports/README.md")).unwrap_or_default();
    let sections = crate::sections::ALL.iter();
    sections.fold(text, |text, (name, _)| replaced(&text, name, ""))
}

/// `text` with `body` between the marks of `section`, which are added at its end if it has none.
fn replaced(text: &str, section: &str, body: &str) -> String {
    let begin = format!("<!-- generated: {section} -->");
    let end = format!("<!-- end: {section} -->");
    let (before, after) = text
        .split_once(&begin)
        .and_then(|(before, rest)| Some((before, rest.split_once(&end)?.1)))
        .unwrap_or((text, "\n\n"));
    format!("{before}{begin}\n\n{body}{end}{after}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn regenerating_a_section_keeps_all_other_text() {
        let gallery = |body| {
            format!(
                "before\n<!-- generated: a -->\n\n{body}<!-- end: a -->\nafter\n<!-- generated: b -->\nb's\n<!-- end: b -->\n"
            )
        };
        assert_eq!(replaced(&gallery("old\n"), "a", "new\n"), gallery("new\n"));
    }

    #[test]
    fn the_wind_tunnels_points_are_not_published() {
        let ours = "panel,series,part,x,y\nCp,\"order 2, small\",0,0.5,-1\n";
        assert_eq!(published(&format!("{ours}Cp,{TUNNEL},0,0.25,-0.7\n")), ours);
    }
}
