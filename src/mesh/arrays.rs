//! A mesh from a program's own arrays.

use super::origin::position;
use super::{Mesh, MeshBuilder, Shape};
use crate::{Error, Result};

impl Mesh {
    /// A mesh from the rows of three kinds of array. A flat array gives its rows by `chunks`.
    ///
    /// - `nodes`: two coordinates each for a 2D mesh, or three for a 3D one.
    /// - `cells`: the numbers of each cell's corners, counted from 0, in VTK's order or its mirror
    ///   image. Their count tells the shape, and shapes may be mixed. In 2D, 3 make a triangle and
    ///   4 a quadrilateral. In 3D, 4 make a tetrahedron, 5 a pyramid, 6 a prism and 8 a hexahedron.
    /// - `boundaries`: names, each with the corners of its faces. A name may come more than once.
    ///   The faces that none lists form the boundary `unmarked`.
    ///
    /// The cells keep their order. So do the nodes, but those that no cell uses are left out.
    ///
    /// ```
    /// // 3---4
    /// // |   | \
    /// // 0---1---2
    /// let nodes = [[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [0.0, 1.0], [1.0, 1.0]];
    /// let cells = [vec![0, 1, 4, 3], vec![1, 2, 4]];
    /// let wall = vec![[0, 1], [1, 2]];
    /// let far = vec![[2, 4], [4, 3], [3, 0]];
    /// let mesh = fcfv::Mesh::from_arrays(nodes, cells, [("wall", wall), ("far", far)])?;
    /// assert_eq!(mesh.boundary_names(), ["wall", "far"]);
    /// assert_eq!(mesh.cell_volumes(), [1.0, 0.5]);
    /// # Ok::<(), fcfv::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a row has the wrong length, a coordinate is not finite, a number names no node, or the
    /// cells and faces do not make a valid mesh. The error says which is at fault.
    pub fn from_arrays(
        nodes: impl IntoIterator<Item: AsRef<[f64]>>,
        cells: impl IntoIterator<Item: AsRef<[u32]>>,
        boundaries: impl IntoIterator<Item = (impl AsRef<str>, impl IntoIterator<Item: AsRef<[u32]>>)>,
    ) -> Result<Self> {
        let mut nodes = nodes.into_iter().peekable();
        let mut mesh = MeshBuilder::new(dimension(nodes.peek().map(AsRef::as_ref))?);
        nodes.try_for_each(|point| add_node(&mut mesh, point.as_ref()))?;
        check_depth(&mesh)?;
        cells.into_iter().try_for_each(|corners| add_cell(&mut mesh, corners.as_ref()))?;
        if mesh.cells.len() == 0 {
            return Err(Error::new("the mesh has no cells").help("give a row for each cell"));
        }
        for (name, faces) in boundaries {
            let boundary = add_boundary(&mut mesh, name.as_ref())?;
            for (face, corners) in faces.into_iter().enumerate() {
                add_face(&mut mesh, boundary, face, corners.as_ref())?;
            }
        }
        MeshBuilder::check_size(mesh.nodes.len() as u64, mesh.cells.len() as u64)?;
        mesh.build()
    }
}

const COORDINATES: &str = "give every node two coordinates for a 2D mesh, or three for a 3D one";

fn dimension(first_node: Option<&[f64]>) -> Result<usize> {
    let message = match first_node.map(<[f64]>::len) {
        Some(count @ (2 | 3)) => return Ok(count),
        Some(count) => format!("node 0 has {count} coordinates"),
        None => "the mesh has no nodes".to_owned(),
    };
    Err(Error::new(message).help(COORDINATES))
}

fn add_node(mesh: &mut MeshBuilder, point: &[f64]) -> Result<()> {
    let (node, count, dimension) = (mesh.nodes.len(), point.len(), mesh.dimension);
    if count != dimension {
        let message = format!("node {node} has {count} coordinates, but node 0 has {dimension}");
        return Err(Error::new(message).help(COORDINATES));
    }
    if !point.iter().all(|x| x.is_finite()) {
        let message = format!("node {node} is at {}", position(point));
        return Err(Error::new(message).help("give it finite coordinates"));
    }
    mesh.add_node(std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0)));
    Ok(())
}

/// Many programs give a 2D mesh a column of zeros. Its quadrilaterals would pass for tetrahedra.
fn check_depth(mesh: &MeshBuilder) -> Result<()> {
    let is_flat = |&axis: &usize| mesh.nodes.windows(2).all(|pair| pair[0][axis] == pair[1][axis]);
    match (0..3).rfind(is_flat).map(|axis| ["x", "y", "z"][axis]) {
        Some(axis) if mesh.dimension == 3 => {
            Err(Error::new(format!("the nodes have three coordinates, but all the same {axis}"))
                .help(format!("for a 2D mesh, leave out {axis}")))
        }
        _ => Ok(()),
    }
}

fn add_cell(mesh: &mut MeshBuilder, corners: &[u32]) -> Result<()> {
    let (cell, count, dimension) = (mesh.cells.len(), corners.len(), mesh.dimension);
    let shapes = Shape::ALL.into_iter().filter(|shape| shape.dimension() == dimension);
    let Some(shape) = shapes.clone().find(|shape| shape.node_count() == count) else {
        let counts: Vec<_> =
            shapes.map(|shape| format!("{} for a {}", shape.node_count(), shape.name())).collect();
        return Err(Error::new(format!("cell {cell} has {count} nodes, in a {dimension}D mesh"))
            .help(format!("list only its corners: {}", counts.join(", "))));
    };
    mesh.add_cell(shape, corners);
    Ok(())
}

fn add_boundary(mesh: &mut MeshBuilder, name: &str) -> Result<usize> {
    if name.is_empty() || name.trim() != name || name.contains(char::is_control) {
        return Err(Error::new(format!("a boundary cannot be named {name:?}"))
            .help("give it a name on one line, with no space at either end"));
    }
    Ok(mesh.add_boundary(name))
}

fn add_face(mesh: &mut MeshBuilder, boundary: usize, face: usize, corners: &[u32]) -> Result<()> {
    let (name, count, dimension) = (&mesh.boundary_names[boundary], corners.len(), mesh.dimension);
    if !matches!((dimension, count), (2, 2) | (3, 3 | 4)) {
        let message = format!("face {face} of {name:?} has {count} nodes, in a {dimension}D mesh");
        return Err(
            Error::new(message).help("give a face two nodes in 2D, and three or four in 3D")
        );
    }
    mesh.add_boundary_face(boundary, corners);
    Ok(())
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    #[derive(Clone)]
    struct Arrays {
        nodes: Vec<Vec<f64>>,
        cells: Vec<Vec<u32>>,
        floor: Vec<Vec<u32>>,
    }

    impl Arrays {
        fn mesh(&self) -> Result<Mesh> {
            Mesh::from_arrays(&self.nodes, &self.cells, [("floor", &self.floor)])
        }
    }

    /// A row of boxes along x, of random widths and unit section, each cut into one shape at random.
    /// With it, the box's left and right ends and the share of it, for each cell.
    fn row(dimension: usize, boxes: u32, random: &mut Rng) -> (Arrays, Vec<[f64; 3]>) {
        // The nodes of a section have the bits of y and z as their numbers. All cuts leave the
        // sections whole, so any two fit together.
        let (section, cuts): (u32, &[&[&[u32]]]) = match dimension {
            2 => (2, &[&[&[0, 2, 3, 1]], &[&[0, 2, 3], &[0, 1, 3]]]),
            _ => (4, &[&[&[0, 1, 3, 2, 4, 5, 7, 6]], &[&[0, 4, 5, 2, 6, 7], &[0, 1, 5, 2, 3, 7]]]),
        };
        let mut ends = vec![0.0];
        (0..boxes as usize).for_each(|i| ends.push(ends[i] + 0.1 + random.f64()));
        let node =
            |x: f64, bits: u32| [x, (bits & 1).into(), (bits >> 1).into()][..dimension].to_vec();
        let nodes =
            ends.iter().flat_map(|&x| (0..section).map(move |bits| node(x, bits))).collect();
        let (mut cells, mut floor) = (Vec::new(), Vec::new());
        for (i, ends) in (0..).zip(ends.windows(2)) {
            let moved = |corners: &[u32]| corners.iter().map(|node| node + i * section).collect();
            let cut = cuts[random.usize(..cuts.len())];
            let share = 1.0 / cut.len() as f64;
            cells.extend(cut.iter().map(|&corners| (moved(corners), [ends[0], ends[1], share])));
            floor.push(moved(if dimension == 2 { &[0, 2] } else { &[0, 2, 6, 4] }));
        }
        random.shuffle(&mut cells);
        let (cells, places) = cells.into_iter().unzip();
        (Arrays { nodes, cells, floor }, places)
    }

    #[test]
    fn cells_keep_their_order_their_nodes_and_their_sizes() {
        for seed in 0..100 {
            let random = &mut Rng::with_seed(seed);
            let (dimension, boxes) = (random.usize(2..=3), random.u32(1..12));
            let (arrays, places) = row(dimension, boxes, random);
            let mesh = arrays.mesh().unwrap();
            assert_eq!((mesh.dimension(), mesh.cell_count()), (dimension, places.len()));
            assert_eq!(mesh.boundary_names(), ["floor", "unmarked"]);
            assert_eq!(mesh.faces_by_boundary()[0].len(), boxes as usize);
            assert!(mesh.nodes().iter().map(|node| &node[..dimension]).eq(&arrays.nodes));
            for (kept, given) in mesh.cells().zip(&arrays.cells) {
                assert!(kept.len() == given.len() && given.iter().all(|node| kept.contains(node)));
            }
            let (volumes, centroids) = (mesh.cell_volumes(), mesh.cell_centroids());
            for (cell, [left, right, share]) in places.into_iter().enumerate() {
                assert!((volumes[cell] - share * (right - left)).abs() < 1e-13, "seed {seed}");
                // The centroid of a box, a triangle or a right prism is the mean of its corners.
                let corners = &arrays.cells[cell];
                for (axis, centre) in centroids[cell][..dimension].iter().enumerate() {
                    let sum: f64 = corners.iter().map(|&n| arrays.nodes[n as usize][axis]).sum();
                    assert!((centre - sum / corners.len() as f64).abs() < 1e-13, "seed {seed}");
                }
            }
        }
    }

    #[test]
    fn flat_arrays_give_a_pyramid_with_a_tetrahedron_on_its_side() {
        let nodes = [0., 0., 0., 1., 0., 0., 1., 1., 0., 0., 1., 0., 0., 0., 1., 0., -1., 0.];
        let cells = [0, 1, 2, 3, 4].chunks(5).chain([0, 1, 4, 5].chunks(4));
        let base = [("base", [0, 1, 2, 3].chunks(4)), ("base", [0, 1, 5].chunks(3))];
        let mesh = Mesh::from_arrays(nodes.chunks(3), cells, base).unwrap();
        let volumes = mesh.cell_volumes();
        assert!((volumes[0] - 1.0 / 3.0).abs() + (volumes[1] - 1.0 / 6.0).abs() < 1e-15);
        assert_eq!((mesh.face_count(), mesh.faces_by_boundary()[0].len()), (8, 2));
    }

    #[test]
    fn a_refusal_names_the_row_at_fault() {
        let refuses = |spoil: fn(&mut Arrays), expected: &str| {
            let mut square = Arrays {
                nodes: vec![vec![0.0, 0.0], vec![1.0, 0.0], vec![1.0, 1.0], vec![0.0, 1.0]],
                cells: vec![vec![0, 1, 2], vec![0, 2, 3]],
                floor: vec![vec![0, 1]],
            };
            spoil(&mut square);
            let error = square.mesh().unwrap_err().to_string();
            assert!(error.contains(expected) && error.contains("help:"), "{error}");
        };
        refuses(|a| a.nodes.clear(), "no nodes");
        refuses(|a| a.nodes[0].truncate(1), "node 0 has 1 coordinates");
        refuses(|a| a.nodes[2].push(0.0), "node 2 has 3 coordinates, but node 0 has 2");
        refuses(|a| a.nodes[3][1] = f64::NAN, "node 3 is at (0, NaN)");
        refuses(|a| a.nodes[1][0] = f64::INFINITY, "node 1 is at (inf, 0)");
        refuses(|a| a.nodes.iter_mut().for_each(|node| node.push(0.0)), "leave out z");
        refuses(|a| a.cells.clear(), "no cells");
        refuses(|a| a.cells[1].truncate(2), "cell 1 has 2 nodes, in a 2D mesh");
        refuses(|a| a.cells[1][2] = 4, "cell 1 uses node 4");
        refuses(|a| a.floor[0].push(2), "face 0 of \"floor\" has 3 nodes");
        refuses(|a| a.floor[0][0] = u32::MAX, "\"floor\" uses node 4294967295");
        refuses(|a| a.floor[0] = vec![1, 3], "is not a face of any cell");
        for name in ["", " wall", "a\nb"] {
            let mesh =
                Mesh::from_arrays([[0., 0.], [1., 0.], [0., 1.]], [[0, 1, 2]], [(name, [[0, 1]])]);
            assert!(mesh.unwrap_err().to_string().contains("cannot be named"));
        }
    }

    #[test]
    fn damaged_arrays_give_an_error_or_a_valid_mesh() {
        fn spoil<T>(rows: &mut Vec<Vec<T>>, value: T, random: &mut Rng) {
            let Some(row) = random.choice(0..rows.len()) else { return };
            match (random.u8(..6), random.choice(0..rows[row].len())) {
                (0, _) => _ = rows.remove(row),
                (1, _) => _ = rows[row].pop(),
                (2, _) | (_, None) => rows[row].push(value),
                (_, Some(place)) => rows[row][place] = value,
            }
        }
        let mut refused = 0;
        for seed in 0..3000 {
            let random = &mut Rng::with_seed(seed);
            let (mut arrays, _) = row(random.usize(2..=3), random.u32(1..4), random);
            for _ in 0..random.u8(1..4) {
                let x = [f64::NAN, f64::INFINITY, -1e300, 1e29, 1e-300, 0.0, 1.0, random.f64()];
                let node = if random.u8(..8) == 0 { u32::MAX } else { random.u32(..18) };
                match random.u8(..3) {
                    0 => spoil(&mut arrays.nodes, x[random.usize(..x.len())], random),
                    1 => spoil(&mut arrays.cells, node, random),
                    _ => spoil(&mut arrays.floor, node, random),
                }
            }
            let Ok(mesh) = arrays.mesh() else {
                refused += 1;
                continue;
            };
            assert!(mesh.cell_volumes().iter().all(|&v| v > 0.0 && v.is_finite()), "seed {seed}");
            assert!(
                mesh.cell_centroids().as_flattened().iter().all(|x| x.is_finite()),
                "seed {seed}"
            );
            assert!(mesh.cells().flatten().all(|&node| (node as usize) < mesh.nodes().len()));
        }
        assert!((1000..2900).contains(&refused), "both outcomes must be common: {refused}");
    }
}
