//! The sections of an unstructured zone, whose elements share one numbering.

use super::tree::Node;
use crate::mesh::format::solid;
use crate::mesh::origin::Origin;
use crate::mesh::{FaceNodes, MeshBuilder, Shape, narrow};
use crate::{Error, Result};

// The types of section in which elements differ in length.
const MIXED: i64 = 20;
const POLYGONS: i64 = 22;
const POLYHEDRA: i64 = 23;

const STANDARD_SHAPES: &str =
    "mesh with triangles, quadrilaterals, tetrahedra, hexahedra, prisms and pyramids";

pub(super) struct Section<'a> {
    pub node: &'a Node,
    /// The numbers of its first and last elements.
    pub first: i64,
    pub last: i64,
    kind: i64,
}

/// What is kept of an element. Points are not, and solids go straight into the mesh.
#[derive(Clone, Copy)]
pub(super) struct Flat {
    pub number: i64,
    pub section: usize,
    /// Two for a line.
    pub nodes: FaceNodes,
}

/// In the order of their numbers, which do not overlap.
pub(super) fn of(zone: &Node) -> Result<Vec<Section<'_>>> {
    let mut sections: Vec<_> = zone.all("Elements_t").map(Section::new).collect::<Result<_>>()?;
    sections.retain(|section| section.first <= section.last);
    sections.sort_by_key(|section| section.first);
    match sections.windows(2).find(|pair| pair[1].first <= pair[0].last) {
        Some([a, b]) => Err(b.node.fault(format!("has the element numbers of {:?}", a.node.name))),
        _ => Ok(sections),
    }
}

/// Adds the solids to a mesh that has its nodes, and gives the lines and polygons, by number.
pub(super) fn read(sections: &[Section], mesh: &mut MeshBuilder) -> Result<Vec<Flat>> {
    let mut flats = Vec::new();
    for (index, section) in sections.iter().enumerate().filter(|(_, own)| own.kind != POLYHEDRA) {
        section.each(|number, kind, indices| {
            let mut nodes = [0; 8];
            for (node, &index) in nodes.iter_mut().zip(indices) {
                if !(1..=mesh.nodes.len() as i64).contains(&index) {
                    let count = mesh.nodes.len();
                    let fault = format!("gives element {number} the node {index}, of {count}");
                    return Err(section.node.fault(fault));
                }
                *node = narrow(index as usize - 1);
            }
            match (solid_shape(kind), indices.len()) {
                (Some(shape), count) => mesh.add_cell_from(origin(number), shape, &nodes[..count]),
                (None, 1) => {}
                (None, count @ 2..=4) => {
                    let nodes = FaceNodes::new(nodes.into_iter().take(count));
                    flats.push(Flat { number, section: index, nodes });
                }
                (None, count) => {
                    let error = section.node.error(format!("has a polygon of {count} nodes"));
                    return Err(error.help(STANDARD_SHAPES));
                }
            }
            Ok(())
        })?;
    }
    for section in sections.iter().filter(|section| section.kind == POLYHEDRA) {
        section.each(|number, _, faces| {
            // The sign is the face's orientation.
            let face = |&face: &i64| Some(flats.get(find(&flats, face.checked_abs()?)?)?.nodes);
            let faces: Option<Vec<_>> = faces.iter().map(face).collect();
            let unknown = || section.node.fault(format!("gives cell {number} an unknown face"));
            let (shape, nodes) =
                solid::from_faces(&faces.ok_or_else(unknown)?).ok_or_else(|| {
                    let error =
                        section.node.error(format!("has a general polyhedron, cell {number}"));
                    error.help(STANDARD_SHAPES)
                })?;
            mesh.add_cell_from(origin(number), shape, &nodes);
            Ok(())
        })?;
    }
    Ok(flats)
}

/// The place of the element with this number.
pub(super) fn find(flats: &[Flat], number: i64) -> Option<usize> {
    flats.binary_search_by_key(&number, |flat| flat.number).ok()
}

pub(super) fn origin(number: i64) -> Origin {
    Origin { line: None, tag: Some(number as u64) }
}

/// For all of these, CGNS orders the nodes as Gmsh does.
fn solid_shape(kind: i64) -> Option<Shape> {
    match kind {
        10 => Some(Shape::Tetrahedron),
        12 => Some(Shape::Pyramid),
        14 => Some(Shape::Prism),
        17 => Some(Shape::Hexahedron),
        _ => None,
    }
}

impl<'a> Section<'a> {
    fn new(node: &'a Node) -> Result<Self> {
        match (node.integers()?, node.require("ElementRange")?.integers()?) {
            (&[kind, ..], &[first @ 1..=i64::MAX, last @ 0..=i64::MAX]) if last >= first - 1 => {
                Ok(Self { node, first, last, kind })
            }
            _ => Err(node.fault("has no valid type and range of elements")),
        }
    }

    /// Whether its polygons are the faces of polyhedra, and so mostly inside the fluid.
    pub fn is_of_polygons(&self) -> bool {
        self.kind == POLYGONS
    }

    fn node_count(&self, kind: i64) -> Result<usize> {
        match (kind, solid_shape(kind)) {
            (_, Some(shape)) => Ok(shape.node_count()),
            (2, _) => Ok(1),
            (3, _) => Ok(2),
            (5, _) => Ok(3),
            (7, _) => Ok(4),
            (4..=19 | 21 | 24..=56, _) => Err(self
                .node
                .error(
                    "has curved (high-order) elements, and only straight-sided cells are supported",
                )
                .help("export the mesh again with linear (first-order) elements")),
            _ => Err(self.node.fault(format!("has elements of the unknown type {kind}"))),
        }
    }

    /// Visits each element's number, type and list of nodes or faces.
    fn each(&self, mut visit: impl FnMut(i64, i64, &[i64]) -> Result<()>) -> Result<()> {
        let mut rest = self.node.require("ElementConnectivity")?.integers()?;
        let offsets = self.node.named("ElementStartOffset").map(Node::integers).transpose()?;
        let count = (self.last - self.first) as u64 + 1;
        let misfit = || -> Error {
            self.node.fault(format!("has a connectivity that does not fit its {count} elements"))
        };
        if count > rest.len() as u64 {
            return Err(misfit());
        }
        MeshBuilder::check_size(0, count)?;
        for (place, number) in (self.first..=self.last).enumerate() {
            let mut next = || rest.split_off_first().copied().ok_or_else(misfit);
            let kind = if self.kind == MIXED { next()? } else { self.kind };
            let length = match (self.kind, offsets.map(|offsets| offsets.get(place..place + 2))) {
                // Before version 4, each list opens with its length.
                (POLYGONS | POLYHEDRA, None) => next()? as usize,
                (POLYGONS | POLYHEDRA, Some(Some(&[start, end]))) => {
                    end.wrapping_sub(start) as usize
                }
                (POLYGONS | POLYHEDRA, _) => return Err(misfit()),
                _ => self.node_count(kind)?,
            };
            visit(number, kind, rest.split_off(..length).ok_or_else(misfit)?)?;
        }
        if rest.is_empty() { Ok(()) } else { Err(misfit()) }
    }
}
