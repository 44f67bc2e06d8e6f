//! `[mesh]`: a file, a Gmsh script or a generator.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::document::{Bounds, Field, Node, Section, Table, Value};
use crate::Result;
use crate::mesh::generate::{
    Aerofoil, BoundaryLayer, CGrid, Cube, Cylinder, Exterior, Generator, MAX_CELLS, Naca,
    Section as Profile, Size, Spacing, Square,
};
use crate::mesh::{Mesh, Shape, geo};
use crate::support::text;

/// Keys of which a case has one at most, so that an override of one displaces the other.
const ALTERNATIVES: [[&str; 2]; 5] = [
    ["file", "generate"],
    ["naca", "coordinates"],
    ["cells", "divisions"],
    ["distorted", "stretching"],
    ["first_height", "y_plus"],
];

/// A generated mesh larger than this is first tried in miniature.
const LARGE: usize = 100_000;
const MINIATURE: usize = 4_000;

/// Where a mesh comes from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum MeshSource {
    File(PathBuf),
    Script { path: PathBuf, parameters: Vec<(String, f64)> },
    Generated(Generator),
}

/// What a generated mesh needs to know of a viscous flow.
#[derive(Clone, Copy)]
pub(super) struct Viscous {
    /// The Reynolds number on a length of 1 in the mesh, which is the chord or the diameter.
    pub reynolds: f64,
    pub is_turbulent: bool,
}

/// The last mesh that was loaded, for the next case of a series.
#[derive(Clone, Default)]
pub(crate) struct MeshCache(Option<(MeshSource, Arc<Mesh>)>);

impl MeshCache {
    pub fn load(&mut self, source: &MeshSource) -> Result<Arc<Mesh>> {
        let mesh = match self.0.take().filter(|(cached, _)| cached == source) {
            Some((_, mesh)) => mesh,
            None => Arc::new(source.load()?),
        };
        self.0 = Some((source.clone(), mesh.clone()));
        Ok(mesh)
    }

    /// From now on the last source stands for this mesh.
    pub(super) fn replace(&mut self, mesh: &Arc<Mesh>) {
        self.0.iter_mut().for_each(|(_, cached)| *cached = mesh.clone());
    }
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub(super) fn is_mesh_file(path: &Path) -> bool {
    let extensions = "su2 msh cgns geo p2dfmt p3dfmt p2d p3d p2dbin p3dbin plot3d xyz x g grd";
    extensions.split(' ').any(|extension| has_extension(path, extension))
}

/// Removes the keys of a case file's `[mesh]` that an override of `key` makes meaningless.
pub(super) fn make_way(mesh: &mut Table, key: &str, new: &Node) {
    let word = |node: &Node| match &node.value {
        Value::Text(word) => word.clone(),
        _ => String::new(),
    };
    let is = |name| text::same_name(key, name);
    let old_generator = mesh.get("generate").map(word);
    let starts_afresh = is("file")
        || (is("generate") && old_generator.is_none_or(|old| !text::same_name(&old, &word(new))));
    let keeps_parameters = is("file") && has_extension(Path::new(&word(new)), "geo");
    let rivals = ALTERNATIVES.into_iter().filter(|pair| pair.iter().any(|name| is(name))).flatten();
    let rivals: Vec<_> = rivals.filter(|_| !matches!(new.value, Value::Flag(false))).collect();
    mesh.entries.retain(|entry| {
        let is_displaced = rivals.iter().any(|rival| text::same_name(rival, &entry.key))
            || (starts_afresh && !(keeps_parameters && text::same_name(&entry.key, "parameters")));
        entry.key_place.is_override() || !is_displaced
    });
}

impl MeshSource {
    /// A mesh file, or a Gmsh script with its own parameters.
    pub fn at(path: PathBuf) -> Self {
        if has_extension(&path, "geo") {
            Self::Script { path, parameters: Vec::new() }
        } else {
            Self::File(path)
        }
    }

    pub(super) fn read(section: &Section<'_, '_>, viscous: Option<Viscous>) -> Option<Self> {
        let (file, generate) = (section.field("file"), section.field("generate"));
        let source = match (file.is_given(), generate.is_given()) {
            (true, false) => return read_file(section, &file),
            (false, true) => read_generator(section, &generate, viscous).map(Self::Generated),
            (true, true) => {
                generate.refuse(
                    "the mesh has both a file and a generator",
                    "keep mesh.file or mesh.generate",
                );
                None
            }
            (false, false) => {
                section.refuse(
                    "the case has no mesh",
                    "under [mesh], write file = \"wing.su2\" or generate = \"aerofoil\"",
                );
                return None;
            }
        };
        if source.is_none() {
            section.ignore_other_keys();
        }
        source
    }

    pub fn load(&self) -> Result<Mesh> {
        match self {
            Self::File(path) => Mesh::read(path),
            Self::Script { path, parameters } => geo::mesh(path, parameters),
            Self::Generated(generator) => generator.generate(),
        }
    }

    /// The files that the case names for it.
    pub fn files(&self) -> &[PathBuf] {
        match self {
            Self::File(path) | Self::Script { path, .. } => std::slice::from_ref(path),
            Self::Generated(Generator::Aerofoil(Aerofoil {
                section: Profile::Coordinates(files),
                ..
            })) => files,
            Self::Generated(_) => &[],
        }
    }

    pub fn generator(&self) -> Option<&Generator> {
        match self {
            Self::Generated(generator) => Some(generator),
            _ => None,
        }
    }

    /// A small mesh of the same kind as a large generated one. It lets the case be checked, and its
    /// memory estimated, before the real one is made.
    pub(super) fn miniature(&self) -> Option<Generator> {
        let mut generator = self.generator().filter(|generator| generator.cells() > LARGE)?.clone();
        match &mut generator {
            Generator::Aerofoil(Aerofoil { exterior, c_grid: Some(c_grid), .. }) => {
                (exterior.cells, c_grid.growth) = (MINIATURE, None);
            }
            Generator::Aerofoil(Aerofoil { exterior, .. })
            | Generator::Cylinder(Cylinder { exterior }) => {
                *exterior = Exterior { cells: MINIATURE, ..Exterior::default() };
            }
            Generator::Square(Square { size, .. }) | Generator::Cube(Cube { size, .. }) => {
                *size = Size::Cells(MINIATURE)
            }
            Generator::Tube(cells) => *cells = MINIATURE,
        }
        Some(generator)
    }
}

fn read_file(section: &Section<'_, '_>, file: &Field<'_, '_>) -> Option<MeshSource> {
    let parameters = section.field("parameters");
    let entries = parameters.section().entries();
    let values = entries
        .iter()
        .filter_map(|(entry, field)| Some((entry.key.clone(), field.number(Bounds::Any)?)));
    let values = values.collect();
    match MeshSource::at(file.file()?) {
        MeshSource::Script { path, .. } => Some(MeshSource::Script { path, parameters: values }),
        source => {
            parameters.refuse("only a .geo script takes parameters", "leave out mesh.parameters");
            Some(source)
        }
    }
}

fn within(range: RangeInclusive<f64>) -> Bounds {
    Bounds::Within(*range.start(), *range.end())
}

fn read_generator(
    section: &Section<'_, '_>,
    generate: &Field<'_, '_>,
    viscous: Option<Viscous>,
) -> Option<Generator> {
    let mut generator = generate.choice(&[
        ("aerofoil", Generator::Aerofoil(Aerofoil::default())),
        ("airfoil", Generator::Aerofoil(Aerofoil::default())),
        ("cylinder", Generator::Cylinder(Cylinder::default())),
        ("square", Generator::Square(Square::default())),
        ("cube", Generator::Cube(Cube::default())),
        ("tube", Generator::Tube(400)),
    ])?;
    match &mut generator {
        Generator::Aerofoil(aerofoil) => {
            read_profile(section, &mut aerofoil.section);
            let is_c_grid = section.field("y_plus").is_given()
                || viscous.is_some_and(|viscous| viscous.is_turbulent);
            if is_c_grid {
                aerofoil.exterior.far_field = CGrid::DEFAULT_FAR_FIELD;
            }
            read_exterior(section, &mut aerofoil.exterior, viscous);
            if is_c_grid && let Some(layer) = aerofoil.exterior.boundary_layer.take() {
                let growth = section.field("growth").is_given().then_some(layer.growth);
                aerofoil.c_grid = Some(CGrid { first_height: layer.first_height, growth });
            }
        }
        Generator::Cylinder(cylinder) => read_exterior(section, &mut cylinder.exterior, viscous),
        Generator::Square(Square { shape, size, spacing })
        | Generator::Cube(Cube { shape, size, spacing }) => {
            let shapes =
                Shape::ALL.into_iter().filter(|other| other.dimension() == shape.dimension());
            let names: Vec<_> = shapes
                .flat_map(|shape| [(shape.name().to_owned(), shape), (shape.plural(), shape)])
                .collect();
            *shape = section.field("shape").choice(&names).unwrap_or(*shape);
            *size = read_size(section).unwrap_or(*size);
            *spacing = read_spacing(section);
        }
        Generator::Tube(cells) => {
            *cells = section.field("cells").count(2..=MAX_CELLS).unwrap_or(*cells)
        }
    }
    Some(generator)
}

fn refuse_both(first: &Field<'_, '_>, second: &Field<'_, '_>) {
    if first.is_given() {
        second.refuse(
            format!("{} and {} cannot both be given", first.name, second.name),
            "keep one of them",
        );
    }
}

fn read_profile(section: &Section<'_, '_>, profile: &mut Profile) {
    let (naca, coordinates) = (section.field("naca"), section.field("coordinates"));
    refuse_both(&naca, &coordinates);
    match coordinates.each(Field::file) {
        Some(paths) if paths.is_empty() => {
            coordinates.refuse("mesh.coordinates is empty", "name a file for each element");
        }
        Some(paths) => *profile = Profile::Coordinates(paths),
        None => {}
    }
    match (naca.text().map(Naca::parse), naca.node) {
        (Some(Ok(digits)), _) => *profile = Profile::Naca(digits),
        (Some(Err(error)), Some(node)) => section.reader.report(node.place.locate(error)),
        _ => {}
    }
}

fn read_exterior(section: &Section<'_, '_>, exterior: &mut Exterior, viscous: Option<Viscous>) {
    let number = |key, range, default| section.field(key).number(within(range)).unwrap_or(default);
    exterior.cells = section.field("cells").count(Exterior::CELLS).unwrap_or(exterior.cells);
    exterior.far_field = number("far_field", Exterior::FAR_FIELD, exterior.far_field);
    exterior.wake_angle = number("wake_angle", Exterior::WAKE_ANGLE, exterior.wake_angle);
    exterior.wake_refinement =
        number("wake_refinement", Exterior::WAKE_REFINEMENT, exterior.wake_refinement);
    exterior.boundary_layer = read_layer(section, viscous);
}

fn read_layer(section: &Section<'_, '_>, viscous: Option<Viscous>) -> Option<BoundaryLayer> {
    let [first_height, y_plus, growth] =
        ["first_height", "y_plus", "growth"].map(|key| section.field(key));
    refuse_both(&first_height, &y_plus);
    let ratio = growth.number(within(BoundaryLayer::GROWTH));
    let height = if first_height.is_given() {
        first_height.number(within(BoundaryLayer::FIRST_HEIGHT))
    } else if y_plus.is_given() || viscous.is_some_and(|viscous| viscous.is_turbulent) {
        read_y_plus(section, &y_plus, viscous)
    } else {
        growth.refuse(
            "mesh.growth needs a boundary layer",
            "add one with mesh.first_height or mesh.y_plus, or leave this out",
        );
        None
    };
    Some(BoundaryLayer::new(height?, ratio))
}

/// The first height that `y_plus` stands for.
fn read_y_plus(
    section: &Section<'_, '_>,
    field: &Field<'_, '_>,
    viscous: Option<Viscous>,
) -> Option<f64> {
    let y_plus = if field.is_given() { field.number(within(BoundaryLayer::Y_PLUS))? } else { 1.0 };
    let Some(Viscous { reynolds, .. }) = viscous else {
        field.refuse(
            "mesh.y_plus needs a Reynolds number",
            "give one under [flow], as in reynolds = 6e6, or use mesh.first_height",
        );
        return None;
    };
    let (height, range) =
        (y_plus * BoundaryLayer::wall_unit(reynolds), BoundaryLayer::FIRST_HEIGHT);
    if !range.contains(&height) {
        let (least, most) = range.into_inner();
        section.refuse(
            format!("y_plus = {y_plus} makes the first layer {height:.1e} high, which is not from {least:e} to {most}"),
            "check flow.reynolds and flow.length, or change mesh.y_plus",
        );
        return None;
    }
    Some(height)
}

fn read_size(section: &Section<'_, '_>) -> Option<Size> {
    let (divisions, cells) = (section.field("divisions"), section.field("cells"));
    refuse_both(&divisions, &cells);
    let cells = cells.count(1..=MAX_CELLS).map(Size::Cells);
    divisions.count(1..=MAX_CELLS.isqrt()).map(Size::Divisions).or(cells)
}

fn read_spacing(section: &Section<'_, '_>) -> Spacing {
    let (distorted, stretching) = (section.field("distorted"), section.field("stretching"));
    let seed = section.field("seed").count(0..=u32::MAX as usize).unwrap_or(1) as u64;
    let factor = stretching.number(within(Spacing::STRETCHING));
    if distorted.flag() == Some(true) {
        refuse_both(&distorted, &stretching);
        return Spacing::Distorted { seed };
    }
    factor.map_or(Spacing::Regular, |factor| Spacing::Stretched { factor })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Case;
    use crate::case::document::{Reader, parse};

    const LAMINAR: Option<Viscous> = Some(Viscous { reynolds: 1e6, is_turbulent: false });
    const TURBULENT: Option<Viscous> = Some(Viscous { reynolds: 1e6, is_turbulent: true });

    fn aerofoil(keys: &str, viscous: Option<Viscous>) -> Result<Aerofoil> {
        let (table, _) = parse(format!("generate = 'aerofoil'\n{keys}"), None)?;
        let reader = Reader::new(None);
        match reader.finish(MeshSource::read(&reader.root(&table), viscous))? {
            MeshSource::Generated(Generator::Aerofoil(aerofoil)) => Ok(aerofoil),
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn only_y_plus_or_turbulence_gives_a_c_grid() {
        for keys in ["", "first_height = 1e-4"] {
            assert_eq!(aerofoil(keys, LAMINAR).unwrap(), aerofoil(keys, None).unwrap());
            assert_eq!(aerofoil(keys, LAMINAR).unwrap().c_grid, None);
        }
        let default = aerofoil("", TURBULENT).unwrap();
        assert_eq!(default, aerofoil("y_plus = 1", LAMINAR).unwrap());
        assert_eq!((default.exterior.far_field, default.c_grid.unwrap().growth), (500.0, None));
        let own = aerofoil("first_height = 1e-5\ngrowth = 1.1\nfar_field = 50", TURBULENT).unwrap();
        assert_eq!(own.c_grid, Some(CGrid { first_height: 1e-5, growth: Some(1.1) }));
        assert_eq!(own.exterior.far_field, 50.0);
    }

    #[test]
    fn a_y_plus_that_gives_no_height_is_refused() {
        for (keys, viscous, cause) in [
            ("y_plus = 1", None, "needs a Reynolds number"),
            ("y_plus = 1\nfirst_height = 1e-5", LAMINAR, "cannot both be given"),
            ("y_plus = 0", TURBULENT, "must be from 0.01 to 300"),
            ("", Some(Viscous { reynolds: 1e12, is_turbulent: true }), "check flow.reynolds"),
        ] {
            let error = aerofoil(keys, viscous).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }

    #[test]
    fn y_plus_follows_the_reynolds_number_of_the_chord_and_not_the_incidence() {
        let text = "mesh = { generate = 'aerofoil', first_height = 1e-3 }\nflow.reynolds = 1e6";
        let case = Case::parse(text).unwrap().set("mesh.y_plus", 1);
        let longer = case.clone().set("flow.reynolds", 2e6).set("flow.length", 2);
        let expected = MeshSource::Generated(Generator::Aerofoil(aerofoil("", TURBULENT).unwrap()));
        assert_eq!(case.mesh_source().unwrap(), expected);
        assert_eq!(longer.clone().set("flow.alpha", 10).mesh_source().unwrap(), expected);
        let error = longer.set("flow.length", -2).mesh_source().unwrap_err().to_string();
        assert!(error.contains("flow.length must be"), "{error}");
    }
}
