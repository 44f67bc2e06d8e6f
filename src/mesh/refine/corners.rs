//! The nodes of a cell or a face, and the two cuts that most splits are made of.

use super::nodes::Nodes;

#[derive(Clone, Copy)]
pub(super) struct Corners {
    nodes: [u32; 8],
    count: u8,
}

impl Corners {
    pub fn new(given: &[u32]) -> Self {
        let mut nodes = [0; 8];
        nodes[..given.len()].copy_from_slice(given);
        Self { nodes, count: given.len() as u8 }
    }

    /// The nodes at these places.
    pub fn at<const K: usize>(&self, places: [usize; K]) -> [u32; K] {
        places.map(|place| self.nodes[place])
    }

    /// The two parts on either side of a cut through the middles of these `edges`.
    pub fn halves(self, edges: &[[usize; 2]], nodes: &mut Nodes) -> [Self; 2] {
        let mut halves = [self; 2];
        for &[from, to] in edges {
            let middle = nodes.middle(self.at([from, to]));
            (halves[0].nodes[to], halves[1].nodes[from]) = (middle, middle);
        }
        halves
    }

    /// The four parts that cut each of these `triangles` into four like it.
    pub fn quarters(self, triangles: &[[usize; 3]], nodes: &mut Nodes) -> [Self; 4] {
        let mut quarters = [self; 4];
        for triangle in triangles {
            for k in 0..3 {
                let (from, to) = (triangle[k], triangle[(k + 1) % 3]);
                let middle = nodes.middle(self.at([from, to]));
                quarters[k].nodes[to] = middle;
                quarters[(k + 1) % 3].nodes[from] = middle;
                quarters[3].nodes[from] = middle;
            }
        }
        quarters
    }

    /// The edges of a face. In 2D it has only itself.
    pub fn rim(self) -> impl Iterator<Item = [u32; 2]> {
        let edges = if self.len() == 2 { 1 } else { self.len() };
        (0..edges).map(move |k| self.at([k, (k + 1) % self.len()]))
    }

    /// The parts of a face that its split edges call for, or none.
    pub fn parts(self, nodes: &mut Nodes) -> Vec<Self> {
        let split = Vec::from_iter(self.rim().map(|edge| nodes.is_split(edge)));
        let edges: &[[usize; 2]] = match split[..] {
            [true, true, true] => return self.quarters(&[[0, 1, 2]], nodes).to_vec(),
            [true] | [true, false, false] => &[[0, 1]],
            [false, true, false] => &[[1, 2]],
            [false, false, true] => &[[2, 0]],
            [true, _, true, _] => &[[0, 1], [3, 2]],
            [_, true, _, true] => &[[0, 3], [1, 2]],
            _ => return Vec::new(),
        };
        self.halves(edges, nodes).to_vec()
    }

    /// The parts of a face, and of those parts, that are no longer split.
    pub fn facets(self, nodes: &mut Nodes) -> Vec<Self> {
        let parts = self.parts(nodes);
        if parts.is_empty() {
            return vec![self];
        }
        parts.into_iter().flat_map(|part| part.facets(nodes)).collect()
    }
}

impl std::ops::Deref for Corners {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.nodes[..usize::from(self.count)]
    }
}
