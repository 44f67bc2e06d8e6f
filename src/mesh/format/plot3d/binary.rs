//! Binary grids. Their byte order, record markers, precision and iblank are told from their size.

use std::borrow::Cow;

use super::header::{Header, MAX_LENGTH};
use super::numbers::{self, Datum};
use crate::machine::memory;
use crate::mesh::format::blocks::Grid;
use crate::{Error, Result};

/// The bytes of a size or an iblank.
const INTEGER: usize = 4;

/// The bytes of a coordinate and of an iblank, if there is one.
const WIDTHS: [(usize, usize); 4] = [(4, 0), (4, INTEGER), (8, 0), (8, INTEGER)];

#[derive(Clone, Copy)]
enum Order {
    Little,
    Big,
}

impl Order {
    fn bits(self, bytes: &[u8]) -> u64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, append),
            Self::Big => bytes.iter().fold(0, append),
        }
    }

    fn integer(self, bytes: &[u8]) -> i64 {
        match bytes.len() {
            INTEGER => (self.bits(bytes) as i32).into(),
            _ => self.bits(bytes) as i64,
        }
    }

    fn real(self, bytes: &[u8]) -> f64 {
        match bytes.len() {
            4 => f32::from_bits(self.bits(bytes) as u32).into(),
            _ => f64::from_bits(self.bits(bytes)),
        }
    }
}

/// A file's contents without record markers.
struct Stream<'a> {
    order: Order,
    bytes: Cow<'a, [u8]>,
    /// The count of integers at the end of each record that might be in the header.
    record_ends: Vec<usize>,
}

pub(super) fn read(bytes: &[u8]) -> Result<Grid> {
    let (mut streams, mut broken) = (Vec::new(), None);
    for order in [Order::Little, Order::Big] {
        for marker in [4, 8] {
            match Stream::of_records(bytes, order, marker) {
                Ok(stream) => streams.extend(stream),
                Err(error) => _ = broken.get_or_insert(error),
            }
        }
        streams.push(Stream { order, bytes: bytes.into(), record_ends: Vec::new() });
    }
    let mut headers: Vec<_> = streams.iter().flat_map(Stream::headers).collect();
    Header::rank(&mut headers, |(_, header)| header);
    let found =
        |stream: &Stream, header: &Header| (stream.bytes.len() - INTEGER * header.length) as u64;
    let needed = |header: &Header, (real, iblank): (usize, usize)| {
        header.nodes().saturating_mul((header.axes * real + iblank) as u64)
    };
    for (stream, header) in &headers {
        let fits = |&widths: &_| needed(header, widths) == found(stream, header);
        if let Some(widths) = WIDTHS.into_iter().find(fits) {
            return stream.grid(header, widths);
        }
    }
    Err(match (broken, headers.first()) {
        (Some(error), _) => error,
        (None, None) => Header::missing(),
        (None, Some((stream, header))) => {
            let [single, single_iblank, double, double_iblank] = WIDTHS.map(|w| needed(header, w));
            let needed = format!(
                "{single} bytes in single precision or {double} in double \
                 ({single_iblank} or {double_iblank} with iblank)"
            );
            let found = found(stream, header);
            header.misfit(&needed, found, found < double_iblank)
        }
    })
}

impl Stream<'_> {
    /// Fortran puts a record's length before and after it, in `marker` bytes. `None` unless the
    /// file opens with such a record of one to three integers.
    fn of_records(file: &[u8], order: Order, marker: usize) -> Result<Option<Self>> {
        // A negative length marks a part of a record of over 2 GiB.
        let length = |at: usize| {
            let length = order.integer(file.get(at..)?.get(..marker)?);
            usize::try_from(length.unsigned_abs()).ok()
        };
        let Some(4 | 8 | 12) = length(0)
            .filter(|&first| first <= 3 * INTEGER && length(marker + first) == Some(first))
        else {
            return Ok(None);
        };
        memory::require(file.len() as u64, "reading this grid")?;
        let (mut bytes, mut record_ends) = (Vec::with_capacity(file.len()), Vec::new());
        let mut at = 0;
        while at < file.len() {
            let start = at + marker;
            let end = length(at).and_then(|length| start.checked_add(length));
            let Some(end) = end.filter(|&end| length(end) == length(at)) else {
                let fault = match end.and_then(length) {
                    Some(_) => "ends with another length than it starts with",
                    None => "runs past the end of the file",
                };
                return Err(Error::new(format!("the Fortran record at byte {at} {fault}"))
                    .help("the file is truncated or damaged: copy or export it again"));
            };
            bytes.extend_from_slice(&file[start..end]);
            if end > start && bytes.len() <= INTEGER * MAX_LENGTH {
                record_ends.push(bytes.len() / INTEGER);
            }
            at = end + marker;
        }
        Ok(Some(Self { order, bytes: bytes.into(), record_ends }))
    }

    fn headers(&self) -> Vec<(&Self, Header)> {
        let integers = self.bytes.chunks_exact(INTEGER).map(|bytes| self.order.integer(bytes));
        let sizes = integers.take(MAX_LENGTH).take_while(|&size| size > 0);
        let sizes: Vec<_> = sizes.map(|size| size as usize).collect();
        Header::meanings(&sizes, &self.record_ends).map(|header| (self, header)).collect()
    }

    fn grid(&self, header: &Header, (real, iblank): (usize, usize)) -> Result<Grid> {
        let mut rest = &self.bytes[INTEGER * header.length..];
        let mut take = |count: usize| rest.split_off(..count).unwrap_or_default();
        numbers::read(header, iblank > 0, |datum| match datum {
            Datum::Coordinate => self.order.real(take(real)),
            Datum::Iblank => self.order.integer(take(iblank)) as f64,
        })
    }
}
