//! An SU2 configuration as a case, with a list of what could not be carried over.

mod config;
mod leftovers;
mod markers;
mod stream;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use super::write::{self, list, number, quoted};
use crate::mesh::Mesh;
use crate::support::text;
use crate::{Result, Warning};
use config::{Config, Entry};
use markers::{Marker, Markers};
use stream::Stream;

/// Ten times SU2's template, which lists every option with its comments.
const MAX_MEGABYTES: u64 = 1;

/// SU2's names of the fluxes that fcfv has.
const FLUXES: [(&str, &str); 2] = [("ROE", "roe"), ("LAX-FRIEDRICH", "lax-friedrichs")];

const COMMENT_WIDTH: usize = 96;

pub(super) fn convert(path: &Path) -> Result<(String, Vec<Warning>)> {
    let text = text::read_small(path, "an SU2 configuration", MAX_MEGABYTES)?;
    case(&text, path).map_err(|error| error.in_file(path))
}

fn case(text: &str, path: &Path) -> Result<(String, Vec<Warning>)> {
    let config = Config::parse(text)?;
    let stream = Stream::read(&config)?;
    let (flow, scheme, solver) = (stream.lines(&config)?, scheme(&config), solver(&config)?);
    let file = mesh_file(&config, path);
    let mesh = file.is_file().then(|| Mesh::read(&file));
    let mut warnings = Vec::new();
    if !matches!(mesh, Some(Ok(_))) {
        let fault = if mesh.is_some() { "cannot be read" } else { "is not there" };
        warnings.push(Warning::new(
            format!("the mesh {file:?} {fault}, so it is taken to be 2D and to have these markers"),
            "check it with fcfv mesh, and convert again",
        ));
    }
    let mesh = mesh.and_then(Result::ok);
    let dimension = mesh.as_ref().map_or(2, Mesh::dimension);
    let mut markers = Markers { config: &config, stream: &stream, dimension }.read()?;
    let bare = mesh.as_ref().map(|mesh| match_up(&config, &mut markers, mesh)).unwrap_or_default();
    let sections = [
        ("mesh", vec![format!("file = {}", write::path(&file)?)]),
        ("flow", flow),
        ("scheme", scheme),
        ("boundaries", boundaries(&markers, &bare)),
        ("forces", forces(&config, &markers, mesh.as_ref())?),
        ("solver", solver),
    ];
    let (harmless, losses) = (leftovers::sort(&config), config.losses());

    let mut text = format!("title = {}\n", write::title(path));
    if !losses.is_empty() {
        text += &format!("\n# Not carried over from SU2:\n#   {}\n", losses.join("\n#   "));
        let message = format!("not carried over from SU2:\n    {}", losses.join("\n    "));
        warnings.push(Warning::new(message, "check that the case is the flow that you want"));
    }
    for (name, lines) in sections.iter().filter(|(_, lines)| !lines.is_empty()) {
        text += &format!("\n[{name}]\n{}\n", lines.join("\n"));
    }
    if !harmless.is_empty() {
        text += "\n# Also left out, as they tune SU2's numerics or output, or have no effect here:";
        text += &wrapped(&harmless);
    }
    Ok((text, warnings))
}

fn wrapped(words: &[&str]) -> String {
    let (mut text, mut width) = (String::new(), COMMENT_WIDTH);
    for word in words {
        if width + word.len() >= COMMENT_WIDTH {
            text += "\n#  ";
            width = 0;
        }
        text += &format!(" {word}");
        width += word.len() + 1;
    }
    text
}

/// SU2 looks in the working folder, which is nearly always the configuration's own.
fn mesh_file(config: &Config, path: &Path) -> PathBuf {
    let name = config.get("MESH_FILENAME").map_or("mesh.su2", |option| &option.value);
    let name = name.trim_matches(['\'', '"']).replace('\\', "/");
    let beside = path.parent().unwrap_or(Path::new("")).join(&name);
    // Newer releases add the extension themselves.
    let extension = config.word("MESH_FORMAT").unwrap_or("SU2".into()).to_lowercase();
    let extended = beside.with_file_name(format!(
        "{}.{extension}",
        beside.file_name().unwrap_or_default().to_string_lossy()
    ));
    [beside.clone(), extended, name.into()].into_iter().find(|it| it.is_file()).unwrap_or(beside)
}

fn scheme(config: &Config) -> Vec<String> {
    let flux = config.word("CONV_NUM_METHOD_FLOW").unwrap_or_default();
    // A central scheme has its order whatever MUSCL_FLOW says.
    let is_upwind_and_first_order = !flux.starts_with("JST")
        && (config.is("MUSCL_FLOW", "NO") || config.is("SPATIAL_ORDER_FLOW", "1ST_ORDER"));
    let order = if flux == "LAX-FRIEDRICH" || is_upwind_and_first_order { 1 } else { 2 };
    let mut lines = vec![format!("order = {order}")];
    match FLUXES.iter().find(|(theirs, _)| *theirs == flux) {
        Some((_, ours)) => lines.push(format!("flux = {}", quoted(ours))),
        None => config.lose("CONV_NUM_METHOD_FLOW", "the case has fcfv's default flux"),
    }
    if order == 2 && !flux.starts_with("JST") {
        config.lose("SLOPE_LIMITER_FLOW", "the case has fcfv's own limiter");
    }
    lines
}

/// Only a relative residual means the same to both programs.
fn solver(config: &Config) -> Result<Vec<String>> {
    if !config.word("CONV_FIELD").is_some_and(|field| field.starts_with("REL_RMS")) {
        return Ok(Vec::new());
    }
    let exponent = config.number("CONV_RESIDUAL_MINVAL", -14.0)?.clamp(-12.0, -1.0);
    Ok(vec![format!("tolerance = {}", number(10_f64.powf(exponent)))])
}

/// Drops the markers that the mesh lacks, and gives its boundaries that have no marker.
fn match_up(config: &Config, markers: &mut Vec<Marker>, mesh: &Mesh) -> Vec<String> {
    let names = mesh.boundary_names();
    markers.retain(|marker| {
        let is_there = names.iter().any(|name| text::same_name(name, &marker.name));
        if !is_there {
            config.remark(&format!("the marker {:?} is not in the mesh", marker.name));
        }
        is_there
    });
    mesh.notes().iter().for_each(|note| config.remark(&format!("in the mesh, {note}")));
    let given = || markers.iter().flat_map(|it| [&it.name].into_iter().chain(&it.partner));
    let bare = names.iter().filter(|name| !given().any(|own| text::same_name(own, name)));
    let remark = |name: &&String| config.remark(&format!("the boundary {name:?} has no condition"));
    bare.inspect(remark).cloned().collect()
}

/// A boundary with no condition gets a comment, so that the case is refused until it has one.
fn boundaries(markers: &[Marker], bare: &[String]) -> Vec<String> {
    let conditions = markers.iter().map(|marker| (&marker.name, marker.condition()));
    let line = |(name, condition): (&String, Option<String>)| match condition {
        Some(condition) => format!("{} = {condition}", write::key(name)),
        None => format!("# {} needs a condition", write::key(name)),
    };
    conditions.chain(bare.iter().map(|name| (name, None))).map(line).collect()
}

fn forces(config: &Config, markers: &[Marker], mesh: Option<&Mesh>) -> Result<Vec<String>> {
    let monitored = config.get("MARKER_MONITORING").map(Entry::words).unwrap_or_default();
    let walls = markers.iter().filter(|it| it.is_wall() && monitored.contains(&it.name.as_str()));
    let walls: Vec<_> = walls.map(|marker| marker.name.as_str()).collect();
    if walls.len() < monitored.len() {
        config.lose("MARKER_MONITORING", "only walls count in the forces");
    }
    let mut lines = Vec::new();
    if !walls.is_empty() {
        lines.push(format!("boundaries = {}", list(walls.iter().map(|name| quoted(name)))));
    }
    let area = match config.number("REF_AREA", 1.0)? {
        0.0 => mesh.map_or(0.0, |mesh| planform(mesh, &walls)),
        area => area,
    };
    match area > 0.0 {
        true => lines.push(format!("area = {}", number(area))),
        false => config.lose("REF_AREA", "it needs the mesh and its walls, so set forces.area"),
    }
    let mut centre = Vec::new();
    for key in ["X", "Y", "Z"].map(|axis| format!("REF_ORIGIN_MOMENT_{axis}")) {
        let values = config.numbers(&key)?;
        if values.iter().any(|value| *value != values[0]) {
            config.lose(&key, "all walls have the first centre");
        }
        centre.push(number(values.first().copied().unwrap_or(0.0)));
    }
    let (dimension, theirs) = match mesh.map(Mesh::dimension) {
        Some(3) => (3, "CMy"),
        _ => (2, "−CMz"),
    };
    let centre = list(centre.into_iter().take(dimension));
    lines.push(format!("moment_centre = {centre}  # Cm is positive nose up: it is SU2's {theirs}"));
    Ok(lines)
}

/// The area of the walls as seen along the lift axis, which `REF_AREA= 0` asks for.
fn planform(mesh: &Mesh, walls: &[&str]) -> f64 {
    let boundaries = mesh.boundary_names().iter().zip(mesh.faces_by_boundary());
    let counted = boundaries.filter(|(name, _)| walls.iter().any(|it| text::same_name(it, name)));
    let upwards = |face| mesh.face_geometry(face).area_vector[mesh.dimension() - 1].max(0.0);
    counted.flat_map(|(_, faces)| faces).map(upwards).sum()
}
