//! Reads SU2's text format: `KEYWORD= value` lines, each followed by its rows of numbers.

use super::scanner::{Scanner, name};
use crate::mesh::origin::{Origin, rounded};
use crate::mesh::{MeshBuilder, Shape, geometry};
use crate::support::text;
use crate::{Error, Result};

const SECTIONS: [&str; 4] = ["NDIME", "NELEM", "NPOIN", "NMARK"];
const MARKER_KEYWORDS: [&str; 2] = ["MARKER_TAG", "MARKER_ELEMS"];
pub(super) const ANGLE_OFFSETS: [&str; 2] = ["AOA_OFFSET", "AOS_OFFSET"];

/// A 2D mesh this much thinner than it is long has only round-off for its width.
const NO_WIDTH: f64 = 1e-13;

const ADD_THE_FLUID: &str = "Gmsh saves only what is in a physical group: add all of the fluid as a \
    Physical Surface (in 3D, a Physical Volume), and mesh with -3";

/// VTK's numbers for the two elements that are never cells.
const VERTEX: u64 = 1;
pub(super) const LINE: u64 = 3;

/// Rows may end with an index, and those of old partitioned meshes with two.
const MAX_INDEX_COLUMNS: usize = 2;

/// The pseudo-marker in which old versions of SU2 list their halo nodes.
const HALO_MARKER: &str = "SEND_RECEIVE";

pub(super) fn parse(bytes: &[u8]) -> Result<MeshBuilder> {
    // An unknown keyword is skipped, so a misspelt one shows only later, as some other fault.
    read(bytes).map_err(|error| misspelling(bytes).unwrap_or(error))
}

fn read(bytes: &[u8]) -> Result<MeshBuilder> {
    let mut reader = Reader {
        scanner: Scanner::new(bytes),
        mesh: MeshBuilder::new(dimension(bytes)?),
        seen: Vec::new(),
        markers_promised: 0,
        markers_found: 0,
    };
    reader.sections()?;
    reader.finish()
}

/// Whether this line starts with a keyword; if so, moves past it and its `=`.
fn keyword(scanner: &mut Scanner) -> Option<String> {
    let rest = scanner.rest();
    rest.first().filter(|byte| byte.is_ascii_alphabetic())?;
    let in_keyword = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_-".contains(byte);
    let mut after = scanner.clone();
    let word = after.take(rest.iter().take_while(in_keyword).count())?;
    after.has_word();
    (after.take(1)? == b"=").then(|| {
        *scanner = after;
        name(word).to_uppercase().replace('-', "_")
    })
}

/// Whether this line opens one of the sections that every SU2 mesh has.
pub(super) fn has_section_at(scanner: &Scanner) -> bool {
    keyword(&mut scanner.clone()).is_some_and(|keyword| SECTIONS.contains(&&*keyword))
}

/// The one of `keywords` that `word` is a slip for.
fn meant<'a>(word: &str, keywords: &[&'a str]) -> Option<&'a str> {
    let distance = |keyword: &str| strsim::osa_distance(word, keyword);
    let near = keywords.iter().filter(|keyword| word.len().abs_diff(keyword.len()) <= 3);
    let nearest = near.min_by_key(|keyword| distance(keyword))?;
    (1..=2 + nearest.len() / 10).contains(&distance(nearest)).then_some(nearest)
}

/// The first keyword that is nearly a marker's, or nearly that of a section which is missing.
fn misspelling(bytes: &[u8]) -> Option<Error> {
    let (mut scanner, mut slips, mut sections) = (Scanner::new(bytes), Vec::new(), Vec::new());
    let keywords = [&SECTIONS[..], &MARKER_KEYWORDS].concat();
    while scanner.seek_word() {
        let (start, line) = (scanner.clone(), scanner.finish_line());
        let Some(end) = line.iter().position(|&byte| byte == b'=') else { continue };
        let word = name(&line[..end]).to_uppercase().replace('-', "_");
        match meant(&word, &keywords) {
            Some(keyword) if slips.iter().all(|(_, _, other)| *other != keyword) => {
                slips.push((start, word, keyword));
            }
            _ => sections.extend(SECTIONS.into_iter().find(|section| *section == word)),
        }
    }
    let (at, word, keyword) = slips.iter().find(|(_, _, keyword)| !sections.contains(keyword))?;
    Some(at.error(format!("{word} is not a keyword")).help(format!("did you mean {keyword}?")))
}

/// Found first, because sections may come in any order and the others depend on it.
fn dimension(bytes: &[u8]) -> Result<usize> {
    let mut scanner = Scanner::new(bytes);
    while scanner.seek_word() && keyword(&mut scanner).as_deref() != Some("NDIME") {
        scanner.finish_line();
    }
    if scanner.peek().is_none() {
        return Err(Error::new("the mesh does not give its dimension")
            .help("add the line NDIME= 2 or NDIME= 3"));
    }
    match scanner.clone().whole("the dimension")? {
        dimension @ (2 | 3) => Ok(dimension as usize),
        other => {
            Err(scanner.error(format!("the dimension is {other}")).help("NDIME must be 2 or 3"))
        }
    }
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    mesh: MeshBuilder,
    /// The keywords met so far, of those that may come only once.
    seen: Vec<String>,
    markers_promised: u64,
    markers_found: u64,
}

/// The rows under a keyword.
struct Rows {
    keyword: &'static str,
    things: &'static str,
    count: u64,
    /// How many columns the first row has after its nodes or coordinates.
    index_columns: Option<usize>,
}

impl Reader<'_> {
    fn sections(&mut self) -> Result<()> {
        // The rows under any other keyword, such as those of FFD boxes and periodicity, are skipped.
        let (mut skipping, mut previous) = (false, None);
        while self.scanner.seek_word() {
            let start = self.scanner.clone();
            let Some(keyword) = keyword(&mut self.scanner) else {
                if !skipping {
                    return Err(stray_row(&start, previous));
                }
                self.scanner.finish_line();
                continue;
            };
            if SECTIONS.contains(&&*keyword) {
                if self.seen.contains(&keyword) {
                    let message = format!("{keyword} comes twice: the file has several zones");
                    return Err(several_zones(&start, message));
                }
                self.seen.push(keyword.clone());
            }
            (skipping, previous) = (false, None);
            match &*keyword {
                "NELEM" => previous = Some(self.cells()?),
                "NPOIN" => previous = Some(self.nodes()?),
                "MARKER_TAG" => previous = Some(self.marker()?),
                "MARKER_ELEMS" => return Err(start.expected("MARKER_TAG= and a name")),
                other => {
                    skipping = !matches!(other, "NDIME" | "NMARK");
                    self.setting(other, &start)?;
                    self.scanner.finish_line();
                }
            }
        }
        Ok(())
    }

    fn setting(&mut self, keyword: &str, start: &Scanner) -> Result<()> {
        match keyword {
            "NMARK" => self.markers_promised = self.scanner.whole("the number of markers")?,
            "NZONE" => {
                if let zones @ 2.. = self.scanner.whole("the number of zones")? {
                    return Err(several_zones(start, format!("the mesh has {zones} zones")));
                }
            }
            "AOA_OFFSET" | "AOS_OFFSET" => {
                let angle = self.scanner.real("an angle")?;
                self.mesh.angle_offsets[usize::from(keyword == "AOS_OFFSET")] = angle;
                let note = format!("{keyword} is ignored: give the whole angle in the case");
                self.mesh.notes.extend((angle != 0.0).then_some(note));
            }
            _ => self.mesh.notes.extend(meant(keyword, &ANGLE_OFFSETS).map(|known| {
                format!("{keyword} is not a keyword, and is skipped: did you mean {known}?")
            })),
        }
        Ok(())
    }

    /// Reads the count after a keyword. A second count, which `NPOIN` may have, is not needed.
    fn rows(&mut self, keyword: &'static str, things: &'static str) -> Result<Rows> {
        /// The shortest row is `0 0` and a line end.
        const LEAST_BYTES: u64 = 4;
        let line = self.scanner.line();
        let count = self.scanner.whole(&format!("the number of {things}"))?;
        self.scanner.finish_line();
        let (nodes, cells) = match keyword {
            "NPOIN" => (count, 0),
            _ => (0, count),
        };
        let room = self.scanner.check_room(count, LEAST_BYTES, things);
        room.and_then(|()| MeshBuilder::check_size(nodes, cells))
            .map_err(|error| error.at_line(line))?;
        Ok(Rows { keyword, things, count, index_columns: None })
    }

    #[inline]
    fn start_row(&mut self, rows: &Rows, row: u64) -> Result<Origin> {
        let more = self.scanner.seek_word();
        if more && keyword(&mut self.scanner.clone()).is_none() {
            let line = Some(self.scanner.line());
            return Ok(Origin { line, tag: None });
        }
        let (keyword, count, things) = (rows.keyword, rows.count, rows.things);
        let (what, help) = match more {
            true => ("section", "correct the count, or add the missing lines"),
            false => ("file", "it is truncated: copy or export it again"),
        };
        let message = format!("the {what} ends after {row} of the {count} {things} of {keyword}");
        Err(self.scanner.error(message).help(help))
    }

    /// Moves past a row's index columns, of which `already` have been read. Like SU2, this
    /// ignores their values; but a row unlike the first has lost or gained a number.
    #[inline]
    fn finish_row(&mut self, rows: &mut Rows, already: usize) -> Result<()> {
        let mut columns = already;
        while self.scanner.has_word() && columns < rows.index_columns.unwrap_or(MAX_INDEX_COLUMNS) {
            self.scanner.whole("an index or the end of the line")?;
            columns += 1;
        }
        let expected = *rows.index_columns.get_or_insert(columns);
        let fault = match self.scanner.has_word() || columns > expected {
            true => "too many",
            false if columns == expected => return Ok(()),
            false if !self.scanner.clone().seek_word() => {
                return Err(self.scanner.cut_short("the rest of this line"));
            }
            false => "too few",
        };
        let things = rows.things;
        let message = format!("this line has {fault} numbers, going by the first of the {things}");
        Err(self.scanner.error(message).help(
            "check the line against NDIME and its element type; \
             either all lines of a section end with an index, or none does",
        ))
    }

    #[inline]
    fn node_numbers(&mut self, count: usize) -> Result<[u32; 8]> {
        let mut nodes = [0; 8];
        for node in &mut nodes[..count] {
            let number = self.scanner.whole("a node number").map_err(|error| {
                match self.scanner.clone().word() {
                    b"-1" => self
                        .scanner
                        .error("node -1 stands for one that was not saved")
                        .help(ADD_THE_FLUID),
                    _ => error,
                }
            })?;
            *node = u32::try_from(number).map_err(|_| {
                let message = format!("node number {number} is too large");
                let error = self.scanner.error(message);
                error.help("correct the line, or export the mesh again")
            })?;
        }
        Ok(nodes)
    }

    fn cells(&mut self) -> Result<Rows> {
        let start = self.scanner.clone();
        let mut rows = self.rows("NELEM", "cells")?;
        if rows.count == 0 && self.scanner.clone().seek_word() {
            let message = "the mesh has no cells: at most its boundary was saved";
            return Err(start.error(message).help(ADD_THE_FLUID));
        }
        self.mesh.cells.reserve(rows.count as usize);
        for row in 0..rows.count {
            let origin = self.start_row(&rows, row)?;
            let start = self.scanner.clone();
            let code = self.scanner.whole("an element type")?;
            let Some(shape) = shape(code).filter(|shape| shape.dimension() == self.mesh.dimension)
            else {
                return Err(wrong_type(&start, code, "cell", self.mesh.dimension));
            };
            let nodes = self.node_numbers(shape.node_count())?;
            self.finish_row(&mut rows, 0)?;
            self.mesh.add_cell_from(origin, shape, &nodes[..shape.node_count()]);
        }
        Ok(rows)
    }

    fn nodes(&mut self) -> Result<Rows> {
        let mut rows = self.rows("NPOIN", "nodes")?;
        self.mesh.nodes.reserve(rows.count as usize);
        let dimension = self.mesh.dimension;
        for row in 0..rows.count {
            self.start_row(&rows, row)?;
            let mut point = [0.0; 3];
            for coordinate in &mut point[..dimension] {
                *coordinate = self.scanner.real("a coordinate")?;
            }
            let third = dimension == 2 && self.scanner.has_word();
            if third {
                point[2] = self.scanner.real("an index")?;
            }
            self.finish_row(&mut rows, third.into())?;
            self.mesh.add_node(point);
        }
        // Anywhere else, a cut leaves a count unmet or a face that no cell has.
        if self.scanner.peek().is_none() && rows.index_columns == Some(0) {
            self.mesh.notes.push(
                "the mesh file ends with a coordinate and no line end, so it may be cut short: \
                 check its last number, and end the line"
                    .into(),
            );
        }
        // In 2D a third column of whole numbers is the index. Anything else is z.
        let nodes = &mut self.mesh.nodes;
        if dimension == 2 && nodes.iter().all(|point| point[2] == point[2] as i64 as f64) {
            nodes.iter_mut().for_each(|point| point[2] = 0.0);
        }
        Ok(rows)
    }

    fn marker(&mut self) -> Result<Rows> {
        self.markers_found += 1;
        let start = self.scanner.clone();
        let name = marker_name(self.scanner.finish_line());
        if name.is_empty() {
            return Err(start.expected("the marker's name"));
        }
        self.scanner.seek_word();
        let start = self.scanner.clone();
        if keyword(&mut self.scanner).as_deref() != Some("MARKER_ELEMS") {
            return Err(start.expected("MARKER_ELEMS= and a count"));
        }
        let mut rows = self.rows("MARKER_ELEMS", "faces")?;
        self.scanner.seek_word();
        let is_halo = text::same_name(&name, HALO_MARKER)
            && keyword(&mut self.scanner.clone()).as_deref() == Some("SEND_TO");
        if is_halo {
            self.scanner.finish_line();
        }
        let (boundary, dimension) = (self.mesh.add_boundary(name), self.mesh.dimension);
        for row in 0..rows.count {
            let origin = self.start_row(&rows, row)?;
            let start = self.scanner.clone();
            let code = self.scanner.whole("an element type")?;
            let count = match (dimension, shape(code)) {
                _ if is_halo && code == VERTEX => {
                    self.scanner.finish_line();
                    continue;
                }
                (2, _) if code == LINE => 2,
                (3, Some(shape)) if shape.dimension() == 2 => shape.node_count(),
                _ => return Err(wrong_type(&start, code, "boundary face", dimension)),
            };
            let nodes = self.node_numbers(count)?;
            self.finish_row(&mut rows, 0)?;
            self.mesh.add_boundary_face_from(origin, boundary, &nodes[..count]);
        }
        Ok(rows)
    }

    fn finish(self) -> Result<MeshBuilder> {
        for (keyword, things) in [("NELEM", "cells"), ("NPOIN", "nodes")] {
            if !self.seen.iter().any(|seen| seen == keyword) {
                let message = format!("the file ends with no {keyword}= section, for its {things}");
                let help = "it is truncated, or the keyword is misspelt: copy or export it again";
                return Err(self.scanner.error(message).help(help));
            }
        }
        check_width(&self.mesh)?;
        if !self.seen.iter().any(|seen| seen == "NMARK") {
            let group = if self.mesh.dimension == 2 { "Curve" } else { "Surface" };
            return Err(Error::new(
                "the mesh has no NMARK= section, so its boundaries have no names",
            )
            .help(format!(
                "Gmsh writes it only from physical groups: add a Physical {group} for each \
                     boundary, and a group for the fluid; otherwise the file is truncated"
            )));
        }
        let (promised, found) = (self.markers_promised, self.markers_found);
        if promised != found {
            let message = format!("NMARK promises {promised} markers, but the file has {found}");
            let help = "correct the count; or, if the file is truncated, copy or export it again";
            return Err(self.scanner.error(message).help(help));
        }
        Ok(self.mesh)
    }
}

/// Gmsh writes x and y of any 2D mesh, whichever plane it lies in.
fn check_width(mesh: &MeshBuilder) -> Result<()> {
    let [low, high] = geometry::bounding_box(mesh.nodes.iter().copied());
    let extent = |axis: usize| high[axis] - low[axis];
    let is_lost = |&axis: &usize| extent(axis) < NO_WIDTH * extent(1 - axis) && extent(2) == 0.0;
    // A wild coordinate has a message of its own.
    let is_plain = mesh.dimension == 2 && extent(0) + extent(1) < 1.0 / NO_WIDTH;
    let Some(axis) = (0..2).find(is_lost).filter(|_| is_plain) else { return Ok(()) };
    let (name, other, value) = (["x", "y"][axis], ["y", "x"][axis], rounded(low[axis]));
    Err(Error::new(format!(
        "every node has {name} = {value}: the mesh lay in the {other}-z plane, and its z was lost, \
         since a 2D mesh in SU2's format has only x and y"
    ))
    .help("save it in Gmsh's own format (.msh), or turn the model into the x-y plane"))
}

#[inline]
fn shape(code: u64) -> Option<Shape> {
    let mut shapes = Shape::ALL.into_iter();
    shapes.find(|shape| u64::from(shape.vtk_type()) == code)
}

/// The name is the rest of the line, up to a `%` that follows a space and is not in quotes.
fn marker_name(line: &[u8]) -> String {
    let line = line.trim_ascii();
    let quoted = match line {
        [b'"', ..] => line.iter().rposition(|&byte| byte == b'"').unwrap_or(0),
        _ => 0,
    };
    let mut pairs = line[quoted..].windows(2);
    let comment = pairs.position(|pair| pair[0].is_ascii_whitespace() && pair[1] == b'%');
    name(&line[..comment.map_or(line.len(), |place| quoted + place)])
}

fn several_zones(at: &Scanner, message: String) -> Error {
    at.error(message).help("only one zone can be solved: save the fluid zone as a mesh of its own")
}

fn stray_row(at: &Scanner, previous: Option<Rows>) -> Error {
    match previous {
        Some(rows) if at.peek().is_some_and(|byte| !byte.is_ascii_alphabetic()) => {
            let (keyword, count, things) = (rows.keyword, rows.count, rows.things);
            let message = format!("there are more lines than the {count} {things} of {keyword}");
            at.error(message).help("correct the count, or remove the extra lines")
        }
        _ => at
            .error("expected a keyword and =, such as NELEM=")
            .help("correct the line, or make it a comment by starting it with %"),
    }
}

fn wrong_type(at: &Scanner, code: u64, role: &str, dimension: usize) -> Error {
    // VTK's quadratic and Lagrange types; SU2's own, which count the degree in hundreds.
    let curved = matches!(code, 21..=37 | 68..=81)
        || code > 100 && (code % 100 == LINE || shape(code % 100).is_some());
    let (fault, help) = match shape(code).map(Shape::name) {
        _ if curved => (
            "is curved (high-order), and only straight-sided cells are supported".into(),
            "export the mesh again with linear (first-order) elements",
        ),
        None if code != LINE => (
            format!("is not a known {role}"),
            "the types are 3 (line), 5 (triangle), 9 (quadrilateral), 10 (tetrahedron), \
             12 (hexahedron), 13 (prism) and 14 (pyramid)",
        ),
        name => (
            format!(
                "is a {}, which cannot be a {role} of a {dimension}D mesh",
                name.unwrap_or("line")
            ),
            "check NDIME; if only the boundary was saved, export the fluid's cells too",
        ),
    };
    at.error(format!("element type {code} {fault}")).help(help)
}
