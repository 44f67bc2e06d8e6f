//! Reads back the VTU files that `vtu` writes, and no others.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::mesh::{Mesh, MeshBuilder, Shape};
use crate::post::{Polygons, Surface};
use crate::{Error, Result};

/// Values in the cells, by name.
pub(crate) type MoreFields = Vec<(String, Vec<f64>)>;

/// The mesh of a `solution.vtu`, without its boundaries' names, its conserved variables and its
/// further fields.
pub(crate) fn read_field(path: &Path, gamma: f64) -> Result<(Mesh, Vec<f64>, MoreFields)> {
    let field = |mut arrays: Arrays| {
        let (nodes, cells) = arrays.grid()?;
        let shape = |&code: &u8| Shape::ALL.into_iter().find(|shape| shape.vtk_type() == code);
        let shapes: Vec<_> = arrays.0.get("types")?.iter().map(shape).collect::<Option<_>>()?;
        let dimension = shapes.first()?.dimension();
        let mut builder = MeshBuilder::new(dimension);
        nodes.into_iter().for_each(|node| _ = builder.add_node(node));
        for (&shape, corners) in shapes.iter().zip(cells.iter()) {
            builder.add_cell(shape, corners);
        }
        let mesh = builder.build().ok()?;
        let mut floats = |name, components: usize| {
            arrays
                .take(name, f64::from_le_bytes)
                .filter(|all| all.len() == components * mesh.cell_count())
        };
        let (density, velocity) = (floats("density", 1)?, floats("velocity", 3)?);
        let mut conserved = Vec::with_capacity((dimension + 2) * density.len());
        for ((rho, v), p) in density.into_iter().zip(velocity.chunks(3)).zip(floats("pressure", 1)?)
        {
            conserved.push(rho);
            conserved.extend(v[..dimension].iter().map(|v| rho * v));
            conserved.push(p / (gamma - 1.0) + 0.5 * rho * v.iter().map(|v| v * v).sum::<f64>());
        }
        let mut names: Vec<_> = arrays.0.keys().cloned().collect();
        names.retain(|name| !["types", "temperature", "mach"].contains(&name.as_str()));
        names.sort();
        let more = names.into_iter().filter_map(|name| {
            let values = arrays.take(&name, f64::from_le_bytes)?;
            (values.len() == mesh.cell_count()).then_some((name, values))
        });
        let more = more.collect();
        Some((mesh, conserved, more))
    };
    field(Arrays::read(path)?).ok_or_else(|| damaged(path))
}

/// The walls in a `surface.vtu`.
pub(crate) fn read_surface(path: &Path) -> Result<Surface> {
    let surface = |mut arrays: Arrays| {
        let (nodes, faces) = arrays.grid()?;
        let [cp, cf, heat_flux] = ["cp", "cf", "heat_flux"]
            .map(|name| arrays.take(name, f64::from_le_bytes).unwrap_or_default());
        let pushes =
            Surface::PUSHES.map(|name| arrays.take(name, f64::from_le_bytes).unwrap_or_default());
        let fits = |values: &[f64]| values.is_empty() || values.len() == faces.len();
        let whole = cp.len() == faces.len()
            && [&cf, &heat_flux].into_iter().chain(&pushes).all(|it| fits(it));
        whole.then_some(Surface { nodes, faces, cp, cf, heat_flux, pushes })
    };
    surface(Arrays::read(path)?).ok_or_else(|| damaged(path))
}

fn damaged(path: &Path) -> Error {
    Error::new("the file is damaged, or was not written by fcfv")
        .in_file(path)
        .help("write it again with `fcfv run CASE --restart FOLDER`")
}

/// The bytes of a file's arrays, by name.
struct Arrays(HashMap<String, Vec<u8>>);

impl Arrays {
    fn read(path: &Path) -> Result<Self> {
        let unreadable = |cause| Error::new(format!("cannot read the file: {cause}")).in_file(path);
        let array = |line: &str| {
            let (name, rest) = line.split_once("Name=\"")?.1.split_once('"')?;
            let text = rest.split_once('>')?.1.strip_suffix("</DataArray>")?;
            let mut bytes = STANDARD.decode(text).ok()?;
            let (length, data) = bytes.split_first_chunk()?;
            (u64::from_le_bytes(*length) == data.len() as u64).then_some(())?;
            bytes.drain(..size_of::<u64>());
            Some((name.to_owned(), bytes))
        };
        let mut arrays = HashMap::new();
        for line in BufReader::new(File::open(path).map_err(unreadable)?).lines() {
            let line = line.map_err(unreadable)?;
            if line.starts_with("<DataArray") {
                arrays.extend([array(&line).ok_or_else(|| damaged(path))?]);
            } else if line == "</VTKFile>" {
                return Ok(Self(arrays));
            }
        }
        Err(damaged(path))
    }

    fn take<T, const N: usize>(&mut self, name: &str, convert: fn([u8; N]) -> T) -> Option<Vec<T>> {
        let bytes = self.0.remove(name)?;
        let (words, rest) = bytes.as_chunks();
        rest.is_empty().then(|| words.iter().copied().map(convert).collect())
    }

    /// The nodes, and cells that use no others.
    fn grid(&mut self) -> Option<(Vec<[f64; 3]>, Polygons)> {
        let coordinates = self.take("points", f64::from_le_bytes)?;
        let nodes = coordinates.as_chunks().0.to_vec();
        let corners = self.take("connectivity", u32::from_le_bytes)?;
        let known = corners.iter().all(|&corner| (corner as usize) < nodes.len());
        (known && coordinates.iter().all(|x| x.is_finite())).then_some(())?;
        let (mut cells, mut start) = (Polygons::default(), 0);
        for end in self.take("offsets", u64::from_le_bytes)? {
            let end = usize::try_from(end).ok()?;
            let cell = corners.get(start..end).filter(|cell| cell.len() >= 2)?;
            cells.push(cell.iter().copied());
            start = end;
        }
        Some((nodes, cells))
    }
}
