//! What structured and unstructured zones share: coordinates, and boundary conditions.

use std::collections::HashMap;

use super::tree::Node;
use crate::Result;
use crate::mesh::MeshBuilder;

/// The zone's `count` nodes. A coordinate that it does not give is 0.
pub(super) fn points(zone: &Node, count: u64) -> Result<Vec<[f64; 3]>> {
    let grid = zone.require("GridCoordinates")?;
    let has_rind = |rind: &Node| rind.integers().is_ok_and(|planes| planes.iter().any(|&n| n != 0));
    if grid.all("Rind_t").any(has_rind) {
        return Err(grid.error("has rind (ghost) nodes").help("export the grid without them"));
    }
    let axes = ["CoordinateX", "CoordinateY", "CoordinateZ"].map(|name| grid.named(name));
    if axes.iter().flatten().count() < 2 {
        let error = grid.error("has fewer than two of CoordinateX, CoordinateY and CoordinateZ");
        return Err(error.help("export the grid with Cartesian coordinates"));
    }
    let mut points = Vec::new();
    for (axis, array) in axes.iter().enumerate() {
        let Some(array) = array else { continue };
        let values = array.reals()?;
        if values.len() as u64 != count {
            return Err(array.fault(format!("has {} values for {count} nodes", values.len())));
        }
        if let Some(node) = values.iter().position(|value| !value.is_finite()) {
            let error = array.error(format!("gives node {} the value {}", node + 1, values[node]));
            return Err(error.help("the mesher failed here: make the mesh again"));
        }
        MeshBuilder::check_size(count, 0)?;
        points.resize(values.len(), [0.0; 3]);
        points.iter_mut().zip(values).for_each(|(point, &value)| point[axis] = value);
    }
    Ok(points)
}

/// Gives boundaries their names.
pub(super) struct Families<'a> {
    /// Gmsh makes a family of each entity, and names its physical group inside that.
    groups: HashMap<&'a str, &'a str>,
}

impl<'a> Families<'a> {
    pub fn of(base: &'a Node) -> Self {
        let by_gmsh = base.all("Descriptor_t").any(|note| note.text() == Some("Created by Gmsh"));
        let group = |family: &'a Node| {
            // A group with no name has its number, and a sign for its orientation.
            let name = family.text_of("FamilyName_t")?;
            let number = name.strip_prefix('-').filter(|rest| rest.parse::<u32>().is_ok());
            Some((&*family.name, number.unwrap_or(name)))
        };
        Self { groups: base.all("Family_t").filter(|_| by_gmsh).filter_map(group).collect() }
    }

    /// The family of a condition or a section, or else its own name.
    pub fn name(&self, node: &Node) -> String {
        let family = node.text_of("FamilyName_t").and_then(|path| path.rsplit('/').next());
        // Pointwise's word for no family.
        match family.filter(|family| !["", "Unspecified"].contains(family)) {
            Some(family) => self.groups.get(family).unwrap_or(&family).to_string(),
            None if node.name.is_empty() => crate::mesh::UNMARKED.to_owned(),
            None => node.name.clone(),
        }
    }
}

/// Where a boundary condition applies.
pub(super) struct Condition<'a> {
    pub node: &'a Node,
    /// What the indices count: `Vertex`, `FaceCenter` and so on.
    pub location: &'a str,
    /// Whether the indices are a first and a last, and not a list.
    pub is_range: bool,
    pub indices: &'a [i64],
}

pub(super) fn conditions(zone: &Node) -> Result<Vec<Condition<'_>>> {
    zone.all("ZoneBC_t").flat_map(|all| all.all("BC_t")).map(condition).collect()
}

fn condition(node: &Node) -> Result<Condition<'_>> {
    let names = ["PointRange", "PointList", "ElementRange", "ElementList"];
    let set = names.into_iter().find_map(|name| node.named(name));
    let set = set.ok_or_else(|| node.fault("has neither a PointRange nor a PointList"))?;
    let location = match node.text_of("GridLocation_t") {
        None | Some("Vertex") if set.name.starts_with("Element") => "FaceCenter",
        location => location.unwrap_or("Vertex"),
    };
    Ok(Condition {
        node,
        location,
        is_range: set.name.ends_with("Range"),
        indices: set.integers()?,
    })
}
