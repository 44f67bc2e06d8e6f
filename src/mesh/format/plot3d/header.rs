//! The header does not say whether it counts its blocks, or has two sizes for each or three.

use std::cmp::Reverse;

use crate::Error;
use crate::mesh::cells::MAX_COUNT;

const MAX_BLOCKS: usize = 100_000;

/// The most numbers in a header.
pub(super) const MAX_LENGTH: usize = 1 + 3 * MAX_BLOCKS;

/// One meaning of the whole numbers that open a file.
pub(super) struct Header {
    /// The coordinates of a node: 2 or 3.
    pub axes: usize,
    pub sizes: Vec<[usize; 3]>,
    /// How many numbers it takes up.
    pub length: usize,
    /// Whether lines or records end where its writer would end them. With a line for each number,
    /// they tell nothing.
    is_natural: bool,
}

impl Header {
    /// The meanings of some positive `numbers`, whose lines or records end after the counts `ends`.
    pub fn meanings(numbers: &[usize], ends: &[usize]) -> impl Iterator<Item = Self> {
        [(1, 2), (1, 3), (0, 2), (0, 3)].into_iter().filter_map(move |(counts, axes)| {
            let blocks = if counts == 1 { *numbers.first()? } else { 1 };
            let length = blocks.saturating_mul(axes).saturating_add(counts);
            let sizes = numbers.get(counts..length).filter(|_| blocks <= MAX_BLOCKS)?.chunks(axes);
            let sizes = sizes.map(|size| [size[0], size[1], *size.get(2).unwrap_or(&1)]).collect();
            let first_line = if counts == 1 { 1 } else { axes };
            let is_natural = ends.first() == Some(&first_line)
                && ends.contains(&length)
                && !ends.starts_with(&[1, 2]);
            Some(Self { axes, sizes, length, is_natural })
        })
    }

    /// Puts the likeliest of some `meanings` first, and drops those that the lines rule out.
    pub fn rank<T>(meanings: &mut Vec<T>, header: impl Fn(&T) -> &Self) {
        if meanings.iter().any(|meaning| header(meaning).is_natural) {
            meanings.retain(|meaning| header(meaning).is_natural);
        }
        let doubt = |own: &Self| (own.nodes() > MAX_COUNT as u64, Reverse(own.length));
        meanings.sort_by_key(|meaning| doubt(header(meaning)));
    }

    pub fn nodes(&self) -> u64 {
        let nodes =
            |size: &[usize; 3]| size.iter().fold(1, |n, &m| u64::saturating_mul(n, m as u64));
        self.sizes.iter().map(nodes).fold(0, u64::saturating_add)
    }

    /// An error for data that are not of the `needed` size.
    pub fn misfit(&self, needed: &str, found: u64, is_short: bool) -> Error {
        let blocks = match &self.sizes[..] {
            [size] => format!("a block of {} nodes", product(&size[..self.axes])),
            sizes => {
                format!("{} blocks with {} nodes in {}D", sizes.len(), self.nodes(), self.axes)
            }
        };
        let message = format!("the Plot3D header gives {blocks}, so {needed} should follow it");
        Error::new(format!("{message}, but {found} do")).help(match is_short {
            true => "the file is truncated or the sizes are wrong: copy or export it again",
            false => {
                "check the sizes, that this is a grid and not a solution, and that it is whole; \
                 in text, write decimals with a point"
            }
        })
    }

    pub fn missing() -> Error {
        Error::new("the file does not start with the sizes of a Plot3D grid").help(format!(
            "start with the number of blocks (at most {MAX_BLOCKS}), then each block's numbers of \
             nodes; in a binary file, as 4-byte integers"
        ))
    }
}

/// Sizes as in `35 × 25`.
pub(super) fn product(sizes: &[usize]) -> String {
    sizes.iter().map(usize::to_string).collect::<Vec<_>>().join(" × ")
}
