//! Joins a map's cuts and gathers its boundaries, checking that it covers each face once.

use std::collections::HashMap;

use super::map_file::{MapFile, Role};
use crate::mesh::format::blocks::{Corners, Grid, Joints, Patch};
use crate::mesh::origin::{position, rounded};
use crate::{Error, Result};

/// The name and the faces of each patch that is not a cut.
pub(super) fn apply(
    map: &MapFile,
    grid: &Grid,
    joints: &mut Joints,
) -> Result<Vec<(String, Vec<Corners>)>> {
    let (mut cover, mut boundaries) = (Cover::default(), Vec::new());
    for entry in map.entries.iter().filter(|entry| !entry.patch.is_plane_of_2d_grid()) {
        let (patch, line) = (&entry.patch, entry.line);
        match &entry.role {
            Role::Boundary(name) => {
                boundaries.push((name.clone(), patch.faces().collect()));
                cover.add(patch, line, false)
            }
            Role::Cut { other, swap } => join_cut(patch, other, *swap, grid, joints)
                .and_then(|()| cover.add(patch, line, true))
                .and_then(|()| cover.add(other, line, true)),
        }
        .map_err(|error| error.at_line(line).in_file(&map.path))?;
    }
    for (block, line) in &map.blocks {
        for side in Patch::sides(block) {
            cover.check(&side, joints).map_err(|error| error.at_line(*line).in_file(&map.path))?;
        }
    }
    Ok(boundaries)
}

fn join_cut(
    own: &Patch,
    other: &Patch,
    swap: bool,
    grid: &Grid,
    joints: &mut Joints,
) -> Result<()> {
    let turned = |[a, b]: [usize; 2]| if swap { [b, a] } else { [a, b] };
    let ([first, second], opposite) = (own.extent(), turned(other.extent()));
    if [first, second] != opposite {
        let [own, other] = [own.extent(), opposite].map(|[a, b]| format!("{} × {}", a + 1, b + 1));
        return Err(Error::new(format!("the two sides of this cut have {own} and {other} nodes"))
            .help("correct the ranges; Swap is true if one side's first runs along the other's second"));
    }
    for steps in (0..=second).flat_map(|b| (0..=first).map(move |a| [a, b])) {
        let (a, b) = (own.node(steps), other.node(turned(steps)));
        if !joints.join_named(a, b) {
            return Err(Error::new(format!(
                "the nodes of this cut do not coincide: the grid's node {}, at {}, is {} from node {}",
                grid.name(a),
                position(&grid.points[a as usize]),
                rounded(grid.distance(a, b)),
                grid.name(b)
            ))
            .help(
                "check the ranges, their directions and Swap; give each side of a periodic pair a \
                 line and a name of its own",
            ));
        }
    }
    Ok(())
}

/// For a block, a face and a place on it: the line that covers it, and whether a cut may again.
#[derive(Default)]
struct Cover(HashMap<(usize, usize, [usize; 2]), (usize, bool)>);

impl Cover {
    /// Some programs list each cut from both of its sides.
    fn add(&mut self, patch: &Patch, line: usize, is_cut: bool) -> Result<()> {
        for place in patch.places() {
            let key = (patch.block.number, patch.face, place);
            match self.0.insert(key, (line, is_cut)) {
                None => {}
                Some((first, true)) if is_cut && first != line => {
                    _ = self.0.insert(key, (line, false))
                }
                Some((first, _)) => {
                    let faces = describe(patch, place.map(|index| [index, index + 1]));
                    return Err(Error::new(format!(
                        "{faces} is covered twice: here and on line {first}"
                    ))
                    .help("correct the ranges: patches that meet share only their last nodes"));
                }
            }
        }
        Ok(())
    }

    /// Refuses the first rectangle of `side` that no line covers, unless it has collapsed.
    fn check(&self, side: &Patch, joints: &mut Joints) -> Result<()> {
        let is_bare = |place| !self.0.contains_key(&(side.block.number, side.face, place));
        let mut bare = side.places().filter(|&place| is_bare(place));
        let Some([a, b]) = bare.find(|&place| joints.remains_of(side.corners(place)).is_some())
        else {
            return Ok(());
        };
        let [last_a, last_b] = side.ranges.map(|range| range[1]);
        let end_a = (a..last_a).find(|&a| !is_bare([a, b])).unwrap_or(last_a);
        let is_bare_row = |b| (a..end_a.max(a + 1)).all(|a| is_bare([a, b]));
        let end_b = (b..last_b).find(|&b| !is_bare_row(b)).unwrap_or(last_b);
        let numbers = [a, end_a, b, end_b].map(|index| (index + 1).to_string()).join(" ");
        let faces = describe(side, [[a, end_a], [b, end_b]]);
        Err(Error::new(format!("no line of the map covers {faces}")).help(format!(
            "widen a range, or add a line such as: 'name' {} {} {numbers}",
            side.block.number, side.face
        )))
    }
}

/// As in `face 1 (block1-kmin) at j = 7 to 35`.
fn describe(patch: &Patch, ranges: [[usize; 2]; 2]) -> String {
    let axes = patch.axes().into_iter().zip(ranges).filter(|(axis, _)| !patch.block.is_span(*axis));
    let range = |(axis, [from, to]): (usize, [usize; 2])| {
        format!("{} = {} to {}", ["i", "j", "k"][axis], from + 1, to + 1)
    };
    let ranges: Vec<_> = axes.map(range).collect();
    format!("face {} ({}) at {}", patch.face, patch.name(), ranges.join(", "))
}
