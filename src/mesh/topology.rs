//! Finds the faces: pairs the cells' sides, and gives each unpaired side its boundary.
//!
//! Sides are put in buckets by their least node, and each small bucket is sorted, which brings
//! the two sides of a face together. That takes eight bytes a side, and no hashing.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::builder::GRAIN;
use super::cells::{Cells, Side, narrow};
use super::faces::{BOUNDARY, StoredFace};
use super::{MeshBuilder, UNMARKED};
use crate::{Error, Result};

/// In place of a node, or of what lies across a side.
const NOTHING: u32 = u32::MAX;

/// A face's nodes, the same from either side, and which way round this side lists them.
struct Key {
    least: u32,
    others: u128,
    backwards: bool,
}

impl Key {
    #[inline]
    fn new(nodes: &[u32]) -> Self {
        // The least node, then the next, the opposite and the previous one.
        let (least, next, opposite, previous) = match *nodes {
            [a, b] if a < b => (a, b, NOTHING, NOTHING),
            [a, b] => (b, NOTHING, NOTHING, a),
            [a, b, c] => {
                let least = a.min(b).min(c);
                let pick = |x, y, z| [[z, y][usize::from(b == least)], x][usize::from(a == least)];
                (least, pick(b, c, a), NOTHING, pick(c, a, b))
            }
            _ => {
                let first = (0..4).min_by_key(|&place| nodes[place]).unwrap_or(0);
                let after = |steps: usize| nodes[(first + steps) % 4];
                (after(0), after(1), after(2), after(3))
            }
        };
        let [low, high] = [next.min(previous), next.max(previous)].map(u128::from);
        Self {
            least,
            others: low << 64 | high << 32 | u128::from(opposite),
            backwards: next > previous,
        }
    }
}

/// Every side of every cell, by least node.
struct Buckets {
    starts: Vec<u32>,
    sides: Vec<u32>,
}

impl Buckets {
    fn new(cells: &Cells, node_count: usize) -> Self {
        fn visit(cells: &Cells, mut visitor: impl FnMut(usize, Side)) {
            for cell in 0..cells.len() {
                let nodes = cells.nodes(cell);
                for (place, side) in cells.shape(cell).sides().iter().enumerate() {
                    let nodes = side.iter().map(|&corner| nodes[usize::from(corner)]);
                    let least = nodes.fold(u32::MAX, u32::min);
                    visitor(least as usize, Side::new(cell, place));
                }
            }
        }
        let mut starts = vec![0_u32; node_count + 1];
        visit(cells, |least, _| starts[least] += 1);
        for node in 0..node_count {
            starts[node + 1] += starts[node];
        }
        let mut sides = vec![0; starts[node_count] as usize];
        visit(cells, |least, side| {
            starts[least] -= 1;
            sides[starts[least] as usize] = side.0;
        });
        Self { starts, sides }
    }

    /// Sorts each bucket, and records in `across` the cell across each side that has one.
    /// Fails with the sides of a face that has too many, or has two facing the same way.
    fn pair(&mut self, cells: &Cells, across: &[AtomicU32]) -> Result<(), Vec<Side>> {
        let (mut batches, mut rest, mut node) = (Vec::new(), &mut self.sides[..], 0);
        while !rest.is_empty() {
            let starts = &self.starts[node..];
            let count = starts.partition_point(|&start| start - starts[0] < 4 * narrow(GRAIN));
            let starts = &starts[..=count.min(starts.len() - 1)];
            let batch;
            (batch, rest) = rest.split_at_mut((starts[starts.len() - 1] - starts[0]) as usize);
            batches.push((starts, batch));
            node += starts.len() - 1;
        }
        let clash = batches.into_par_iter().find_map_first(|(starts, sides)| {
            let mut keyed = Vec::new();
            starts.windows(2).find_map(|ends| {
                let range = (ends[0] - starts[0]) as usize..(ends[1] - starts[0]) as usize;
                pair_bucket(cells, &mut sides[range], &mut keyed, across).err()
            })
        });
        clash.map_or(Ok(()), Err)
    }

    /// A side with these nodes, in any order. The buckets must have been sorted.
    fn find(&self, cells: &Cells, nodes: &[u32]) -> Option<Side> {
        let search = |nodes: &[u32]| {
            let Key { least, others, .. } = Key::new(nodes);
            let [start, end] = [least, least + 1].map(|node| self.starts[node as usize] as usize);
            let bucket = &self.sides[start..end];
            let key = |&side: &u32| Key::new(&cells.side_nodes(Side(side))).others;
            let place = bucket.binary_search_by_key(&others, key).ok()?;
            Some(Side(bucket[place]))
        };
        search(nodes).or_else(|| match *nodes {
            [a, b, c, d] => search(&[a, b, d, c]).or_else(|| search(&[a, c, b, d])),
            _ => None,
        })
    }
}

fn pair_bucket(
    cells: &Cells,
    bucket: &mut [u32],
    keyed: &mut Vec<u128>,
    across: &[AtomicU32],
) -> Result<(), Vec<Side>> {
    // One integer holds the key, the side and its direction, because integers sort fastest.
    keyed.clear();
    keyed.extend(bucket.iter().map(|&side| {
        let key = Key::new(&cells.side_nodes(Side(side)));
        key.others << 32 | u128::from(side << 1 | u32::from(key.backwards))
    }));
    keyed.sort_unstable();
    // The cut to 32 bits drops the key.
    let side = |entry: u128| Side(entry as u32 >> 1);
    for (slot, &entry) in bucket.iter_mut().zip(keyed.iter()) {
        *slot = side(entry).0;
    }
    for face in keyed.chunk_by(|a, b| a >> 32 == b >> 32) {
        match *face {
            [_] => {}
            [a, b] if a & 1 != b & 1 => {
                across[cells.slot(side(a))].store(narrow(side(b).cell()), Relaxed);
                across[cells.slot(side(b))].store(narrow(side(a).cell()), Relaxed);
            }
            _ => return Err(face.iter().map(|&entry| side(entry)).collect()),
        }
    }
    Ok(())
}

/// The faces of a mesh of positively oriented cells, and the boundaries that have faces.
pub(super) fn connect(mesh: &mut MeshBuilder) -> Result<(Vec<StoredFace>, Vec<String>)> {
    let unmarked = mesh.add_boundary(UNMARKED);
    let mut buckets = Buckets::new(&mesh.cells, mesh.nodes.len());
    let slots = mesh.cells.nodes.iter();
    let across: Vec<_> = slots.map(|_| AtomicU32::new(NOTHING)).collect();
    let paired = buckets.pair(&mesh.cells, &across);
    paired.map_err(|sides| clash(mesh, &sides))?;
    let mut across: Vec<_> = across.into_iter().map(AtomicU32::into_inner).collect();
    mark_boundaries(mesh, &buckets, &mut across)?;
    let least_face_count = buckets.sides.len() / 2;
    drop(buckets);

    let mut faces = Vec::with_capacity(least_face_count + mesh.boundary_faces.len());
    let mut has_faces = vec![false; mesh.boundary_names.len()];
    for cell in 0..mesh.cells.len() {
        for left in mesh.cells.sides(cell) {
            let right = match across[mesh.cells.slot(left)] {
                NOTHING => BOUNDARY + narrow(unmarked),
                right => right,
            };
            if right >= BOUNDARY {
                has_faces[(right - BOUNDARY) as usize] = true;
            }
            if right > narrow(cell) {
                faces.push(StoredFace { left, right });
            }
        }
    }

    let mut kept: Vec<_> = (0..has_faces.len()).filter(|&old| has_faces[old]).collect();
    kept.sort_by_key(|&old| old == unmarked);
    let mut renumbered = vec![0; has_faces.len()];
    for (new, &old) in kept.iter().enumerate() {
        renumbered[old] = BOUNDARY + narrow(new);
    }
    for face in faces.iter_mut().filter(|face| face.right >= BOUNDARY) {
        face.right = renumbered[(face.right - BOUNDARY) as usize];
    }
    let names = kept.iter().map(|&old| mesh.boundary_names[old].clone());
    Ok((faces, names.collect()))
}

fn mark_boundaries(mesh: &mut MeshBuilder, buckets: &Buckets, across: &mut [u32]) -> Result<()> {
    let names = &mesh.boundary_names;
    let mut inside = vec![0_usize; names.len()];
    let faces = mesh.boundary_faces.par_iter().with_min_len(GRAIN / 4);
    let sides: Vec<_> = faces.map(|(_, nodes)| buckets.find(&mesh.cells, nodes)).collect();
    for (face, &(boundary, nodes)) in mesh.boundary_faces.iter().enumerate() {
        let refuse = |fault: String, help: &str| {
            let (name, place) = (&names[boundary], mesh.place(&nodes));
            let error = Error::new(format!("the face of {name:?} at {place} {fault}")).help(help);
            Err(mesh.face_origins.point_at(face, error))
        };
        let Some(side) = sides[face] else {
            return refuse(
                "is not a face of any cell".into(),
                "check its node numbers, and that all of the fluid was meshed and saved; \
                 a curve or surface inside the fluid must be embedded in it, or be in no group",
            );
        };
        let mark = BOUNDARY + narrow(boundary);
        match &mut across[mesh.cells.slot(side)] {
            free @ &mut NOTHING => *free = mark,
            &mut cell if cell < BOUNDARY => inside[boundary] += 1,
            &mut same if same == mark => {}
            &mut other => {
                return refuse(
                    format!("is also in {:?}", names[(other - BOUNDARY) as usize]),
                    "a face takes one condition: remove it from one of the two groups",
                );
            }
        }
    }
    for (name, count) in names.iter().zip(inside).filter(|(_, count)| *count > 0) {
        mesh.notes.push(format!(
            "faces of {name:?} that lie inside the fluid ({count}) are not a boundary: \
             flow passes through them"
        ));
    }
    Ok(())
}

/// Why these sides, which have the same nodes, do not make a face.
fn clash(mesh: &MeshBuilder, sides: &[Side]) -> Error {
    let place = mesh.place(&mesh.cells.side_nodes(sides[0]));
    let number = |which: usize| mesh.cell_origins.number(sides[which].cell());
    let node_set = |which: usize| {
        let mut nodes = mesh.cells.nodes(sides[which].cell()).to_vec();
        nodes.sort_unstable();
        nodes
    };
    let mut pairs = [(0, 1), (0, 2), (1, 2)].into_iter();
    let twins = pairs.find(|&(a, b)| b < sides.len() && node_set(a) == node_set(b));
    let (culprit, message, help) = match (sides.len(), twins) {
        (2, None) => (
            1,
            format!(
                "the mesh is tangled: cells {} and {} overlap, on the same side of their face \
                 at {place}",
                number(0),
                number(1)
            ),
            "a node has crossed a face, or the node numbers are wrong: mesh that region again",
        ),
        (2, Some(_)) => (
            1,
            format!("cell {} repeats cell {}, at {place}", number(1), number(0)),
            "remove one of the two",
        ),
        (count, _) => (
            twins.map_or(2, |(_, later)| later),
            format!(
                "the face at {place} is shared by {count} cells, among them {}, {} and {}",
                number(0),
                number(1),
                number(2)
            ),
            "a face can join only two cells: remove the cells that repeat or overlap others",
        ),
    };
    let error = Error::new(message).help(help);
    mesh.cell_origins.point_at(sides[culprit].cell(), error)
}
