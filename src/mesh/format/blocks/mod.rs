//! Structured blocks, as Plot3D and CGNS give them, made into one unstructured mesh.
//!
//! A `grid` has blocks, with `patch`es on their faces. `join` makes one node of those that
//! coincide, and `cells` gives each cell the shape that this leaves it.

mod cells;
mod grid;
mod join;
mod patch;

pub(super) use grid::{Block, Grid};
pub(super) use join::Joints;
pub(super) use patch::{Corners, Patch};

use crate::Result;
use crate::mesh::MeshBuilder;

/// Names, each with some faces.
pub(super) type Boundaries = Vec<(String, Vec<Corners>)>;

/// Of the places on the blocks' sides that nothing covers, joins those that coincide, and names
/// the rest after their sides. Also gives the number of pairs joined.
pub(super) fn join_or_name(
    grid: &Grid,
    joints: &mut Joints,
    is_bare: impl Fn(&Patch, [usize; 2]) -> bool,
) -> (Boundaries, usize) {
    let bare = |side: Patch| {
        let places = side.places().filter(|&place| is_bare(&side, place));
        (side.name(), places.map(|place| side.corners(place)).collect())
    };
    let mut sides: Boundaries = grid.blocks.iter().flat_map(Patch::sides).map(bare).collect();
    let faces: Vec<_> = sides.iter().flat_map(|(_, faces)| faces).copied().collect();
    let joined = joints.join_coincident_faces(&faces);
    let pairs = joined.iter().filter(|&&is_joined| is_joined).count() / 2;
    let mut is_joined = joined.into_iter();
    for (_, faces) in &mut sides {
        faces.retain(|_| is_joined.next() == Some(false));
    }
    (sides, pairs)
}

/// Adds the boundaries and the cells, but not the nodes.
pub(super) fn add(
    grid: &Grid,
    mut joints: Joints,
    boundaries: Boundaries,
    mesh: &mut MeshBuilder,
) -> Result<()> {
    for (name, faces) in boundaries {
        let boundary = mesh.add_boundary(name);
        for face in faces.into_iter().filter_map(|face| joints.remains_of(face)) {
            mesh.add_boundary_face(boundary, &face);
        }
    }
    grid.blocks.iter().try_for_each(|block| cells::add(block, &mut joints, mesh))
}
