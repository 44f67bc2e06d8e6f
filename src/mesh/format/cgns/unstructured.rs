//! An unstructured zone: its cells, and the boundaries that its conditions or its sections name.

use std::collections::HashSet;

use super::sections::{self, Flat, Section, origin};
use super::tree::Node;
use super::vertices;
use super::zone::{self, Condition, Families};
use crate::Result;
use crate::mesh::{MeshBuilder, Shape};

/// How many conditions may list a node or an element, on average. It bounds a damaged file's work.
const MAX_MENTIONS: usize = 8;

pub(super) fn read(zone: &Node, families: &Families) -> Result<MeshBuilder> {
    let &[node_count @ 1..=i64::MAX, cell_count, _] = zone.integers()? else {
        return Err(zone.fault("does not give its numbers of nodes and cells"));
    };
    let mut mesh = MeshBuilder::new(3);
    mesh.nodes = zone::points(zone, node_count as u64)?;
    let sections = sections::of(zone)?;
    let mut faces = sections::read(&sections, &mut mesh)?;
    if mesh.cells.len() == 0 {
        mesh.dimension = 2;
        for cell in faces.iter().filter(|flat| flat.nodes.len() > 2) {
            let shape = [Shape::Triangle, Shape::Quadrilateral][cell.nodes.len() - 3];
            mesh.add_cell_from(origin(cell.number), shape, &cell.nodes);
        }
    }
    // Some writers count the faces too.
    let elements: i64 = sections.iter().map(|section| section.last - section.first + 1).sum();
    if cell_count > mesh.cells.len() as i64 && cell_count != elements {
        let found = mesh.cells.len();
        return Err(
            zone.fault(format!("promises {cell_count} cells, and its sections have {found}"))
        );
    }
    faces.retain(|flat| (flat.nodes.len() == 2) == (mesh.dimension == 2));
    let room = MAX_MENTIONS * (mesh.nodes.len() + elements as usize);
    let mut marker = Marker { mesh, sections, faces, named: HashSet::new(), room };
    marker.apply(&zone::conditions(zone)?, families)?;
    marker.name_the_rest(families);
    Ok(marker.mesh)
}

struct Marker<'a> {
    mesh: MeshBuilder,
    sections: Vec<Section<'a>>,
    faces: Vec<Flat>,
    /// The faces that a condition has taken.
    named: HashSet<vertices::Key>,
    /// How many more indices the conditions may list.
    room: usize,
}

impl Marker<'_> {
    fn apply(&mut self, conditions: &[Condition], families: &Families) -> Result<()> {
        let mut sets = Vec::new();
        for condition in conditions {
            let boundary = self.mesh.add_boundary(families.name(condition.node));
            let indices = self.indices(condition)?;
            let unknown = |what: &str, index: i64| {
                condition.node.fault(format!("lists {what} {index}, which the zone does not have"))
            };
            if condition.location == "Vertex" {
                let nodes = 1..=self.mesh.nodes.len() as i64;
                let node = |&index: &i64| match nodes.contains(&index) {
                    true => Ok(index as u32 - 1),
                    false => Err(unknown("node", index)),
                };
                sets.push((boundary, indices.iter().map(node).collect::<Result<_>>()?));
                continue;
            }
            for number in indices {
                match sections::find(&self.faces, number) {
                    Some(face) => self.add(boundary, &self.faces[face].nodes.clone()),
                    // Gmsh also has a condition for the cells, and for edges in 3D.
                    None if self.has_element(number) => {}
                    None => return Err(unknown("element", number)),
                }
            }
        }
        for (boundary, face) in vertices::faces(&self.mesh, &sets) {
            if !self.named.contains(&vertices::key(&face)) {
                self.add(boundary, &face);
            }
        }
        Ok(())
    }

    fn indices(&mut self, condition: &Condition) -> Result<Vec<i64>> {
        let mut take = |count: u64| {
            let left = usize::try_from(count).ok().and_then(|count| self.room.checked_sub(count));
            let left = left.ok_or_else(|| condition.node.fault("lists more than the zone has"));
            left.map(|left| self.room = left)
        };
        match (condition.is_range, condition.indices) {
            (true, &[a, b]) => take(a.abs_diff(b)).map(|()| (a.min(b)..=a.max(b)).collect()),
            (true, _) => Err(condition.node.fault("has a range that is not two numbers")),
            (false, list) => take(list.len() as u64).map(|()| list.to_vec()),
        }
    }

    fn has_element(&self, number: i64) -> bool {
        let place = self.sections.partition_point(|section| section.last < number);
        self.sections.get(place).is_some_and(|section| section.first <= number)
    }

    fn add(&mut self, boundary: usize, nodes: &[u32]) {
        self.named.insert(vertices::key(nodes));
        self.mesh.add_boundary_face(boundary, nodes);
    }

    /// A face that no condition takes is named after its section, as SU2 does.
    fn name_the_rest(&mut self, families: &Families) {
        for faces in self.faces.chunk_by(|a, b| a.section == b.section) {
            let section = &self.sections[faces[0].section];
            if section.is_of_polygons() {
                continue;
            }
            let boundary = self.mesh.add_boundary(families.name(section.node));
            for face in
                faces.iter().filter(|face| !self.named.contains(&vertices::key(&face.nodes)))
            {
                self.mesh.add_boundary_face(boundary, &face.nodes);
            }
        }
    }
}
