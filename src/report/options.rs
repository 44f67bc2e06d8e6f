//! What the user may choose about a report. It is saved with a result, to draw it again.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize, Serializer};

use crate::post::{FreeStream, Variable};

/// What a report needs to know of its case.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Description {
    pub title: String,
    /// The case's settings as dotted keys and values. Overlaid runs are labelled by those that
    /// differ.
    pub settings: Vec<(String, String)>,
    /// 1 for y, 2 for z. In 3D the other of the two is the span.
    pub lift_axis: usize,
    #[serde(default)]
    pub plots: PlotSettings,
}

impl Description {
    pub(crate) fn setting(&self, key: &str) -> Option<&str> {
        self.settings.iter().find(|(name, _)| name == key).map(|(_, value)| value.as_str())
    }

    /// `None` for an exact solution, which has a scaling of its own.
    pub(super) fn free_stream(&self, gamma: f64) -> Option<FreeStream> {
        let number = |key| self.setting(key)?.parse().ok();
        let (alpha, length) =
            (number("flow.alpha").unwrap_or(0.0), number("flow.length").unwrap_or(1.0));
        let mach = number("flow.mach").filter(|_| self.setting("flow.exact").is_none())?;
        Some(FreeStream { mach, alpha, gamma, length })
    }
}

/// The `[plots]` table of a case. Lengths are in mesh units.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct PlotSettings {
    pub window: Window,
    /// The number of isolines on the pictures of the field; 0 for none.
    pub isolines: usize,
    /// About how many streamlines cross those pictures.
    pub streamlines: usize,
    /// Whether all of them show the sonic line, or none. By default that of the Mach number does.
    pub sonic_line: Option<bool>,
    /// Pictures besides those of the Mach number and the pressure.
    pub fields: Vec<FieldPicture>,
    /// Whether to draw the mesh.
    pub mesh: bool,
    /// The ends of the colour scale of `mach.png`; by default, of the values in the window.
    pub mach_range: Option<[f64; 2]>,
    /// Likewise for `pressure.png`, in the solver's units.
    pub pressure_range: Option<[f64; 2]>,
    /// Likewise for the pictures of a 3D surface.
    pub cp_range: Option<[f64; 2]>,
    pub cuts: Vec<Cut>,
    /// In 3D: the stations of the Cp plot, as fractions of the span. Empty gives three.
    pub sections: Vec<f64>,
    /// In 3D: the length that `sections` are fractions of; by default, the walls' own span.
    pub span: Option<f64>,
    /// In 3D: the spanwise coordinate of the plane that the field is shown in; by default, the
    /// middle of the walls.
    pub slice: Option<f64>,
    /// In 3D: the direction from the body to the viewer, for one more picture of the surface.
    pub view: Option<[f64; 3]>,
    /// Whether to overlay the Cp of potential flow round a circular cylinder.
    pub potential_flow: bool,
    pub references: Vec<Reference>,
}

impl PlotSettings {
    /// With the values that `other` has for some `keys`.
    pub(crate) fn with(self, other: &Self, keys: &[String]) -> Self {
        let (mut own, other) = (serde_json::json!(self), serde_json::json!(other));
        keys.iter().for_each(|key| own[key] = other[key].clone());
        serde_json::from_value(own).unwrap_or(self)
    }
}

/// One more picture of the field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FieldPicture {
    pub quantity: Variable,
    /// The ends of its colour scale, in the units that it shows.
    pub range: Option<[f64; 2]>,
}

/// The part of the plane that pictures of the field show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Window {
    /// Around the walls with their wake and their shocks, or the whole domain if there are none.
    #[default]
    Walls,
    Domain,
    /// Left, right, bottom and top, along x and the lift axis.
    Box([f64; 4]),
}

/// A plot of one quantity along a line through the field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Cut {
    pub line: Line,
    pub quantity: Variable,
}

/// Where a cut runs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Line {
    /// Along x across the window, at this height.
    Horizontal(f64),
    /// Along the lift axis across the window, at this x.
    Vertical(f64),
    /// Between two points; z is 0 in 2D.
    Segment { from: [f64; 3], to: [f64; 3] },
}

/// A file of data to overlay. Its columns say which plots it belongs on.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Reference {
    #[serde(serialize_with = "absolute")]
    pub file: PathBuf,
    /// Its name in legends; by default, the file's stem.
    pub label: Option<String>,
    /// Whose data it is, printed under every plot that shows it.
    pub credit: Option<String>,
    /// Whether a missing file is a warning rather than an error.
    pub optional: bool,
}

/// A saved path has to work from any folder, and an odd one must not keep a result from being saved.
fn absolute<S: Serializer>(path: &Path, out: S) -> Result<S::Ok, S::Error> {
    let absolute = std::path::absolute(path);
    out.serialize_str(&absolute.as_deref().unwrap_or(path).to_string_lossy())
}
