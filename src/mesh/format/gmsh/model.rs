//! Gathers a Gmsh file's nodes, elements and groups, and decides which are cells and boundaries.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::mesh::origin::{Origin, Origins};
use crate::mesh::{FaceNodes, MeshBuilder, Shape};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Point,
    Line,
    Cell(Shape),
}

impl Kind {
    /// From Gmsh's element type. For all of these, Gmsh orders the nodes as VTK does.
    #[inline]
    pub fn new(code: i64) -> Result<Self> {
        Ok(Self::Cell(match code {
            15 => return Ok(Self::Point),
            1 => return Ok(Self::Line),
            2 => Shape::Triangle,
            3 => Shape::Quadrilateral,
            4 => Shape::Tetrahedron,
            5 => Shape::Hexahedron,
            6 => Shape::Prism,
            7 => Shape::Pyramid,
            8..=33 | 36..=66 | 71..=132 | 137 => {
                return Err(Error::new(format!(
                    "element type {code} is curved (high-order), and only straight-sided cells \
                     are supported"
                ))
                .help("mesh again with `-order 1`, or with Mesh.ElementOrder = 1"));
            }
            _ => {
                return Err(Error::new(format!("element type {code} is not supported")).help(
                    "mesh with triangles, quadrilaterals, tetrahedra, hexahedra, prisms and pyramids",
                ));
            }
        }))
    }

    pub fn node_count(self) -> usize {
        match self {
            Self::Point => 1,
            Self::Line => 2,
            Self::Cell(shape) => shape.node_count(),
        }
    }

    pub fn dimension(self) -> usize {
        match self {
            Self::Point => 0,
            Self::Line => 1,
            Self::Cell(shape) => shape.dimension(),
        }
    }
}

/// What an element's `owner` tag refers to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Owners {
    /// Format 2: its physical group, or 0 for none.
    Groups,
    /// Format 4: its entity, which may be in any number of groups.
    Entities,
}

/// Lines or surface elements. Which they are for is known only when all have been read.
#[derive(Default)]
struct Layer {
    elements: Vec<Flat>,
    origins: Origins,
}

struct Flat {
    nodes: FaceNodes,
    owner: i64,
    /// Whether it only repeats the element before, to put that in another group.
    repeats: bool,
}

/// A dimension and a tag, which together name an entity or a physical group.
type Key = (usize, i64);

const NO_NODE: u32 = u32::MAX;

pub(super) struct Model {
    mesh: MeshBuilder,
    owners: Owners,
    /// Each node's place by its tag: in a table where tags are dense, and otherwise in a map.
    dense: Vec<u32>,
    sparse: HashMap<u64, u32>,
    lines: Layer,
    surfaces: Layer,
    previous: (Kind, i64, [u32; 8]),
    /// The owners of elements.
    owned: BTreeSet<Key>,
    pub names: BTreeMap<Key, String>,
    pub entity_groups: BTreeMap<Key, Vec<i64>>,
}

impl Model {
    pub fn new(owners: Owners) -> Self {
        Self {
            mesh: MeshBuilder::new(3),
            owners,
            dense: Vec::new(),
            sparse: HashMap::new(),
            lines: Layer::default(),
            surfaces: Layer::default(),
            previous: (Kind::Point, i64::MIN, [0; 8]),
            owned: BTreeSet::new(),
            names: BTreeMap::new(),
            entity_groups: BTreeMap::new(),
        }
    }

    pub fn expect_nodes(&mut self, count: u64) -> Result<()> {
        let total = count.saturating_add(self.mesh.nodes.len() as u64);
        MeshBuilder::check_size(total, 0)?;
        self.mesh.nodes.reserve(count as usize);
        let length = self.dense.len().max(2 * total as usize + 1);
        self.dense.resize(length, NO_NODE);
        Ok(())
    }

    pub fn expect_elements(&mut self, count: u64) -> Result<()> {
        MeshBuilder::check_size(0, count.saturating_add(self.mesh.cells.len() as u64))
    }

    #[inline]
    fn node(&self, tag: u64) -> Option<u32> {
        match usize::try_from(tag).ok().and_then(|tag| self.dense.get(tag)) {
            None | Some(&NO_NODE) => self.sparse.get(&tag).copied(),
            Some(&node) => Some(node),
        }
    }

    pub fn add_node(&mut self, tag: u64, point: [f64; 3]) -> Result<()> {
        if !point.iter().all(|coordinate| coordinate.is_finite()) {
            let message = format!("node {tag} is at {point:?}, which is not finite");
            return Err(Error::new(message).help("the mesher failed here: make the mesh again"));
        }
        if self.node(tag).is_some() {
            return Err(Error::new(format!("node {tag} is given twice"))
                .help("give each node its own tag, or save the mesh again"));
        }
        let node = self.mesh.add_node(point);
        match usize::try_from(tag).ok().and_then(|tag| self.dense.get_mut(tag)) {
            Some(slot) => *slot = node,
            None => _ = self.sparse.insert(tag, node),
        }
        Ok(())
    }

    #[inline]
    pub fn add_element(
        &mut self,
        origin: Origin,
        kind: Kind,
        owner: i64,
        tags: &[u64],
    ) -> Result<()> {
        let mut all_nodes = [0; 8];
        for (node, &tag) in all_nodes.iter_mut().zip(tags) {
            *node = self.node(tag).ok_or_else(|| {
                let element = origin.tag.unwrap_or_default();
                Error::new(format!("element {element} uses node {tag}, which $Nodes has not given"))
                    .help("correct the element, or save the mesh again")
            })?;
        }
        let nodes = &all_nodes[..tags.len()];
        let (last_kind, last_owner, last_nodes) =
            std::mem::replace(&mut self.previous, (kind, owner, all_nodes));
        if (last_kind, last_owner) != (kind, owner) {
            self.owned.insert((kind.dimension(), owner));
        }
        // Format 2 writes an element once for each of its groups, perhaps turned over.
        let repeats = self.owners == Owners::Groups
            && last_kind == kind
            && last_owner != owner
            && last_nodes[..tags.len()].iter().all(|n| nodes.contains(n));
        let layer = match kind {
            Kind::Point => return Ok(()),
            Kind::Line => &mut self.lines,
            Kind::Cell(shape) if shape.dimension() == 2 => &mut self.surfaces,
            Kind::Cell(_) if repeats => return Ok(()),
            Kind::Cell(shape) => {
                self.mesh.add_cell_from(origin, shape, nodes);
                return Ok(());
            }
        };
        layer.origins.set(layer.elements.len(), origin);
        layer.elements.push(Flat { nodes: FaceNodes::new(nodes.iter().copied()), owner, repeats });
        Ok(())
    }

    /// The physical groups of the elements that have this owner. A tag's sign is an orientation.
    fn groups(&self, key: &Key) -> BTreeSet<i64> {
        let tags = match self.owners {
            Owners::Groups => std::slice::from_ref(&key.1),
            Owners::Entities => self.entity_groups.get(key).map_or(&[][..], |tags| tags),
        };
        let tags = tags.iter().filter(|&&tag| tag != 0);
        tags.map(|tag| tag.abs()).collect()
    }

    /// The elements of the highest dimension are the cells, and groups one lower the boundaries.
    pub fn finish(mut self) -> Result<MeshBuilder> {
        let dimension = self.owned.last().map_or(0, |key| key.0);
        self.check_complete(dimension)?;
        self.mesh.dimension = dimension;
        let mut faces = std::mem::take(&mut self.surfaces);
        if dimension == 2 {
            let cells = std::mem::replace(&mut faces, std::mem::take(&mut self.lines));
            for (index, cell) in cells.elements.iter().enumerate() {
                let shape = [Shape::Triangle, Shape::Quadrilateral][cell.nodes.len() - 3];
                if !cell.repeats {
                    let origin = cells.origins.get(index);
                    self.mesh.add_cell_from(origin, shape, &cell.nodes);
                }
            }
        }
        let boundaries = self.add_boundaries(dimension - 1);
        for (index, face) in faces.elements.iter().enumerate() {
            let origin = faces.origins.get(index);
            // Two boundaries are enough for a face to be refused for being in several.
            for &boundary in boundaries[&face.owner].iter().take(2) {
                self.mesh.add_boundary_face_from(origin, boundary, &face.nodes);
            }
        }
        Ok(self.mesh)
    }

    /// Adds a boundary for each group, in the order of their tags. Returns those of each owner.
    fn add_boundaries(&mut self, dimension: usize) -> HashMap<i64, BTreeSet<usize>> {
        let owners = self.owned.iter().filter(|key| key.0 == dimension);
        let groups: Vec<_> = owners.map(|key| (key.1, self.groups(key))).collect();
        let mut boundary = |&tag: &i64| {
            let name = self.names.get(&(dimension, tag));
            let name = name.filter(|name| !name.is_empty()).cloned();
            self.mesh.add_boundary(name.unwrap_or_else(|| tag.to_string()))
        };
        let tags: BTreeSet<_> = groups.iter().flat_map(|(_, tags)| tags).collect();
        let by_tag: HashMap<_, _> = tags.into_iter().map(|tag| (tag, boundary(tag))).collect();
        let of_owner = |tags: &BTreeSet<_>| tags.iter().map(|tag| by_tag[tag]).collect();
        let owners = groups.iter().map(|(owner, tags)| (*owner, of_owner(tags)));
        owners.collect()
    }

    fn check_complete(&self, dimension: usize) -> Result<()> {
        let grouped = |dimension: usize| {
            let mut owners = self.owned.iter().filter(|key| key.0 == dimension);
            owners.any(|key| !self.groups(key).is_empty())
        };
        let mut declared = self.entity_groups.keys().chain(self.names.keys());
        let is_3d = declared.any(|key| key.0 == 3);
        let (message, help) = match dimension {
            // A face of a 3D model is a 2D mesh if it has been given boundaries of its own.
            ..=2 if is_3d && !(dimension == 2 && grouped(1)) => (
                "the model is 3D but the file has no volume cells: only the boundary was saved",
                "add the fluid as a Physical Volume, and mesh with -3",
            ),
            ..=1 => (
                "the file has no cells: at most the boundary was saved",
                "add the fluid as a Physical Surface and mesh with -2, \
                 or as a Physical Volume and mesh with -3",
            ),
            _ if grouped(dimension) || grouped(dimension - 1) => return Ok(()),
            _ if self.owners == Owners::Groups && !self.names.is_empty() => (
                "the file names physical groups, but no element is in one",
                "format 2.2 loses the groups under Mesh.SaveAll: save without it, or in format 4.1",
            ),
            2 => (
                "the mesh has no physical groups, so its boundaries have no names",
                "add a Physical Curve for each boundary and a Physical Surface for the fluid",
            ),
            _ => (
                "the mesh has no physical groups, so its boundaries have no names",
                "add a Physical Surface for each boundary and a Physical Volume for the fluid",
            ),
        };
        Err(Error::new(message).help(help))
    }
}
