//! Finds a grid's neutral map file, and reads its lines.

use std::path::{Path, PathBuf};

use super::header::product;
use crate::mesh::format::blocks::{Block, Grid, Patch};
use crate::mesh::format::scanner::{self, Scanner};
use crate::support::text;
use crate::{Error, Result};

pub(super) struct MapFile {
    pub path: PathBuf,
    /// The grid's blocks with the map's indices, and the line that gives each one's size.
    pub blocks: Vec<(Block, usize)>,
    pub entries: Vec<Entry>,
}

pub(super) struct Entry {
    pub line: usize,
    pub patch: Patch,
    pub role: Role,
}

pub(super) enum Role {
    Boundary(String),
    /// With `swap`, the patch's first range runs along the other's second.
    Cut {
        other: Patch,
        swap: bool,
    },
}

/// The map of the same stem, or else the one of a kindred stem whose blocks have the grid's sizes.
pub(super) fn find(path: &Path, grid: &Grid, notes: &mut Vec<String>) -> Result<Option<MapFile>> {
    let mut own = ["nmf", "NMF"].into_iter().map(|extension| path.with_extension(extension));
    if let Some(own) = own.find(|own| own.symlink_metadata().is_ok()) {
        return read(own, grid).map(Some);
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let files = std::fs::read_dir(folder.unwrap_or(".".as_ref())).into_iter().flatten().flatten();
    let fits = |map: &PathBuf| {
        let sizes_fit =
            |text: String| read_blocks(&mut Scanner::new(text.as_bytes()), grid).is_ok();
        map.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("nmf"))
            && are_kindred(path, map)
            && read_text(map).is_ok_and(sizes_fit)
    };
    let mut maps: Vec<_> =
        files.map(|file| path.with_file_name(file.file_name())).filter(fits).collect();
    maps.sort();
    let name = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
    match &maps[..] {
        [] => Ok(None),
        [map] => {
            notes.push(format!("the boundaries are those of {}", name(map)));
            read(map.clone(), grid).map(Some)
        }
        [a, b, ..] => Err(Error::new(format!("both {} and {} fit this grid", name(a), name(b)))
            .help(format!("copy the right one to {}", name(&path.with_extension("nmf"))))),
    }
}

/// NASA's `flatplate_clust2.p2dfmt` has the map `flatplate_clust2_0levelsdown_545x385.nmf`.
fn are_kindred(a: &Path, b: &Path) -> bool {
    let [a, b] = [a, b].map(|path| path.file_stem().unwrap_or_default().to_string_lossy());
    let [a, b] = [a, b].map(|stem| stem.to_lowercase().replace("3d", "2d"));
    a.split(['_', '-', '.']).zip(b.split(['_', '-', '.'])).all(|(a, b)| a == b)
}

/// NASA's lines end with a backslash, and Fortran takes commas for spaces.
fn read_text(path: &Path) -> Result<String> {
    Ok(text::read(path)?.replace(['\\', ',', ';'], " ").replace(['‘', '’'], "'"))
}

fn read(path: PathBuf, grid: &Grid) -> Result<MapFile> {
    let text = read_text(&path)?;
    let mut scanner = Scanner::new(text.as_bytes());
    let blocks = read_blocks(&mut scanner, grid).map_err(|error| error.in_file(&path))?;
    let mut entries = Vec::new();
    while scanner.seek_word() {
        entries.push(read_entry(&mut scanner, &blocks).map_err(|error| error.in_file(&path))?);
    }
    Ok(MapFile { path, blocks, entries })
}

fn read_blocks(scanner: &mut Scanner, grid: &Grid) -> Result<Vec<(Block, usize)>> {
    const OTHER_GRID: &str =
        "use the map that was made for this grid, or correct its sizes and ranges";
    scanner.seek_word();
    let (start, count) = (scanner.clone(), scanner.whole("the number of blocks")?);
    if count != grid.blocks.len() as u64 {
        let message = format!("the map has {count} blocks, and the grid has {}", grid.blocks.len());
        return Err(start.error(message).help(OTHER_GRID));
    }
    let read_block = |block: &Block| {
        scanner.seek_word();
        // Blocks go by position: some of NASA's maps number them all 1.
        scanner.whole("a block's number")?;
        let (start, mut size) = (scanner.clone(), [0; 3]);
        for (count, name) in size.iter_mut().zip(["IDIM", "JDIM", "KDIM"]) {
            *count = scanner.whole(name)?.try_into().unwrap_or(usize::MAX);
        }
        let own: Vec<_> = block.size.into_iter().filter(|&count| count > 1).collect();
        let message = format!(
            "block {} has {} nodes in the map, and {} in the grid",
            block.number,
            product(&size),
            product(&own)
        );
        let seen = seen_as(block, size).ok_or_else(|| start.error(message).help(OTHER_GRID))?;
        Ok((seen, start.line()))
    };
    grid.blocks.iter().map(read_block).collect()
}

/// A block with the indices of a map, which may give a 2D grid two planes along any axis.
fn seen_as(block: &Block, size: [usize; 3]) -> Option<Block> {
    let Some(own_span) = (0..3).find(|&axis| block.is_span(axis)) else {
        return (size == block.size).then_some(*block);
    };
    [0, 2, 1].into_iter().find_map(|span| {
        let mut axes: Vec<_> = (0..3).filter(|&axis| axis != own_span).collect();
        axes.insert(span, own_span);
        let agrees =
            |axis: usize| size[axis] == block.size[axes[axis]] || (axis == span && size[axis] == 2);
        let strides = [0, 1, 2].map(|axis| block.strides[axes[axis]]);
        (0..3).all(agrees).then_some(Block { size, strides, ..*block })
    })
}

fn read_entry(scanner: &mut Scanner, blocks: &[(Block, usize)]) -> Result<Entry> {
    let start = scanner.clone();
    let name = read_name(scanner).filter(|name| !name.is_empty()).ok_or_else(|| {
        let error = start.error("expected a boundary's name, or 'one-to-one'");
        error.help("start the line with a name, between two quotes if it has spaces")
    })?;
    let patch = read_patch(scanner, blocks)?;
    let role = if text::same_name(&name, "one-to-one") {
        let (other, at_swap) = (read_patch(scanner, blocks)?, scanner.clone());
        let swap = match scanner.word().to_ascii_lowercase().as_slice() {
            b"true" | b".true." | b"t" => true,
            b"false" | b".false." | b"f" | b"" => false,
            _ => return Err(at_swap.expected("true or false")),
        };
        Role::Cut { other, swap }
    } else {
        // NASA's poles have one more number, for the direction in which they collapse.
        scanner.word();
        if scanner.has_word() || text::same_name(&name, "patched") {
            return Err(start.error(format!("{name:?} joins two patches, as only 'one-to-one' may")).help(
                "write 'one-to-one' if their nodes coincide; give a boundary six numbers, and each \
                 side of a periodic pair a line and a name of its own",
            ));
        }
        Role::Boundary(name)
    };
    scanner.finish_line();
    Ok(Entry { line: start.line(), patch, role })
}

fn read_name(scanner: &mut Scanner) -> Option<String> {
    let Some(quote @ (b'\'' | b'"')) = scanner.peek() else {
        return Some(scanner::name(scanner.word()));
    };
    let length = scanner.clone().finish_line()[1..].iter().position(|&byte| byte == quote)?;
    Some(scanner::name(&scanner.take(length + 2)?[1..=length]))
}

fn read_patch(scanner: &mut Scanner, blocks: &[(Block, usize)]) -> Result<Patch> {
    const FACES: &str = "faces 1 and 2 are kmin and kmax, with ranges in i then j; 3 and 4 are imin \
        and imax, in j then k; 5 and 6 are jmin and jmax, in k then i";
    // Counted from 1 in the file, and from 0 here.
    let index = |scanner: &mut Scanner, what: &str, count: usize, help: &str| {
        let (start, value) = (scanner.clone(), scanner.whole(what)?);
        if (1..=count as u64).contains(&value) {
            return Ok(value as usize - 1);
        }
        Err(start.error(format!("{what} is {value}, and must be from 1 to {count}")).help(help))
    };
    let block =
        index(scanner, "the block", blocks.len(), "count blocks from 1, in the grid's order")?;
    let mut patch = Patch::whole(&blocks[block].0, 1 + index(scanner, "the face", 6, FACES)?);
    let help = format!("correct the range or the face: {FACES}");
    for (own, axis) in patch.axes().into_iter().enumerate() {
        let (start, letter) = (scanner.clone(), ["i", "j", "k"][axis]);
        for (end, which) in ["first", "last"].into_iter().enumerate() {
            let what = format!("the {which} {letter}");
            patch.ranges[own][end] = index(scanner, &what, patch.block.size[axis], &help)?;
        }
        if patch.extent()[own] == 0 && !patch.block.is_span(axis) {
            return Err(start.error(format!("the range of {letter} covers no cell")).help(help));
        }
    }
    Ok(patch)
}
