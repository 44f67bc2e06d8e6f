//! A block's cells. Collapsed edges turn them into triangles, prisms, pyramids and tetrahedra.

use super::grid::Block;
use super::join::Joints;
use crate::mesh::format::solid;
use crate::mesh::{MeshBuilder, Shape, narrow};
use crate::{Error, Result};

pub(crate) fn add(block: &Block, joints: &mut Joints, mesh: &mut MeshBuilder) -> Result<()> {
    let [ni, nj, nk] = block.size.map(|nodes| (nodes - 1).max(1));
    let strides: Vec<_> = block.strides.iter().filter(|&&s| s > 0).map(|&s| narrow(s)).collect();
    for cell in 0..ni * nj * nk {
        let first = block.node([cell % ni, cell / ni % nj, cell / (ni * nj)]);
        let base = [0, strides[0], strides[0] + strides[1], strides[1]].map(|step| first + step);
        let added = match strides.get(2) {
            None => add_polygon(&joints.polygon(base), mesh),
            Some(up) => {
                let corner = |place: usize| base[place % 4] + if place < 4 { 0 } else { *up };
                add_polyhedron(
                    std::array::from_fn(|place| joints.root(corner(place))),
                    joints,
                    mesh,
                )
            }
        };
        added.ok_or_else(|| {
            let fault = match mesh.dimension {
                2 => "has collapsed to a line",
                _ => "has collapsed to a shape that is not a prism, a pyramid or a tetrahedron",
            };
            Error::new(format!("the cell at node {} {fault}", block.name(first as usize))).help(
                "move its nodes apart; if they were rounded together, save the grid in double \
                 precision or with more digits",
            )
        })?;
    }
    Ok(())
}

fn add_polygon(nodes: &[u32], mesh: &mut MeshBuilder) -> Option<()> {
    let mut shapes = [Shape::Quadrilateral, Shape::Triangle].into_iter();
    shapes.find(|shape| shape.node_count() == nodes.len()).map(|shape| mesh.add_cell(shape, nodes))
}

fn add_polyhedron(corners: [u32; 8], joints: &mut Joints, mesh: &mut MeshBuilder) -> Option<()> {
    if (1..8).all(|place| !corners[..place].contains(&corners[place])) {
        mesh.add_cell(Shape::Hexahedron, &corners);
        return Some(());
    }
    let face =
        |side: &&[u8]| joints.remains_of([0, 1, 2, 3].map(|i| corners[usize::from(side[i])]));
    let faces: Vec<_> = Shape::Hexahedron.sides().iter().filter_map(face).collect();
    solid::from_faces(&faces).map(|(shape, nodes)| mesh.add_cell(shape, &nodes))
}
