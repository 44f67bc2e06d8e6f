//! Mesh files: tells the format from the contents, and reads or writes it.

mod blocks;
mod cgns;
mod foreign;
mod gmsh;
mod plot3d;
mod scanner;
mod solid;
mod su2;
mod su2_writer;
#[cfg(test)]
mod tests;

use std::path::Path;

use super::{Mesh, MeshBuilder};
use crate::Result;
use crate::support::text;

impl Mesh {
    /// Reads an SU2, Gmsh, CGNS or Plot3D mesh. The format is told from the contents.
    ///
    /// A Plot3D grid takes its boundaries from the neutral map file (`.nmf`) beside it.
    ///
    /// # Errors
    /// If the file cannot be read or does not hold a valid mesh. The error says where and why.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        read(path).map_err(|error| error.in_file(path))
    }
}

pub(super) fn read(path: &Path) -> Result<Mesh> {
    // The file's bytes are freed before the faces are found, which is when most memory is needed.
    let builder = parse(&text::read_bytes(path)?, path)?;
    builder.build()
}

/// `path` leads to a Plot3D grid's map, and helps to name a file that cannot be read.
pub(super) fn parse(file: &[u8], path: &Path) -> Result<MeshBuilder> {
    if let Some(mesh) = cgns::parse(file) {
        return mesh;
    }
    let wide = text::decode_wide(file);
    let decoded = wide.as_ref().ok().and_then(Option::as_ref);
    let bytes = text::without_mark(decoded.map_or(file, |text| text.as_bytes()));
    let mut scanner = scanner::Scanner::new(bytes);
    while scanner.seek_word() {
        if gmsh::starts_at(&scanner) {
            return gmsh::parse(scanner);
        }
        if su2::has_section_at(&scanner) {
            return su2::parse(bytes);
        }
        if scanner.finish_line().contains(&0) {
            break;
        }
    }
    if let Some(refusal) = foreign::refusal(bytes, path) {
        return Err(refusal);
    }
    // The small integers that open a binary grid can look like UTF-32, but not like UTF-16.
    let grid = match &wide {
        Err(_) if file.windows(2).take(3).all(|pair| pair != [0, 0]) => None,
        Ok(Some(text)) if text.contains('\0') || text.len() < 8 => plot3d::parse(file, path),
        _ => plot3d::parse(bytes, path),
    };
    grid.unwrap_or_else(|| Err(wide.err().unwrap_or_else(foreign::unknown)))
}
