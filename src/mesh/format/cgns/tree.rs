//! The tree of named and labelled nodes that either container holds.

use crate::machine::memory;
use crate::mesh::format::scanner;
use crate::{Error, Result};

/// The most nodes that are looked at.
const MAX_NODES: usize = 1_000_000;

/// A node takes more than this in either container, so a tree with more nodes runs in circles.
const LEAST_NODE_BYTES: usize = 100;

pub(super) const EXPORT_AGAIN: &str =
    "check the file with `cgnscheck`, and copy or export it again";

/// The labels of the children that are loaded, for a parent's label. Solutions are never read.
fn wanted(parent: &str) -> &'static [&'static str] {
    match parent {
        "" => &["CGNSBase_t"],
        "CGNSBase_t" => &["Zone_t", "Family_t", "Descriptor_t"],
        "Family_t" => &["FamilyName_t"],
        "Zone_t" => {
            &["ZoneType_t", "GridCoordinates_t", "Elements_t", "ZoneBC_t", "ZoneGridConnectivity_t"]
        }
        "GridCoordinates_t" => &["DataArray_t", "Rind_t"],
        "Elements_t" => &["DataArray_t", "IndexRange_t", "FamilyName_t"],
        "ZoneBC_t" => &["BC_t"],
        "BC_t" => &["IndexRange_t", "IndexArray_t", "GridLocation_t", "FamilyName_t"],
        "ZoneGridConnectivity_t" => &["GridConnectivity1to1_t", "GridConnectivity_t"],
        "GridConnectivity1to1_t" => {
            &["IndexRange_t", "int[IndexDimension]", "GridConnectivityProperty_t"]
        }
        "GridConnectivity_t" => &["GridConnectivityType_t"],
        "GridConnectivityProperty_t" => &["Periodic_t"],
        _ => &[],
    }
}

/// A node as it lies in a container.
pub(super) trait Stored: Sized {
    fn name(&self) -> String;
    /// `None` for a link.
    fn label(&self) -> Result<Option<String>>;
    fn children(&self) -> Result<Vec<Self>>;
    /// Takes from `room` the least number of the file's bytes that the data can fill.
    fn data(&self, room: &mut Room) -> Result<Data>;
}

/// What is left of the file for data. It bounds the work that a damaged file can cause.
pub(super) struct Room(usize);

impl Room {
    /// Makes room for an array of `bytes`, which has shrunk in the file by at most `packing`.
    pub fn take(&mut self, bytes: usize, packing: usize) -> Result<()> {
        let left = self.0.checked_sub(bytes / packing);
        self.0 = left.ok_or_else(|| damaged("its arrays are larger than the file"))?;
        // Numbers are widened to eight bytes.
        memory::require((bytes as u64).saturating_mul(3), "reading this file")
    }
}

#[derive(Clone, Default)]
pub(super) enum Data {
    #[default]
    None,
    Text(String),
    Integers(Vec<i64>),
    Reals(Vec<f64>),
}

impl Data {
    /// `kind` is as CGNS writes it: `C1` for characters, `I4` for integers of four bytes, and so on.
    pub fn decode(kind: [u8; 2], bytes: &[u8], is_big_endian: bool) -> Self {
        fn words<const N: usize, T>(bytes: &[u8], swap: bool, read: fn([u8; N]) -> T) -> Vec<T> {
            let word = |&(mut word): &[u8; N]| {
                if swap {
                    word.reverse();
                }
                read(word)
            };
            bytes.as_chunks().0.iter().map(word).collect()
        }
        let swap = is_big_endian;
        match &kind {
            b"C1" => Self::Text(text(bytes)),
            b"I4" | b"U4" => Self::Integers(words(bytes, swap, |b| i32::from_le_bytes(b).into())),
            b"I8" | b"U8" => Self::Integers(words(bytes, swap, i64::from_le_bytes)),
            b"R4" => Self::Reals(words(bytes, swap, |b| f32::from_le_bytes(b).into())),
            b"R8" => Self::Reals(words(bytes, swap, f64::from_le_bytes)),
            _ => Self::None,
        }
    }
}

/// A name or a label, without its padding.
pub(super) fn text(bytes: &[u8]) -> String {
    scanner::name(bytes.split(|&byte| byte == 0).next().unwrap_or_default())
}

pub(super) fn damaged(why: impl std::fmt::Display) -> Error {
    let why = why.to_string().replace(char::is_control, " ");
    Error::new(format!("the CGNS file is damaged: {why}")).help(EXPORT_AGAIN)
}

/// Refuses a file that is shorter than its header says.
pub(super) fn check_length(found: usize, promised: u64) -> Result<()> {
    if found as u64 >= promised {
        return Ok(());
    }
    Err(Error::new(format!("the CGNS file has {found} bytes, and should have at least {promised}"))
        .help("it is truncated: copy or export it again"))
}

pub(super) struct Tree {
    pub root: Node,
    /// The paths of the links that were passed over.
    pub links: Vec<String>,
}

impl Tree {
    pub fn load(root: &impl Stored, file_length: usize) -> Result<Self> {
        let most = file_length / LEAST_NODE_BYTES;
        let mut loader = Loader { room: Room(file_length), nodes: 0, most, links: Vec::new() };
        let children = loader.children(root, "", "")?;
        Ok(Self { root: Node { children, ..Node::default() }, links: loader.links })
    }
}

struct Loader {
    room: Room,
    nodes: usize,
    most: usize,
    links: Vec<String>,
}

impl Loader {
    fn children(&mut self, parent: &impl Stored, label: &str, path: &str) -> Result<Vec<Node>> {
        let (labels, mut children) = (wanted(label), Vec::new());
        let stored = if labels.is_empty() { Vec::new() } else { parent.children()? };
        self.nodes += stored.len();
        if self.nodes > self.most {
            return Err(damaged("its tree has more nodes than the file can hold"));
        } else if self.nodes > MAX_NODES {
            let message = format!("the CGNS tree has more nodes than the limit of {MAX_NODES}");
            return Err(Error::new(message).help("export the mesh in fewer zones and patches"));
        }
        for child in stored {
            let name = child.name();
            let path = format!("{path}/{name}");
            match child.label()? {
                None => self.links.push(path),
                Some(label) if labels.contains(&&*label) => {
                    let data = child.data(&mut self.room)?;
                    let own = self.children(&child, &label, &path)?;
                    children.push(Node { name, label, path, data, children: own });
                }
                Some(_) => {}
            }
        }
        Ok(children)
    }
}

#[derive(Clone, Default)]
pub(super) struct Node {
    pub name: String,
    pub label: String,
    pub path: String,
    pub data: Data,
    pub children: Vec<Node>,
}

impl Node {
    pub fn all(&self, label: &'static str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.label == label)
    }

    pub fn first(&self, label: &'static str) -> Option<&Self> {
        self.all(label).next()
    }

    pub fn named(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    pub fn require(&self, name: &str) -> Result<&Self> {
        self.named(name).ok_or_else(|| self.fault(format!("has no {name}")))
    }

    pub fn text(&self) -> Option<&str> {
        match &self.data {
            Data::Text(text) if !text.is_empty() => Some(text),
            _ => None,
        }
    }

    /// The text of the first child with this label.
    pub fn text_of(&self, label: &'static str) -> Option<&str> {
        self.first(label)?.text()
    }

    pub fn integers(&self) -> Result<&[i64]> {
        match &self.data {
            Data::Integers(values) => Ok(values),
            _ => Err(self.fault("does not hold integers")),
        }
    }

    pub fn reals(&self) -> Result<&[f64]> {
        match &self.data {
            Data::Reals(values) => Ok(values),
            _ => Err(self.fault("does not hold real numbers")),
        }
    }

    /// An error that says what the node is or does, and has no help yet.
    pub fn error(&self, predicate: impl std::fmt::Display) -> Error {
        Error::new(format!("the CGNS node {} {predicate}", self.path))
    }

    /// The same, for what no valid file has.
    pub fn fault(&self, predicate: impl std::fmt::Display) -> Error {
        self.error(predicate).help(EXPORT_AGAIN)
    }
}
