//! HDF5, the newer container: a node is a group, with its label and type as attributes.

use hdf5_reader::error::Error as Cause;
use hdf5_reader::group::Group;
use hdf5_reader::{ByteOrder, Datatype, Hdf5File, OpenOptions};

use super::tree::{Data, Room, Stored, check_length, damaged, text};
use crate::machine::memory;
use crate::{Error, Result};

/// The most by which deflate can shrink an array.
const MAX_PACKING: usize = 1032;

/// The shortest superblock, with the header of the root.
const LEAST_BYTES: u64 = 96;

pub(super) fn is_start_of(file: &[u8]) -> bool {
    file.starts_with(b"\x89HDF")
}

pub(super) fn root(bytes: &[u8]) -> Result<Group> {
    check_length(bytes.len(), LEAST_BYTES)?;
    memory::require(bytes.len() as u64, "reading this file")?;
    // Each array is read once.
    let options = OpenOptions::default().with_chunk_cache_bytes(0);
    let options = options.with_max_chunk_bytes(bytes.len().saturating_mul(MAX_PACKING));
    let file = Hdf5File::from_bytes_with_options(bytes, options).map_err(refusal)?;
    check_length(bytes.len(), file.superblock().eof_address)?;
    file.root_group().map_err(refusal)
}

fn refusal(cause: Cause) -> Error {
    match cause.to_string() {
        cause if cause.contains("unsupported filter:") => {
            Error::new(format!("the CGNS file is compressed in a way that is not read: {cause:?}"))
                .help("unpack it with `h5repack -f NONE FILE plain.cgns`")
        }
        cause => damaged(format!("its HDF5 cannot be read ({cause})")),
    }
}

/// Empty if the group has no such attribute.
fn attribute(group: &Group, name: &str) -> Result<String> {
    let attributes = group.attributes().map_err(refusal)?;
    let found = attributes.iter().find(|attribute| attribute.name == name);
    Ok(found.map(|attribute| text(&attribute.raw_data)).unwrap_or_default())
}

impl Stored for Group {
    fn name(&self) -> String {
        text(self.name().as_bytes())
    }

    fn label(&self) -> Result<Option<String>> {
        (attribute(self, "type")? != "LK").then(|| attribute(self, "label")).transpose()
    }

    fn children(&self) -> Result<Vec<Self>> {
        self.groups().map_err(refusal)
    }

    fn data(&self, room: &mut Room) -> Result<Data> {
        let array = match self.dataset(" data") {
            Err(Cause::DatasetNotFound(_)) => return Ok(Data::None),
            found => found.map_err(refusal)?,
        };
        let (kind, order) = match *array.dtype() {
            Datatype::FixedPoint { size: 1, byte_order, .. } => (*b"C1", byte_order),
            Datatype::FixedPoint { size: 4, byte_order, .. } => (*b"I4", byte_order),
            Datatype::FixedPoint { size: 8, byte_order, .. } => (*b"I8", byte_order),
            Datatype::FloatingPoint { size: 4, byte_order } => (*b"R4", byte_order),
            Datatype::FloatingPoint { size: 8, byte_order } => (*b"R8", byte_order),
            _ => return Ok(Data::None),
        };
        let packing = if array.chunks().is_some() { MAX_PACKING } else { 1 };
        room.take(array.raw_byte_len().map_err(refusal)?, packing)?;
        let bytes = array.read_raw_bytes().map_err(refusal)?;
        Ok(Data::decode(kind, &bytes, order == ByteOrder::BigEndian))
    }
}
