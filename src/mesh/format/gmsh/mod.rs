//! Reads Gmsh's MSH format, versions 2, 4.0 and 4.1, as text or in binary.

mod model;
mod stream;

use super::scanner::{Scanner, name};
use crate::mesh::MeshBuilder;
use crate::mesh::origin::Origin;
use crate::{Error, Result};
use model::{Kind, Model, Owners};
use stream::{Binary, Stream};

pub(super) const SAVE_AGAIN: &str =
    "save it again with `gmsh FILE -save -format msh41 -o mesh.msh`";

#[derive(Clone, Copy, PartialEq)]
enum Version {
    Two,
    FourZero,
    FourOne,
}

/// Whether the next word opens a Gmsh mesh.
pub(super) fn starts_at(scanner: &Scanner) -> bool {
    scanner.clone().word().eq_ignore_ascii_case(b"$MeshFormat")
}

/// `scanner` is at `$MeshFormat`.
pub(super) fn parse(scanner: Scanner) -> Result<MeshBuilder> {
    let mut stream = Stream::new(scanner);
    let version = header(&mut stream)?;
    let model = Model::new(match version {
        Version::Two => Owners::Groups,
        _ => Owners::Entities,
    });
    let mut reader = Reader { stream, version, model };
    reader.sections()?;
    reader.model.finish()
}

fn header(stream: &mut Stream) -> Result<Version> {
    let scanner = &mut stream.scanner;
    scanner.finish_line();
    scanner.seek_word();
    let start = scanner.clone();
    let unsupported = |what: String| Err(start.error(what).help(SAVE_AGAIN));
    let version = match scanner.real("the format's version")? {
        2.0..3.0 => Version::Two,
        4.0 => Version::FourZero,
        4.1 => Version::FourOne,
        other => return unsupported(format!("version {other} of Gmsh's format is not read")),
    };
    let is_binary = scanner.whole("0 for text or 1 for binary")? != 0;
    let size_width = scanner.whole("the size of a number")? as usize;
    stream.finish_text_line()?;
    if is_binary {
        // The header gives the size of a real until 4.1, and then that of an integer.
        if !(size_width == 8 || size_width == 4 && version == Version::FourOne) {
            return unsupported(format!("numbers of {size_width} bytes are not read"));
        }
        let big_endian = match stream.scanner.take(4) {
            Some([1, 0, 0, 0]) => false,
            Some([0, 0, 0, 1]) => true,
            Some(_) => return Err(stream.damaged("the binary header is wrong".into())),
            None => return Err(stream.cut_short("the binary header")),
        };
        stream.binary = Some(Binary { big_endian, size_width });
    }
    stream.close("MeshFormat")?;
    Ok(version)
}

struct Reader<'a> {
    stream: Stream<'a>,
    version: Version,
    model: Model,
}

impl Reader<'_> {
    fn sections(&mut self) -> Result<()> {
        let mut has_elements = false;
        while self.stream.scanner.seek_word() {
            let word = self.stream.scanner.word();
            self.stream.scanner.finish_line();
            // Like Gmsh, pass over whatever lies between sections.
            let Some(section) = word.strip_prefix(b"$").map(name) else {
                continue;
            };
            let lower_case = section.to_ascii_lowercase();
            has_elements |= lower_case == "elements";
            match (lower_case.as_str(), self.version) {
                ("meshformat", _) => {
                    let error = Error::new("the file holds several meshes, one after another");
                    return Err(error.help("save the fluid's mesh in a file of its own"));
                }
                ("physicalnames", _) => self.names()?,
                ("nodes", Version::Two) => self.node_list(false)?,
                ("parametricnodes", Version::Two) => self.node_list(true)?,
                ("elements", Version::Two) => self.element_list()?,
                ("entities", Version::FourZero | Version::FourOne) => self.entities(false)?,
                ("partitionedentities", Version::FourZero | Version::FourOne) => {
                    self.entities(true)?;
                }
                ("nodes", _) => self.blocks("nodes", Self::node_block)?,
                ("elements", _) => self.blocks("elements", Self::element_block)?,
                _ => {
                    self.stream.skip_section(&section)?;
                    continue;
                }
            }
            self.stream.close(&section)?;
        }
        match has_elements {
            true => Ok(()),
            false => Err(self.stream.cut_short("$Elements")),
        }
    }

    /// These are text even in a binary file.
    fn names(&mut self) -> Result<()> {
        for _ in 0..self.stream.count_on_a_line("the number of names")? {
            let scanner = &mut self.stream.scanner;
            scanner.seek_word();
            let dimension = scanner.whole("a group's dimension")? as usize;
            let tag = scanner.whole("a group's tag")? as i64;
            let name = name(scanner.finish_line());
            self.model.names.insert((dimension, tag), name);
        }
        Ok(())
    }

    fn entities(&mut self, partitioned: bool) -> Result<()> {
        let stream = &mut self.stream;
        if partitioned {
            stream.size("the number of partitions")?;
            for _ in 0..stream.size("the number of ghost entities")? {
                stream.int("a ghost entity's tag")?;
                stream.int("a partition")?;
            }
        }
        let mut counts = [0; 4];
        for count in &mut counts {
            *count = stream.size("a number of entities")?;
            stream.check_room(*count, 5, "entities")?;
        }
        for (dimension, count) in counts.into_iter().enumerate() {
            for _ in 0..count {
                let tag = stream.int("an entity's tag")?;
                let mut parent_dimension = dimension as i64;
                if partitioned {
                    parent_dimension = stream.int("the dimension of an entity's parent")?;
                    stream.int("an entity's parent")?;
                    stream.ints("a partition")?;
                }
                let is_point = dimension == 0 && self.version == Version::FourOne;
                stream.skip_reals(if is_point { 3 } else { 6 }, "an entity's bounds")?;
                let groups = stream.ints("a physical group's tag")?;
                if dimension > 0 {
                    stream.ints("a bounding entity's tag")?;
                }
                // An interface between partitions may carry the groups of what it cuts through.
                if parent_dimension == dimension as i64 {
                    self.model.entity_groups.insert((dimension, tag), groups);
                }
            }
        }
        Ok(())
    }

    /// A node's or an element's tag.
    #[inline]
    fn tag(&mut self, what: &str) -> Result<u64> {
        match self.version {
            Version::FourOne => self.stream.size(what),
            _ => self.stream.natural(what),
        }
    }

    fn expect(&mut self, count: u64, things: &str) -> Result<()> {
        let are_nodes = things == "nodes";
        let numbers = if are_nodes { 4 } else { 2 };
        self.stream.check_room(count, numbers, things)?;
        let fits = match are_nodes {
            true => self.model.expect_nodes(count),
            false => self.model.expect_elements(count),
        };
        fits.map_err(|error| self.stream.locate(error))
    }

    /// Reads the three coordinates of the node with `tag`.
    fn node(&mut self, tag: u64) -> Result<()> {
        let mut point = [0.0; 3];
        for coordinate in &mut point {
            *coordinate = self.stream.real("a coordinate")?;
        }
        let added = self.model.add_node(tag, point);
        added.map_err(|error| self.stream.locate(error))
    }

    fn kind(&mut self) -> Result<Kind> {
        let code = self.stream.int("an element type")?;
        Kind::new(code).map_err(|error| self.stream.locate(error))
    }

    /// Reads the nodes of the element with `tag`, which end its row.
    #[inline]
    fn element(&mut self, tag: u64, kind: Kind, owner: i64) -> Result<()> {
        let nodes = &mut [0; 8][..kind.node_count()];
        for node in nodes.iter_mut() {
            *node = self.tag("a node's tag")?;
        }
        self.stream.finish_row()?;
        let (line, tag) = (self.stream.line(), Some(tag));
        let added = self.model.add_element(Origin { line, tag }, kind, owner, nodes);
        added.map_err(|error| self.stream.locate(error))
    }

    /// Format 2's nodes.
    fn node_list(&mut self, parametric: bool) -> Result<()> {
        let count = self.stream.count_on_a_line("the number of nodes")?;
        self.expect(count, "nodes")?;
        for _ in 0..count {
            self.stream.start_row();
            let tag = self.tag("a node's tag")?;
            self.node(tag)?;
            if parametric {
                let dimension = self.stream.natural("an entity's dimension")?;
                self.stream.int("an entity's tag")?;
                // Nodes on curves have one parameter, on surfaces two, and in volumes none.
                self.stream.skip_reals(dimension % 3, "a parameter")?;
            }
            self.stream.finish_row()?;
        }
        Ok(())
    }

    /// Format 2's elements. In binary, runs of them share a type and a number of tags.
    fn element_list(&mut self) -> Result<()> {
        let mut left = self.stream.count_on_a_line("the number of elements")?;
        self.expect(left, "elements")?;
        while left > 0 {
            let (mut run, mut shared) = (1, None);
            if self.stream.binary.is_some() {
                let kind = self.kind()?;
                run = self.stream.natural("a number of elements")?;
                shared = Some((kind, self.stream.natural("a number of tags")?));
            }
            left = self.count_down(left, run, "elements")?;
            for _ in 0..run {
                self.stream.start_row();
                let tag = self.tag("an element's tag")?;
                let (kind, tag_count) = match shared {
                    Some(shared) => shared,
                    None => (self.kind()?, self.stream.natural("a number of tags")?),
                };
                let mut group = None;
                for _ in 0..tag_count {
                    group.get_or_insert(self.stream.int("a tag")?);
                }
                self.element(tag, kind, group.unwrap_or(0))?;
            }
        }
        Ok(())
    }

    fn count_down(&self, left: u64, count: u64, things: &str) -> Result<u64> {
        left.checked_sub(count).ok_or_else(|| {
            let message = format!("there are more {things} than the section's header says");
            self.stream.damaged(message)
        })
    }

    /// Format 4's nodes or elements: a block for each entity.
    /// `read` takes the entity's dimension and tag, and the count still to come, which it lowers.
    fn blocks(
        &mut self,
        things: &str,
        read: fn(&mut Self, u64, i64, u64) -> Result<u64>,
    ) -> Result<()> {
        let blocks = self.stream.size("the number of blocks")?;
        let mut left = self.stream.size(&format!("the number of {things}"))?;
        if self.version == Version::FourOne {
            self.stream.size("the least tag")?;
            self.stream.size("the greatest tag")?;
        }
        self.expect(left, things)?;
        for _ in 0..blocks {
            let (first, second) = (self.stream.int("an entity")?, self.stream.int("an entity")?);
            let (dimension, entity) = match self.version {
                Version::FourOne => (first, second),
                _ => (second, first),
            };
            let Ok(dimension @ ..=3) = u64::try_from(dimension) else {
                let message = format!("a block of {things} has dimension {dimension}");
                return Err(self.stream.damaged(message));
            };
            left = read(self, dimension, entity, left)?;
        }
        match left {
            0 => Ok(()),
            _ => Err(self.stream.damaged(format!(
                "there are {left} fewer {things} than the section's header says"
            ))),
        }
    }

    fn node_block(&mut self, dimension: u64, _entity: i64, left: u64) -> Result<u64> {
        let parametric = self.stream.int("0, or 1 for parametric nodes")? != 0;
        let count = self.stream.size("the number of nodes in a block")?;
        let left = self.count_down(left, count, "nodes")?;
        // Format 4.1 lists a block's tags first; 4.0 has each on its node's row.
        let listed = if self.version == Version::FourOne { count } else { 0 };
        let tags = (0..listed).map(|_| self.tag("a node's tag"));
        let tags = tags.collect::<Result<Vec<_>>>()?;
        let parameters = if parametric { dimension } else { 0 };
        for row in 0..count as usize {
            self.stream.start_row();
            let tag = match tags.get(row) {
                Some(&tag) => tag,
                None => self.tag("a node's tag")?,
            };
            self.node(tag)?;
            self.stream.skip_reals(parameters, "a parameter")?;
            self.stream.finish_row()?;
        }
        Ok(left)
    }

    fn element_block(&mut self, dimension: u64, entity: i64, left: u64) -> Result<u64> {
        let kind = self.kind()?;
        let count = self.stream.size("the number of elements in a block")?;
        let left = self.count_down(left, count, "elements")?;
        if kind.dimension() as u64 != dimension {
            let found = kind.dimension();
            let message = format!("a block of {found}D elements belongs to a {dimension}D entity");
            return Err(self.stream.damaged(message));
        }
        for _ in 0..count {
            self.stream.start_row();
            let tag = self.tag("an element's tag")?;
            self.element(tag, kind, entity)?;
        }
        Ok(left)
    }
}
