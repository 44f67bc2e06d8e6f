//! Drawing, through plotters: line charts as SVG, and pictures as PNG in indexed colour.
//!
//! It knows nothing of flow or of folders. A finished [`Plot`] goes on a `Page`.

mod canvas;
mod chart;
mod colour;
mod legend;
mod pen;
mod picture;
mod scale;
mod svg;
mod text;

pub(crate) use chart::{Chart, OWN_LABEL, Series, SlopeTriangle, Style};
pub(super) use pen::drawing_error;
pub(crate) use picture::Picture;
pub(crate) use scale::{Axis, round_levels};

use crate::Result;

/// A finished image, with the numbers that it shows.
pub(crate) struct Plot {
    name: String,
    format: Format,
    pub(super) caption: String,
    pub(super) image: Vec<u8>,
    /// As CSV.
    pub(super) data: Option<Vec<u8>>,
}

#[derive(Clone, Copy)]
enum Format {
    Svg,
    Png,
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
        Ok(Some(Self {
            name: name.to_owned(),
            format: Format::Svg,
            caption: caption.to_owned(),
            image: svg::draw(&charts)?.into_bytes(),
            data: Some(chart::data(&charts).map_err(drawing_error)?),
        }))
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn file_name(&self) -> String {
        match self.format {
            Format::Svg => format!("{}.svg", self.name),
            Format::Png => format!("{}.png", self.name),
        }
    }

    pub(super) fn media_type(&self) -> &'static str {
        match self.format {
            Format::Svg => "image/svg+xml",
            Format::Png => "image/png",
        }
    }
}
