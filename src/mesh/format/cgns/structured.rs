//! Structured zones: blocks, joined where their connections say or their faces coincide.

use std::collections::{HashMap, HashSet};

use super::tree::Node;
use super::zone::{self, Condition, Families};
use crate::Result;
use crate::mesh::MeshBuilder;
use crate::mesh::format::blocks::{self, Block, Boundaries, Grid, Joints, Patch};
use crate::mesh::origin::rounded;

/// How often a face may be listed, on average. It bounds a damaged file's work.
const MAX_MENTIONS: usize = 8;

/// A node's i, j and k, counted from 0.
type Index = [usize; 3];

pub(super) fn read(zones: &[&Node], families: &Families) -> Result<MeshBuilder> {
    let grid = grid(zones)?;
    let zones: Vec<_> = zones.iter().zip(&grid.blocks).map(Zone::new).collect::<Result<_>>()?;
    let by_name: HashMap<_, _> = zones.iter().map(|zone| (&*zone.node.name, zone)).collect();
    let sides = grid.blocks.iter().flat_map(Patch::sides);
    let room = MAX_MENTIONS * sides.map(|side| side.places().count()).sum::<usize>();
    let mut cover = Cover { places: HashSet::new(), room };
    let (mut joints, mut boundaries) = (Joints::new(&grid), Boundaries::new());
    for zone in &zones {
        for condition in zone::conditions(zone.node)? {
            let name = families.name(condition.node);
            for patch in zone.patches(&condition)? {
                cover.add(&patch, condition.node)?;
                boundaries.push((name.clone(), patch.faces().collect()));
            }
        }
    }
    for zone in &zones {
        for link in zone.node.all("ZoneGridConnectivity_t").flat_map(|all| &all.children) {
            if link.label == "GridConnectivity_t" {
                check_general(link)?;
                continue;
            }
            let range = zone.range(link.require("PointRange")?)?;
            let properties = link.first("GridConnectivityProperty_t");
            let is_periodic = properties.is_some_and(|all| all.first("Periodic_t").is_some());
            for patch in zone.between(range) {
                // A condition on a periodic side has named it already.
                let places = patch.places().filter(|&place| cover.is_bare(&patch, place));
                let faces = places.filter(|_| is_periodic).map(|place| patch.corners(place));
                boundaries.push((families.name(link), faces.collect()));
                cover.add(&patch, link)?;
            }
            if !is_periodic && zone.between(range).next().is_some() {
                let donor = link.text().and_then(|path| by_name.get(path.rsplit('/').next()?));
                let donor = donor.ok_or_else(|| link.fault("names a zone that the file lacks"))?;
                join(link, [zone, donor], &grid, &mut joints)?;
                for patch in donor.between(donor.range(link.require("PointRangeDonor")?)?) {
                    cover.add(&patch, link)?;
                }
            }
        }
    }
    let is_bare = |side: &Patch, place| cover.is_bare(side, place);
    let (rest, pairs) = blocks::join_or_name(&grid, &mut joints, is_bare);
    boundaries.extend(rest);
    let mut mesh = MeshBuilder::new(grid.dimension);
    mesh.notes.extend((pairs > 0).then(|| {
        format!("faces with no condition and no 1-to-1 connection that coincide ({pairs} pairs) are joined")
    }));
    blocks::add(&grid, joints, boundaries, &mut mesh)?;
    mesh.nodes = grid.points;
    Ok(mesh)
}

fn grid(zones: &[&Node]) -> Result<Grid> {
    let mut grid = Grid { dimension: 0, blocks: Vec::new(), points: Vec::new(), notes: Vec::new() };
    for (number, zone) in (1..).zip(zones) {
        // The numbers of nodes come first, then those of cells.
        let size = match *zone.integers()? {
            [i, j, _, _, _, _] => [i, j, 1],
            [i, j, k, _, _, _, _, _, _] => [i, j, k],
            _ => return Err(zone.fault("does not give the sizes of a 2D or a 3D block")),
        };
        let size = size.map(|count| usize::try_from(count).unwrap_or(0));
        let count = size.iter().fold(1, |count, &own| u64::saturating_mul(count, own as u64));
        let dimension = size.iter().filter(|&&count| count > 1).count();
        if count == 0 || dimension < 2 || number > 1 && dimension != grid.dimension {
            let error = zone.error(format!("has {size:?} nodes, and so not the cells of the mesh"));
            return Err(
                error.help("export the blocks of the fluid alone, without curves or surfaces")
            );
        }
        let points = zone::points(zone, count)?;
        let total = (grid.points.len() + points.len()) as u64;
        MeshBuilder::check_size(total, total)?;
        grid.dimension = dimension;
        grid.blocks.push(Block::new(number, size, grid.points.len()));
        grid.points.extend(points);
    }
    Ok(grid)
}

/// Faces that meet node to node are found by their places, so their lists are not needed.
fn check_general(link: &Node) -> Result<()> {
    match link.text_of("GridConnectivityType_t").unwrap_or("Overset") {
        "Abutting1to1" => Ok(()),
        kind => Err(link
            .error(format!("is a connection of the type {kind:?}, which is not read"))
            .help("export blocks that fill the fluid and meet node to node")),
    }
}

/// Joins the nodes of a 1-to-1 connection.
fn join(link: &Node, [own, donor]: [&Zone; 2], grid: &Grid, joints: &mut Joints) -> Result<()> {
    let [start, end] = own.range(link.require("PointRange")?)?;
    let [donor_start, _] = donor.range(link.require("PointRangeDonor")?)?;
    // For each axis, the donor's axis from 1, negative if it runs the other way.
    let transform = link.named("Transform").map_or(Ok(&[1, 2, 3][..]), Node::integers)?;
    let twin = |index: Index| {
        let mut twin = donor_start;
        for axis in (0..3).filter(|&axis| index[axis] != start[axis]) {
            let to = *transform.get(axis)?;
            let steps = (index[axis] as isize - start[axis] as isize) * to.signum() as isize;
            let place = twin.get_mut((to.unsigned_abs() as usize).checked_sub(1)?)?;
            *place = place.checked_add_signed(steps)?;
        }
        (0..3).all(|axis| twin[axis] < donor.block.size[axis]).then_some(twin)
    };
    let [is, js, ks] =
        [0, 1, 2].map(|axis| start[axis].min(end[axis])..=start[axis].max(end[axis]));
    let rows = ks.flat_map(|k| js.clone().map(move |j| (j, k)));
    for index in rows.flat_map(|(j, k)| is.clone().map(move |i| [i, j, k])) {
        let twin =
            twin(index).ok_or_else(|| link.fault("has a Transform that leaves its donor"))?;
        let (a, b) = (own.block.node(index), donor.block.node(twin));
        if !joints.join_named(a, b) {
            let (gap, a, b) = (rounded(grid.distance(a, b)), grid.name(a), grid.name(b));
            return Err(link
                .error(format!("joins nodes that do not coincide: {a} is {gap} from {b}"))
                .help("correct its ranges and Transform; if it is periodic, export it as such"));
        }
    }
    Ok(())
}

/// The places on the blocks' sides that a condition or a connection has.
struct Cover {
    places: HashSet<(usize, usize, [usize; 2])>,
    room: usize,
}

impl Cover {
    fn add(&mut self, patch: &Patch, owner: &Node) -> Result<()> {
        let left = self.room.checked_sub(patch.places().count());
        self.room = left.ok_or_else(|| owner.fault("lists faces that many others have listed"))?;
        self.places.extend(patch.places().map(|place| (patch.block.number, patch.face, place)));
        Ok(())
    }

    fn is_bare(&self, side: &Patch, place: [usize; 2]) -> bool {
        !self.places.contains(&(side.block.number, side.face, place))
    }
}

struct Zone<'a> {
    node: &'a Node,
    block: Block,
    /// How many numbers make an index.
    axes: usize,
}

impl<'a> Zone<'a> {
    fn new((node, block): (&&'a Node, &Block)) -> Result<Self> {
        Ok(Self { node, block: *block, axes: node.integers()?.len() / 3 })
    }

    fn indices(&self, numbers: &[i64], owner: &Node) -> Result<Vec<Index>> {
        let index = |numbers: &[i64]| {
            let mut index = [0; 3];
            for (axis, place) in index.iter_mut().enumerate().take(self.axes) {
                *place = usize::try_from(*numbers.get(axis)?).ok()?.checked_sub(1)?;
            }
            (0..3).all(|axis| index[axis] < self.block.size[axis]).then_some(index)
        };
        let outside = |numbers| owner.fault(format!("has the index {numbers:?}, outside its zone"));
        numbers.chunks(self.axes).map(|own| index(own).ok_or_else(|| outside(own))).collect()
    }

    fn ends(&self, numbers: &[i64], owner: &Node) -> Result<[Index; 2]> {
        let ends = self.indices(numbers, owner)?.try_into();
        ends.map_err(|_| owner.fault("has a range that is not two indices"))
    }

    fn range(&self, node: &Node) -> Result<[Index; 2]> {
        self.ends(node.integers()?, node)
    }

    /// The faces between two nodes, on the side that has both. None, if they span only a line.
    fn between(&self, [a, b]: [Index; 2]) -> impl Iterator<Item = Patch> {
        Patch::sides(&self.block).filter_map(move |side| {
            let plane = side.block.index(side.node([0, 0]) as usize)[side.normal()];
            let patch = Patch { ranges: side.axes().map(|axis| [a[axis], b[axis]]), ..side };
            let is_on = a[side.normal()] == plane && b[side.normal()] == plane;
            (is_on && patch.places().next().is_some()).then_some(patch)
        })
    }

    /// The faces from one to another, which are counted like cells along their side.
    fn counted(&self, ends: [Index; 2], condition: &Condition) -> Result<Vec<Patch>> {
        let ([a, b], size) = (ends, self.block.size);
        let stated = ["IFace", "JFace", "KFace"].map(|axis| condition.location.starts_with(axis));
        let on = |side: Patch| {
            let (normal, at) = (side.normal(), a[side.normal()]);
            let is_at = if side.is_last() { at > 0 && at + 2 >= size[normal] } else { at == 0 };
            let range = |axis: usize| {
                [a[axis].min(b[axis]), a[axis].max(b[axis]) + usize::from(size[axis] > 1)]
            };
            let fits = side.axes().iter().all(|&axis| range(axis)[1] < size[axis]);
            let may = stated[normal] || !stated.contains(&true);
            (may && fits && is_at && at == b[normal])
                .then(|| Patch { ranges: side.axes().map(range), ..side })
        };
        let mut patches: Vec<_> = Patch::sides(&self.block).filter_map(on).collect();
        // Across a block one cell thick, every face has the index 1.
        if patches.len() > 1 {
            patches.retain(|patch| size[patch.normal()] > 2);
        }
        if patches.len() != 1 {
            let error =
                condition.node.error("does not say which side of its zone its faces are on");
            return Err(error.help("export the boundary conditions at vertices"));
        }
        Ok(patches)
    }

    fn patches(&self, condition: &Condition) -> Result<Vec<Patch>> {
        let (numbers, node) = (condition.indices, condition.node);
        match (condition.location == "Vertex", condition.is_range) {
            (true, true) => {
                let [a, b] = self.ends(numbers, node)?;
                let patches: Vec<_> = self.between([a, b]).collect();
                // A line or a point has no faces, and needs none.
                let is_thick = |axis: &usize| !self.block.is_span(*axis);
                let flat = (0..3).filter(is_thick).filter(|&axis| a[axis] == b[axis]).count();
                if patches.is_empty() && flat < 2 {
                    let error = node.error("is not on a side of its zone");
                    return Err(error.help("split the block there, or remove the condition"));
                }
                Ok(patches)
            }
            (false, true) => self.counted(self.ends(numbers, node)?, condition),
            (true, false) => {
                let indices = self.indices(numbers, node)?;
                let nodes: HashSet<_> =
                    indices.iter().map(|&index| self.block.node(index)).collect();
                let faces = indices.iter().flat_map(|&index| self.faces_from(index));
                let is_listed = |face: &Patch| face.faces().flatten().all(|n| nodes.contains(&n));
                Ok(faces.filter(is_listed).collect())
            }
            (false, false) => {
                let faces = self.indices(numbers, node)?.into_iter();
                let patches = faces.map(|index| self.counted([index; 2], condition));
                Ok(patches.collect::<Result<Vec<_>>>()?.concat())
            }
        }
    }

    /// The faces on the block's sides that have this node as their least.
    fn faces_from(&self, index: Index) -> impl Iterator<Item = Patch> {
        (0..3).flat_map(move |normal| {
            let next = |axis: usize| {
                (index[axis] + usize::from(axis != normal)).min(self.block.size[axis] - 1)
            };
            self.between([index, [0, 1, 2].map(next)])
        })
    }
}
