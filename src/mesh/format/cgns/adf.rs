//! ADF, the older container: records between tags of four letters, which point at each other.

use std::ops::Range;

use super::tree::{Data, Room, Stored, check_length, damaged, text};
use crate::{Error, Result};

const SIGNATURE: &[u8] = b"ADF Database Version ";

// Places in the file's header.
const VERSION: usize = 25;
const NUMBER_FORMAT: usize = 100;
const ROOT: usize = 134;
const LAST_BYTE: usize = 146;
const FILE_HEADER: usize = 186;

// Places in a node's header.
const NAME: Range<usize> = 4..36;
const LABEL: Range<usize> = 36..68;
const CHILD_COUNT: Range<usize> = 68..76;
const CHILD_TABLE: usize = 84;
const DATA_TYPE: usize = 96;
const RANK: Range<usize> = 128..130;
const SIZES: Range<usize> = 130..226;
const CHUNK_COUNT: Range<usize> = 226..230;
const CHUNKS: usize = 230;
const NODE_HEADER: usize = 246;

/// A pointer is the number of a block in eight bytes, and an offset in four.
const POINTER: usize = 12;
const BLOCK: u64 = 4096;
const TAG: usize = 4;

pub(super) fn is_start_of(file: &[u8]) -> bool {
    file.get(TAG..).is_some_and(|rest| rest.starts_with(SIGNATURE))
}

pub(super) fn root(bytes: &[u8]) -> Result<Node<'_>> {
    check_length(bytes.len(), FILE_HEADER as u64)?;
    let is_big_endian = match bytes[NUMBER_FORMAT] {
        b'B' => true,
        b'L' => false,
        _ => {
            return Err(Error::new("the numbers in the CGNS file are not in an IEEE format")
                .help("convert it with `cgnsconvert -h` on the machine that wrote it"));
        }
    };
    let file = File { bytes, is_big_endian, is_text: bytes[VERSION] == b'A' };
    check_length(bytes.len(), file.pointer(&bytes[LAST_BYTE..])? as u64)?;
    file.node(&bytes[ROOT..])
}

#[derive(Clone, Copy)]
struct File<'a> {
    bytes: &'a [u8],
    is_big_endian: bool,
    /// Version A writes pointers and sizes in hexadecimal digits, and version B in binary.
    is_text: bool,
}

fn hexadecimal(digits: &[u8]) -> Result<u64> {
    let value = str::from_utf8(digits).ok().and_then(|digits| u64::from_str_radix(digits, 16).ok());
    value.ok_or_else(|| damaged("a count or a pointer is not a number"))
}

impl<'a> File<'a> {
    fn number(&self, bytes: &[u8]) -> Result<u64> {
        let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        match (self.is_text, self.is_big_endian) {
            (true, _) => hexadecimal(bytes),
            (false, true) => Ok(bytes.iter().fold(0, append)),
            (false, false) => Ok(bytes.iter().rev().fold(0, append)),
        }
    }

    /// The place that the pointer at the start of `bytes` names.
    fn pointer(&self, bytes: &[u8]) -> Result<usize> {
        let (block, offset) = (self.number(&bytes[..8])?, self.number(&bytes[8..POINTER])?);
        Ok(block.saturating_mul(BLOCK).saturating_add(offset).try_into().unwrap_or(usize::MAX))
    }

    /// `length` bytes from `start`, if they begin with `tag`.
    fn tagged(&self, start: usize, length: usize, tag: &str) -> Result<&'a [u8]> {
        let bytes = self.bytes.get(start..).and_then(|rest| rest.get(..length));
        let bytes = bytes.filter(|bytes| bytes.starts_with(tag.as_bytes()));
        bytes.ok_or_else(|| damaged(format!("the record {tag:?} is not at byte {start}")))
    }

    /// The contents of a record that opens with a tag and a pointer to its closing tag.
    fn record(&self, pointer: &[u8], [open, close]: [&str; 2]) -> Result<&'a [u8]> {
        let start = self.pointer(pointer)?;
        let end = self.pointer(&self.tagged(start, TAG + POINTER, open)?[TAG..])?;
        self.tagged(end, TAG, close)?;
        let contents = self.bytes.get(start + TAG + POINTER..end);
        contents.ok_or_else(|| damaged(format!("the record at byte {start} ends before it starts")))
    }

    fn node(self, pointer: &[u8]) -> Result<Node<'a>> {
        let start = self.pointer(pointer)?;
        let header = self.tagged(start, NODE_HEADER, "NoDe")?;
        self.tagged(start + NODE_HEADER - TAG, TAG, "TaiL")?;
        Ok(Node { file: self, header })
    }
}

pub(super) struct Node<'a> {
    file: File<'a>,
    header: &'a [u8],
}

impl Node<'_> {
    fn kind(&self) -> [u8; 2] {
        [0, 1].map(|place| self.header[DATA_TYPE + place].to_ascii_uppercase())
    }

    /// The first `count` entries of a table, each of `width` bytes.
    fn entries<'t>(&self, table: &'t [u8], count: u64, width: usize) -> Result<Vec<&'t [u8]>> {
        if count > (table.len() / width) as u64 {
            return Err(damaged(format!("a table of {:?} is too short", self.name())));
        }
        Ok(table.chunks(width).take(count as usize).collect())
    }

    /// A pointer to each piece of the data.
    fn chunks(&self) -> Result<Vec<&[u8]>> {
        let pointer = &self.header[CHUNKS..];
        match hexadecimal(&self.header[CHUNK_COUNT])? {
            0 => Ok(Vec::new()),
            1 => Ok(vec![pointer]),
            count => self.entries(self.file.record(pointer, ["DCtb", "dcTE"])?, count, 2 * POINTER),
        }
    }
}

impl Stored for Node<'_> {
    fn name(&self) -> String {
        text(&self.header[NAME])
    }

    fn label(&self) -> Result<Option<String>> {
        Ok((&self.kind() != b"LK").then(|| text(&self.header[LABEL])))
    }

    fn children(&self) -> Result<Vec<Self>> {
        let count = hexadecimal(&self.header[CHILD_COUNT])?;
        if count == 0 {
            return Ok(Vec::new());
        }
        let table = self.file.record(&self.header[CHILD_TABLE..], ["SNTb", "snTE"])?;
        let entries = self.entries(table, count, NAME.len() + POINTER)?;
        entries.into_iter().map(|entry| self.file.node(&entry[NAME.len()..])).collect()
    }

    fn data(&self, room: &mut Room) -> Result<Data> {
        let ([b'C' | b'I' | b'U' | b'R', digit @ (b'1' | b'4' | b'8')], rank @ 1..) =
            (self.kind(), hexadecimal(&self.header[RANK])?)
        else {
            return Ok(Data::None);
        };
        let mut length = u64::from(digit - b'0');
        for size in self.header[SIZES].chunks(8).take(rank as usize) {
            length = length.saturating_mul(self.file.number(size)?);
        }
        let length = length.try_into().unwrap_or(usize::MAX);
        room.take(length, 1)?;
        let mut bytes = Vec::with_capacity(length);
        for pointer in self.chunks()? {
            let chunk = self.file.record(pointer, ["DaTa", "dEnD"])?;
            bytes.extend_from_slice(&chunk[..chunk.len().min(length - bytes.len())]);
        }
        if bytes.len() < length {
            return Err(damaged(format!("{:?} has less data than its size", self.name())));
        }
        Ok(Data::decode(self.kind(), &bytes, self.file.is_big_endian))
    }
}
