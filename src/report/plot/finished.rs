//! A plot in the forms that a folder and a page take.

use super::canvas::Canvas;
use super::chart::{self, Chart};
use super::panels::Panels;
use super::probe::Probe;
use super::{Axis, Picture, drawing_error, svg};
use crate::Result;
use crate::post::Bounds;

/// A finished image, with the numbers that it shows.
pub(crate) struct Plot {
    name: String,
    source: Source,
    pub(in crate::report) caption: String,
    pub(in crate::report) image: Vec<u8>,
    /// The same in one column, for a phone.
    pub(in crate::report) narrow: Option<String>,
    /// As CSV.
    pub(in crate::report) data: Option<Vec<u8>>,
    /// As JSON, for the page's script.
    pub(in crate::report) probe: String,
}

enum Source {
    Charts(Vec<Chart>),
    Picture(Box<Picture>),
}

impl Plot {
    /// `NAME.svg`, with a panel for each chart that has points and one legend; `None` if none has.
    pub(crate) fn charts(
        name: &str,
        caption: &str,
        mut charts: Vec<Chart>,
    ) -> Result<Option<Self>> {
        charts.retain(|chart| !chart.is_empty());
        if charts.is_empty() {
            return Ok(None);
        }
        let data = chart::data(&charts).map_err(drawing_error)?;
        charts.iter_mut().for_each(Chart::convert);
        charts.iter_mut().for_each(Chart::part_elements);
        let panels = Panels::wide(&charts);
        let ((image, wide), (column, narrow)) =
            (svg::draw(&panels)?, svg::draw(&Panels::narrow(&charts))?);
        let probe = Probe { views: vec![wide, narrow], curves: panels.traces() };
        Ok(Some(Self {
            name: name.to_owned(),
            caption: caption.to_owned(),
            image: image.into_bytes(),
            narrow: Some(column),
            data: Some(data),
            probe: serde_json::to_string(&probe).map_err(drawing_error)?,
            source: Source::Charts(charts),
        }))
    }

    /// `NAME.png`.
    pub(crate) fn picture(name: &str, caption: &str, picture: Picture) -> Result<Self> {
        Self::of_frames(name, caption, &[picture.finished()?], picture)
    }

    /// An animated `NAME.png`, whose PDF is its last frame; `None` if it has none.
    pub(crate) fn animation(
        name: &str,
        caption: &str,
        mut pictures: Vec<Picture>,
    ) -> Result<Option<Self>> {
        let mut frames: Vec<_> = pictures.iter().map(Picture::finished).collect::<Result<_>>()?;
        let size = frames.last().map(|last| [last.width, last.height]);
        frames.retain(|frame| Some([frame.width, frame.height]) == size);
        pictures.pop().map(|last| Self::of_frames(name, caption, &frames, last)).transpose()
    }

    fn of_frames(name: &str, caption: &str, frames: &[Canvas], picture: Picture) -> Result<Self> {
        let probe = Probe { views: vec![picture.view()], ..Probe::default() };
        Ok(Self {
            name: name.to_owned(),
            caption: caption.to_owned(),
            image: Canvas::png(frames).map_err(drawing_error)?,
            narrow: None,
            data: None,
            probe: serde_json::to_string(&probe).map_err(drawing_error)?,
            source: Source::Picture(Box::new(picture)),
        })
    }

    /// `NAME.png`, with a dot for each entry (row, column) of a square matrix.
    pub(crate) fn sparsity(
        name: &str,
        caption: &str,
        size: usize,
        entries: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self> {
        let window = Bounds { min: [-0.5; 2], max: [size.max(1) as f64 - 0.5; 2] };
        let axes = [Axis::count("column"), Axis::count("row").reversed()];
        let mut picture = Picture::new("", &window, axes, None);
        entries.into_iter().for_each(|(row, column)| picture.mark([column as f64, row as f64]));
        Self::picture(name, caption, picture)
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Whether it has panels side by side.
    pub(in crate::report) fn is_wide(&self) -> bool {
        matches!(&self.source, Source::Charts(charts) if charts.len() > 1)
    }

    /// The extension and the media type of its image.
    pub(in crate::report) fn format(&self) -> [&'static str; 2] {
        match self.source {
            Source::Charts(_) => ["svg", "image/svg+xml"],
            Source::Picture(_) => ["png", "image/png"],
        }
    }

    pub(in crate::report) fn pdf(&self) -> Result<Vec<u8>> {
        match &self.source {
            Source::Charts(charts) => Panels::wide(charts).pdf(),
            Source::Picture(picture) => picture.pdf(),
        }
    }
}
