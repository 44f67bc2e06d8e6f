//! Plot3D grids, with the boundaries and cuts of their neutral map files.
//!
//! `formatted` and `binary` read a grid's `numbers`, trying each meaning of its `header`.
//! `map_file` reads the patches on its blocks' faces, and `map` checks and applies them.

mod binary;
mod formatted;
mod header;
mod map;
mod map_file;
mod numbers;

use std::path::Path;

use super::blocks::{self, Grid, Joints};
use super::scanner::Scanner;
use crate::Result;
use crate::mesh::MeshBuilder;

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
            let (boundaries, pairs) = blocks::join_or_name(&grid, &mut joints, |_, _| true);
            mesh.notes.push(format!(
                "there is no map file {}: boundaries are named after the blocks' faces, and faces \
                 that coincide ({pairs} pairs) are joined",
                path.with_extension("nmf").file_name().unwrap_or_default().display()
            ));
            boundaries
        }
    };
    blocks::add(&grid, joints, boundaries, &mut mesh)?;
    mesh.nodes = grid.points;
    Ok(mesh)
}
