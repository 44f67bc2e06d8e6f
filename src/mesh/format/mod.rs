//! Mesh files: tells the format from the contents, and reads or writes it.

mod scanner;
mod su2;

use std::path::Path;

use super::Mesh;
use crate::{Result, text};

pub(super) fn read(path: &Path) -> Result<Mesh> {
    let mut bytes = text::read_bytes(path)?;
    if let Some(text) = text::decode_wide(&bytes)? {
        bytes = text.into_bytes();
    }
    let builder = su2::parse(text::without_mark(&bytes))?;
    drop(bytes);
    builder.build()
}
