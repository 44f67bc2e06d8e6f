//! Mesh files: tells the format from the contents, and reads or writes it.

mod foreign;
mod gmsh;
mod scanner;
mod su2;
mod su2_writer;
#[cfg(test)]
mod tests;

use std::path::Path;

use super::{Mesh, MeshBuilder};
use crate::Result;
use crate::support::text;

impl Mesh {
    /// Reads an SU2 or Gmsh mesh. The format is told from the contents.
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

/// `path` only helps to name a format that cannot be read.
pub(super) fn parse(bytes: &[u8], path: &Path) -> Result<MeshBuilder> {
    let wide = text::decode_wide(bytes);
    let decoded = wide.as_ref().ok().and_then(Option::as_ref);
    let bytes = text::without_mark(decoded.map_or(bytes, |text| text.as_bytes()));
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
    let refusal = foreign::refusal(bytes, path);
    Err(match (refusal, &wide) {
        (Some(refusal), _) => refusal,
        (None, Err(damaged)) => damaged.clone(),
        (None, Ok(_)) => foreign::unknown(),
    })
}
