//! Plot3D grids, with the boundaries and cuts of their neutral map files.
//!
//! `formatted` and `binary` read a `grid`, trying each meaning of its `header`. `map_file` reads
//! the `patch`es on its blocks' faces, and `map` checks and applies them. `join` makes one node of
//! those that coincide, and `cells` gives each cell the shape that this leaves it.

mod binary;
mod cells;
mod formatted;
mod grid;
mod header;
mod join;
mod map;
mod map_file;
mod patch;

use std::path::Path;

use super::scanner::Scanner;
use crate::Result;
use crate::mesh::MeshBuilder;
use grid::Grid;
use join::Joints;
use patch::Patch;

/// A file with one of these is taken for Plot3D even if it is too damaged to look like it.
const EXTENSIONS: [&str; 15] = [
    "p2dfmt", "p3dfmt", "p2d", "p3d", "p2dbin", "p3dbin", "plot3d", "xyz", "xy", "x", "g", "grd",
    "fmt", "ufmt", "unf",
];

/// `None` if neither the name nor the contents are Plot3D's. Text must be in a narrow encoding.
pub(super) fn parse(bytes: &[u8], path: &Path) -> Option<Result<MeshBuilder>> {
    let extension = path.extension().unwrap_or_default();
    let is_named = EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known));
    // A binary file opens with a small integer, which has a zero byte.
    let grid = if bytes.iter().take(4).any(|&byte| byte == 0) {
        Some(binary::read(bytes)).filter(|grid| is_named || grid.is_ok())
    } else {
        let scanner = Scanner::new(bytes);
        (is_named || formatted::starts_at(scanner.clone())).then(|| formatted::read(scanner))
    };
    grid.map(|grid| assemble(grid?, path))
}

fn assemble(mut grid: Grid, path: &Path) -> Result<MeshBuilder> {
    let mut mesh = MeshBuilder::new(grid.dimension);
    mesh.notes.append(&mut grid.notes);
    let mut joints = Joints::new(&grid);
    let boundaries = match map_file::find(path, &grid, &mut mesh.notes)? {
        Some(file) => map::apply(&file, &grid, &mut joints)?,
        None => {
            let sides: Vec<_> = grid.blocks.iter().flat_map(Patch::sides).collect();
            let faces = joints.join_coincident_faces(&sides);
            let pairs = faces.iter().filter(|&&is_joined| is_joined).count() / 2;
            mesh.notes.push(format!(
                "there is no map file {}: boundaries are named after the blocks' faces, and faces \
                 that coincide ({pairs} pairs) are joined",
                path.with_extension("nmf").file_name().unwrap_or_default().display()
            ));
            let mut is_joined = faces.into_iter();
            let open = |side: &Patch| {
                (side.name(), side.faces().filter(|_| is_joined.next() == Some(false)).collect())
            };
            sides.iter().map(open).collect()
        }
    };
    for (name, faces) in boundaries {
        let boundary = mesh.add_boundary(name);
        for face in faces.into_iter().filter_map(|face| joints.remains_of(face)) {
            mesh.add_boundary_face(boundary, &face);
        }
    }
    for block in &grid.blocks {
        cells::add(block, &mut joints, &mut mesh)?;
    }
    mesh.nodes = grid.points;
    Ok(mesh)
}
