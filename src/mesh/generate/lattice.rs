//! The unit square and cube: a lattice of boxes, each cut into cells in the same way.

use nalgebra::Vector3;

use super::options::{Cube, Size, Spacing, Square, within};
use crate::mesh::{Mesh, MeshBuilder, Shape, narrow};
use crate::{Error, Result};

/// The boundaries at x = 0, x = 1, y = 0, y = 1, z = 0 and z = 1.
pub(super) const SIDES: [&str; 6] = ["left", "right", "bottom", "top", "front", "back"];

/// Distortion leaves every corner of every cell at least this share of its volume.
const LEAST_CORNER_VOLUME: f64 = 0.1;

/// A node for which this many random moves all spoil a cell stays where it is.
const MAX_DRAWS: usize = 100;

/// A box's corners are numbered x + 2y + 4z. This number is its centre.
const CENTRE: usize = 8;

type Lists = &'static [&'static [usize]];

/// How one box is cut into cells.
struct Pattern {
    dimension: usize,
    /// Each cell's corners of the box.
    cells: Lists,
    /// A cell's faces, by their place in the cell.
    faces: Lists,
    /// The simplex at each of a cell's corners, by place in the cell.
    corners: Lists,
}

#[rustfmt::skip]
fn pattern(shape: Shape) -> Pattern {
    let (dimension, cells, faces, corners): (usize, Lists, Lists, Lists) = match shape {
        Shape::Triangle => (2,
            &[&[0, 1, 3], &[0, 3, 2]],
            &[&[0, 1], &[1, 2], &[2, 0]],
            &[&[0, 1, 2]]),
        Shape::Quadrilateral => (2,
            &[&[0, 1, 3, 2]],
            &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]],
            &[&[0, 1, 3], &[1, 2, 0], &[2, 3, 1], &[3, 0, 2]]),
        Shape::Tetrahedron => (3,
            &[&[0, 1, 3, 7], &[0, 3, 2, 7], &[0, 2, 6, 7], &[0, 6, 4, 7], &[0, 4, 5, 7], &[0, 5, 1, 7]],
            &[&[0, 1, 2], &[0, 1, 3], &[0, 2, 3], &[1, 2, 3]],
            &[&[0, 1, 2, 3]]),
        Shape::Hexahedron => (3,
            &[&[0, 1, 3, 2, 4, 5, 7, 6]],
            &[&[0, 1, 2, 3], &[4, 5, 6, 7], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7]],
            &[&[0, 1, 3, 4], &[1, 2, 0, 5], &[2, 3, 1, 6], &[3, 0, 2, 7],
              &[4, 7, 5, 0], &[5, 4, 6, 1], &[6, 5, 7, 2], &[7, 6, 4, 3]]),
        Shape::Prism => (3,
            &[&[0, 3, 1, 4, 7, 5], &[0, 2, 3, 4, 6, 7]],
            &[&[0, 1, 2], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
            &[&[0, 2, 1, 3], &[1, 0, 2, 4], &[2, 1, 0, 5], &[3, 4, 5, 0], &[4, 5, 3, 1], &[5, 3, 4, 2]]),
        Shape::Pyramid => (3,
            &[&[0, 1, 3, 2, CENTRE], &[4, 6, 7, 5, CENTRE], &[0, 4, 5, 1, CENTRE],
              &[2, 3, 7, 6, CENTRE], &[0, 2, 6, 4, CENTRE], &[1, 5, 7, 3, CENTRE]],
            &[&[0, 1, 2, 3], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
            &[&[0, 1, 3, 4], &[1, 2, 0, 4], &[2, 3, 1, 4], &[3, 0, 2, 4]]),
    };
    Pattern { dimension, cells, faces, corners }
}

pub(super) struct Lattice {
    pub divisions: usize,
    dimension: usize,
    shape: Shape,
    pattern: Pattern,
    spacing: Spacing,
}

impl From<&Square> for Lattice {
    fn from(square: &Square) -> Self {
        Self::new(2, square.shape, square.size, square.spacing)
    }
}

impl From<&Cube> for Lattice {
    fn from(cube: &Cube) -> Self {
        Self::new(3, cube.shape, cube.size, cube.spacing)
    }
}

impl Lattice {
    fn new(dimension: usize, shape: Shape, size: Size, spacing: Spacing) -> Self {
        let pattern = pattern(shape);
        let divisions = match size {
            Size::Divisions(divisions) => divisions,
            Size::Cells(cells) => {
                let boxes = cells as f64 / pattern.cells.len() as f64;
                (boxes.powf(1.0 / dimension as f64).round() as usize).max(1)
            }
        };
        Self { divisions, dimension, shape, pattern, spacing }
    }

    pub(super) fn cells(&self) -> usize {
        let boxes = self.divisions.saturating_pow(self.dimension as u32);
        boxes.saturating_mul(self.pattern.cells.len())
    }

    pub(super) fn mesh(&self) -> Result<Mesh> {
        if self.pattern.dimension != self.dimension {
            return Err(Error::new("the cells' shape has the wrong number of dimensions").help(
                "a square is made of triangles or quadrilaterals, \
                 and a cube of tetrahedra, hexahedra, prisms or pyramids",
            ));
        }
        let nodes = self.nodes()?;
        let mut builder = MeshBuilder::new(self.dimension);
        for &node in &nodes {
            builder.add_node(node.into());
        }
        let sides = &SIDES[..2 * self.dimension];
        let sides: Vec<_> = sides.iter().map(|&name| builder.add_boundary(name)).collect();
        let mut list = Vec::new();
        for place in self.places(0..self.divisions) {
            let mut ids: [u32; 9] =
                std::array::from_fn(|corner| narrow(self.node_id(place, corner)));
            if self.shape == Shape::Pyramid {
                ids[CENTRE] = builder.add_node(self.box_points(&nodes, place)[CENTRE].into());
            }
            for cell in self.pattern.cells {
                list.clear();
                list.extend(cell.iter().map(|&corner| ids[corner]));
                builder.add_cell(self.shape, &list);
                for (side, &boundary) in sides.iter().enumerate() {
                    let (axis, end) = (side / 2, side % 2);
                    if place[axis] != end * (self.divisions - 1) {
                        continue;
                    }
                    let on_side = |&i: &usize| cell[i] != CENTRE && (cell[i] >> axis) & 1 == end;
                    for face in self.pattern.faces.iter().filter(|face| face.iter().all(on_side)) {
                        let face: Vec<_> = face.iter().map(|&i| list[i]).collect();
                        builder.add_boundary_face(boundary, &face);
                    }
                }
            }
        }
        builder.build()
    }

    /// Every place whose indices all lie in `range`, with x running fastest.
    fn places(&self, range: std::ops::Range<usize>) -> impl Iterator<Item = [usize; 3]> + use<> {
        let (start, end) = (range.start, range.end);
        let depth = if self.dimension == 3 { range } else { 0..1 };
        depth
            .flat_map(move |k| (start..end).flat_map(move |j| (start..end).map(move |i| [i, j, k])))
    }

    fn node_id(&self, [i, j, k]: [usize; 3], corner: usize) -> usize {
        let side = self.divisions + 1;
        let corner = corner % (1 << self.dimension);
        (i + (corner & 1)) + side * ((j + ((corner >> 1) & 1)) + side * (k + (corner >> 2)))
    }

    fn box_points(&self, nodes: &[Vector3<f64>], place: [usize; 3]) -> [Vector3<f64>; 9] {
        let mut points = std::array::from_fn(|corner| nodes[self.node_id(place, corner)]);
        let corners: &[Vector3<f64>; 9] = &points;
        points[CENTRE] = corners[..CENTRE].iter().sum::<Vector3<f64>>() / 8.0;
        points
    }

    fn nodes(&self) -> Result<Vec<Vector3<f64>>> {
        let n = self.divisions;
        let even: Vec<_> = (0..=n).map(|i| i as f64 / n as f64).collect();
        let heights = match self.spacing {
            Spacing::Stretched { factor } => {
                within("the stretching", factor, Spacing::STRETCHING)?;
                stretched(n, factor)
            }
            _ => even.clone(),
        };
        let node = |[i, j, k]: [usize; 3]| Vector3::new(even[i], heights[j], even[k]);
        let mut nodes: Vec<_> = self.places(0..n + 1).map(node).collect();
        if let Spacing::Distorted { seed } = self.spacing {
            self.distort(&mut nodes, seed);
        }
        Ok(nodes)
    }

    /// The paper's recipe can turn a cell inside out, so a move that comes near that is redrawn.
    fn distort(&self, nodes: &mut [Vector3<f64>], seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        let reach = 1.0 / (3.0 * self.divisions as f64);
        let least = LEAST_CORNER_VOLUME * self.least_corner(nodes, [0; 3]);
        for place in self.places(1..self.divisions) {
            let id = self.node_id(place, 0);
            let home = nodes[id];
            for _ in 0..MAX_DRAWS {
                for coordinate in nodes[id].iter_mut().take(self.dimension) {
                    *coordinate += reach * (2.0 * random.f64() - 1.0);
                }
                let boxes = self.places(0..2);
                let mut boxes =
                    boxes.map(|back| std::array::from_fn(|axis| place[axis] - back[axis]));
                if boxes.all(|place| self.least_corner(nodes, place) >= least) {
                    break;
                }
                nodes[id] = home;
            }
        }
    }

    /// The smallest Jacobian at any corner of the cells of one box.
    fn least_corner(&self, nodes: &[Vector3<f64>], place: [usize; 3]) -> f64 {
        let points = self.box_points(nodes, place);
        let mut least = f64::INFINITY;
        for cell in self.pattern.cells {
            for simplex in self.pattern.corners {
                let edge = |i: usize| points[cell[simplex[i]]] - points[cell[simplex[0]]];
                let third = if self.dimension == 3 { edge(3) } else { Vector3::z() };
                least = least.min(edge(1).cross(&edge(2)).dot(&third));
            }
        }
        least
    }
}

/// The levels of `n` layers that fill 0 to 1, growing geometrically from a height of 1/(n·factor).
fn stretched(n: usize, factor: f64) -> Vec<f64> {
    let first = 1.0 / (n as f64 * factor);
    let levels = |growth: f64| {
        std::iter::successors(Some(0.0), move |level| Some(first + growth * level)).take(n + 1)
    };
    let (mut low, mut high) = (1.0, 1.0 / first);
    for _ in 0..100 {
        let growth = 0.5 * (low + high);
        if levels(growth).any(|level| level > 1.0) {
            high = growth;
        } else {
            low = growth;
        }
    }
    levels(low).take(n).chain([1.0]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::Neighbour;
    use crate::mesh::generate::Generator;

    fn lattice(shape: Shape, divisions: usize, spacing: Spacing) -> Mesh {
        let dimension = pattern(shape).dimension;
        Lattice::new(dimension, shape, Size::Divisions(divisions), spacing).mesh().unwrap()
    }

    #[test]
    fn every_shape_fills_the_unit_box_and_names_its_sides() {
        use Shape::*;
        let counts = [
            (Triangle, 50),
            (Quadrilateral, 25),
            (Tetrahedron, 750),
            (Hexahedron, 125),
            (Prism, 250),
            (Pyramid, 750),
        ];
        for (shape, cells) in counts {
            for spacing in [
                Spacing::Regular,
                Spacing::Distorted { seed: 3 },
                Spacing::Stretched { factor: 100.0 },
            ] {
                let mesh = lattice(shape, 5, spacing);
                assert_eq!(mesh.cell_count(), cells);
                assert_eq!(mesh.boundary_names(), &SIDES[..2 * mesh.dimension()]);
                let volume: f64 = mesh.cell_ids().map(|cell| mesh.cell_geometry(cell).volume).sum();
                assert!((volume - 1.0).abs() < 1e-12, "{shape:?}, {spacing:?}");
                for face in mesh.face_ids() {
                    if let Neighbour::Boundary(side) = mesh.face(face).right {
                        let place = mesh.face_geometry(face).centroid[side / 2];
                        assert!((place - (side % 2) as f64).abs() < 1e-12);
                    }
                }
            }
        }
    }

    #[test]
    fn distortion_follows_its_seed_and_reaches_a_third_of_the_spacing_without_folding() {
        let distorted = |seed| lattice(Shape::Triangle, 60, Spacing::Distorted { seed });
        let (regular, mesh) = (lattice(Shape::Triangle, 60, Spacing::Regular), distorted(1));
        assert!(mesh == distorted(1) && mesh != distorted(2));
        let moves = regular.nodes().as_flattened().iter().zip(mesh.nodes().as_flattened());
        let furthest = 60.0 * moves.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        assert!(furthest > 0.33 && furthest <= 1.0 / 3.0);
        let volume: f64 = mesh.cell_ids().map(|cell| mesh.cell_geometry(cell).volume).sum();
        assert!((volume - 1.0).abs() < 1e-12);
    }

    #[test]
    fn stretching_solves_the_papers_equation() {
        for factor in [1.0, 10.0, 1000.0] {
            let (levels, first) = (stretched(16, factor), 1.0 / (16.0 * factor));
            let growth = levels[2] / first - 1.0;
            assert_eq!([levels[0], levels[1], levels[16]], [0.0, first, 1.0]);
            assert!((first * growth.powi(16) - growth + 1.0 - first).abs() < 1e-10);
            assert!((1.0 - levels[15] - first * growth.powi(15)).abs() < 1e-10);
        }
    }

    #[test]
    fn a_count_of_cells_becomes_divisions_that_double_at_each_level() {
        let cube = Generator::Cube(Cube { size: Size::Cells(170), ..Cube::default() });
        assert_eq!(
            [0, 1].map(|level| cube.refined(level).generate().unwrap().cell_count()),
            [162, 1296]
        );
        assert!(cube.refined(99).generate().is_err());
    }
}
