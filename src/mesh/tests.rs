//! Geometry and topology, on meshes built in code.

use nalgebra::Vector3;

use super::*;
use crate::Result;
use crate::support::lens::Plain;

type Point = [f64; 3];

fn build(points: &[Point], cells: &[(Shape, &[u32])]) -> Result<Mesh> {
    let mut builder = MeshBuilder::new(cells[0].0.dimension());
    points.iter().for_each(|&point| _ = builder.add_node(point));
    for (shape, nodes) in cells {
        builder.add_cell(*shape, nodes);
    }
    builder.build()
}

fn refusal(points: &[Point], cells: &[(Shape, &[u32])]) -> String {
    build(points, cells).unwrap_err().to_string()
}

/// Corner `i` of the unit cube has the bits of `i` as its coordinates.
fn cube() -> [Point; 8] {
    std::array::from_fn(|corner| [0, 1, 2].map(|axis| (corner >> axis & 1) as f64))
}

/// Ways to fill the unit square or cube with one shape.
fn filling(shape: Shape) -> &'static [&'static [u32]] {
    match shape {
        Shape::Triangle => &[&[0, 1, 3], &[0, 3, 2]],
        Shape::Quadrilateral => &[&[0, 1, 3, 2]],
        Shape::Tetrahedron => &[
            &[0, 1, 3, 7],
            &[0, 3, 2, 7],
            &[0, 2, 6, 7],
            &[0, 6, 4, 7],
            &[0, 4, 5, 7],
            &[0, 5, 1, 7],
        ],
        Shape::Hexahedron => &[&[0, 1, 3, 2, 4, 5, 7, 6]],
        Shape::Prism => &[&[0, 1, 3, 4, 5, 7], &[0, 3, 2, 4, 7, 6]],
        Shape::Pyramid => &[&[0, 1, 3, 2, 7], &[0, 4, 5, 1, 7], &[0, 2, 6, 4, 7]],
    }
}

/// The box from `origin` with sides `n`, its inner nodes shaken and its cells turned at random.
/// Pyramids need `n` of 1: their cubes do not fit together.
fn shaken_box(shape: Shape, n: u32, origin: f64, seed: u64) -> Mesh {
    let mut random = fastrand::Rng::with_seed(seed);
    let dimension = shape.dimension();
    let index = |node: u32, axis: usize| node / (n + 1).pow(axis as u32) % (n + 1);
    let count = (n + 1).pow(dimension as u32);
    let mut order: Vec<u32> = (0..count).collect();
    random.shuffle(&mut order);
    let mut builder = MeshBuilder::new(dimension);
    builder.nodes = vec![[0.0; 3]; order.len()];
    for node in 0..count {
        for axis in 0..dimension {
            // Shifts are multiples of 2⁻¹², so that they survive a distant origin exactly.
            let shift = f64::from(random.i32(-600..600)) / 4096.0;
            let inner = index(node, axis) % n != 0;
            builder.nodes[order[node as usize] as usize][axis] =
                origin + f64::from(index(node, axis)) + if inner { shift } else { 0.0 };
        }
    }
    for node in (0..count).filter(|&node| (0..dimension).all(|axis| index(node, axis) < n)) {
        let corner = |c: &u32| node + (c & 1) + (n + 1) * ((c >> 1 & 1) + (n + 1) * (c >> 2));
        for cell in filling(shape) {
            let mut nodes: Vec<_> = cell.iter().map(|c| order[corner(c) as usize]).collect();
            if random.bool() {
                shape.flip(&mut nodes);
            }
            builder.add_cell(shape, &nodes);
        }
    }
    builder.build().unwrap()
}

fn shaken_boxes(origin: f64) -> impl Iterator<Item = (Mesh, f64)> {
    Shape::ALL.into_iter().flat_map(move |shape| {
        let n = if shape == Shape::Pyramid { 1 } else { 3 };
        (0..3).map(move |seed| (shaken_box(shape, n, origin, seed), n.into()))
    })
}

#[test]
fn single_cells_have_their_textbook_volumes_and_centroids() {
    let third = 1.0 / 3.0;
    let expected = [
        (0.5, [2.0 * third, third, 0.0]),
        (1.0, [0.5, 0.5, 0.0]),
        (1.0 / 6.0, [0.75, 0.5, 0.25]),
        (1.0, [0.5; 3]),
        (0.5, [2.0 * third, third, 0.5]),
        (third, [0.625, 0.625, 0.25]),
    ];
    for (shape, (volume, centroid)) in Shape::ALL.into_iter().zip(expected) {
        let nodes = filling(shape)[0];
        let found = geometry::cell(&Plain, &cube(), shape, nodes);
        assert!((found.volume - volume).abs() < 1e-15, "{shape:?}");
        let error = Vector3::from(found.centroid) - Vector3::from(centroid);
        assert!(error.norm() < 1e-15, "{shape:?}");
    }
}

#[test]
fn a_trapezium_has_its_centroid_towards_the_longer_side() {
    let points = [[0., 0., 0.], [4., 0., 0.], [3., 0., 3.], [1., 0., 3.]];
    let face = geometry::face(&Plain, &points, &[0, 1, 2, 3]);
    assert_eq!(face.area_vector, [0.0, -9.0, 0.0]);
    assert!((face.centroid[2] - 4.0 / 3.0).abs() < 1e-15);
}

#[test]
fn shaken_cells_of_either_orientation_fill_their_box() {
    for (mesh, side) in shaken_boxes(0.0) {
        let (mut volume, mut moment) = (0.0, Vector3::zeros());
        for cell in mesh.cell_ids().map(|cell| mesh.cell_geometry(cell)) {
            assert!(cell.volume > 0.0);
            volume += cell.volume;
            moment += Vector3::from(cell.centroid) * cell.volume;
        }
        let dimension = mesh.dimension() as i32;
        assert!((volume - side.powi(dimension)).abs() < 1e-12);
        assert!(
            (0..mesh.dimension()).all(|axis| (moment[axis] / volume - side / 2.0).abs() < 1e-13)
        );
        let outer = mesh.faces_by_boundary().concat().into_iter();
        let surface: f64 = outer.map(|face| mesh.face_geometry(face).area()).sum();
        assert!((surface - f64::from(2 * dimension) * side.powi(dimension - 1)).abs() < 1e-12);
    }
}

#[test]
fn warped_faces_close_each_cell_and_obey_the_divergence_theorem() {
    for (mesh, _) in shaken_boxes(0.0) {
        let mut sums = vec![(Vector3::zeros(), 0.0); mesh.cell_count()];
        for id in mesh.face_ids() {
            let (face, geometry) = (mesh.face(id), mesh.face_geometry(id));
            let mut add = |cell: CellId, sign: f64| {
                let area = Vector3::from(geometry.area_vector) * sign;
                sums[cell.index()].0 += area;
                sums[cell.index()].1 += area.dot(&Vector3::from(geometry.centroid));
            };
            add(face.left, 1.0);
            if let Neighbour::Cell(right) = face.right {
                add(right, -1.0);
            }
        }
        for (cell, (closure, flux)) in mesh.cell_ids().zip(sums) {
            assert!(closure.norm() < 1e-14);
            let volume = mesh.cell_geometry(cell).volume;
            assert!((flux - mesh.dimension() as f64 * volume).abs() < 1e-13);
        }
    }
}

#[test]
fn areas_and_volumes_are_unchanged_far_from_the_origin() {
    for ((near, _), (far, _)) in shaken_boxes(0.0).zip(shaken_boxes(1e10)) {
        for cell in near.cell_ids() {
            assert_eq!(near.cell_geometry(cell).volume, far.cell_geometry(cell).volume);
        }
        for face in near.face_ids() {
            let area = |mesh: &Mesh| mesh.face_geometry(face).area_vector;
            assert_eq!(area(&near), area(&far));
        }
    }
}

#[test]
fn the_description_shows_the_extent_of_a_distant_body() {
    let description = shaken_box(Shape::Triangle, 1, 5e6 + 0.25, 0).describe();
    assert!(description.contains("x 5000000.25 to 5000001.25"));
}

#[test]
fn a_mesh_split_between_threads_has_the_faces_of_its_lattice() {
    let n = 16_usize;
    let mesh = shaken_box(Shape::Tetrahedron, n as u32, 0.0, 1);
    assert!(4 * mesh.cell_count() > 4 * builder::GRAIN);
    assert_eq!(mesh.face_count(), 12 * n.pow(3) + 6 * n.pow(2));
}

#[test]
fn writing_and_reading_su2_changes_nothing() {
    for (mut mesh, _) in shaken_boxes(0.1) {
        mesh.boundary_names = vec!["paroi-é#1".into()];
        let mut file = Vec::new();
        mesh.write_su2(&mut file).unwrap();
        assert_eq!(format::parse(&file, "".as_ref()).unwrap().build().unwrap(), mesh);
    }
}

#[test]
fn very_thin_cells_are_kept_and_flat_ones_refused() {
    for shape in Shape::ALL {
        let cell = [(shape, filling(shape)[0])];
        let thin = cube().map(|[x, y, z]| [x, 1e-9 * y, z]);
        build(&thin, &cell).unwrap();
        // On a slope, so that round-off leaves a volume that is not exactly zero.
        let flat = cube().map(|[x, y, z]| [x + 0.1 * y, (x + 0.1 * y) / 3.0, z]);
        assert!(refusal(&flat, &cell).contains("no volume"), "{shape:?}");
    }
}

#[test]
fn a_node_that_has_crossed_a_face_is_refused() {
    let points = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0.2, 0.2, 0.]];
    let cells: [(_, &[u32]); 2] = [(Shape::Triangle, &[0, 1, 2]), (Shape::Triangle, &[1, 3, 2])];
    assert!(refusal(&points, &cells).contains("tangled: cells 0 and 1 overlap"));
    for shape in [Shape::Quadrilateral, Shape::Tetrahedron, Shape::Hexahedron, Shape::Prism] {
        let mesh = shaken_box(shape, 2, 0.0, 0);
        let mut points = mesh.nodes().to_vec();
        let is_central =
            |point: &&mut Point| point[..shape.dimension()].iter().all(|x| (x - 1.0).abs() < 0.5);
        points.iter_mut().find(is_central).unwrap()[0] = 7.3;
        let cells: Vec<_> = mesh.cell_ids().map(|cell| (shape, mesh.cell_nodes(cell))).collect();
        assert!(refusal(&points, &cells).contains("tangled"), "{shape:?}");
    }
}

#[test]
fn a_concave_quadrilateral_is_kept_and_a_crossed_one_refused() {
    let cell: [(_, &[u32]); 1] = [(Shape::Quadrilateral, &[0, 1, 2, 3])];
    let dart = [[0., 0., 0.], [4., 0., 0.], [1., 1., 0.], [0., 4., 0.]];
    assert_eq!(build(&dart, &cell).unwrap().cell_geometry(CellId(0)).volume, 4.0);
    let crossed = [[0., 0., 0.], [4., 0., 0.], [1., 1., 0.], [2., 1., 0.]];
    assert!(refusal(&crossed, &cell).contains("edges cross"));
}

#[test]
fn a_boundary_quadrilateral_is_found_with_its_nodes_in_any_order() {
    for nodes in [[0, 1, 3, 2], [2, 3, 1, 0], [0, 1, 2, 3], [3, 0, 1, 2]] {
        let mut builder = MeshBuilder::new(3);
        builder.nodes = cube().into();
        builder.add_cell(Shape::Hexahedron, filling(Shape::Hexahedron)[0]);
        let floor = builder.add_boundary("floor");
        builder.add_boundary_face(floor, &nodes);
        let mesh = builder.build().unwrap();
        assert_eq!(mesh.boundary_names(), ["floor", UNMARKED]);
        let face = mesh.faces_by_boundary()[0][0];
        assert_eq!(mesh.face_geometry(face).area_vector, [0.0, 0.0, -1.0]);
    }
}

#[test]
fn a_2d_mesh_may_lie_in_any_coordinate_plane_but_no_other() {
    let cell: [(_, &[u32]); 1] = [(Shape::Triangle, &[0, 1, 3])];
    let placed =
        |place: fn(f64, f64) -> Point| build(&cube().map(|[u, v, _]| place(2.0 * u, v)), &cell);
    let expected = [[0., 0., 0.], [2., 0., 0.], [2., 1., 0.]];
    assert_eq!(placed(|u, v| [u, v, 5.0]).unwrap().nodes(), expected);
    assert_eq!(placed(|u, v| [u, 1e-17 * u, v]).unwrap().nodes(), expected);
    let in_y_z = placed(|u, v| [-3.0, u, v]).unwrap();
    assert_eq!(in_y_z.nodes(), expected);
    assert!(in_y_z.notes()[0].contains("y-z plane"));
    let tilted = placed(|u, v| [u, v, 0.01 * u]).unwrap_err();
    assert!(tilted.to_string().contains("not in one coordinate plane"));
}

#[test]
fn a_mesh_too_large_to_number_is_refused() {
    let error = MeshBuilder::check_size(10, 1 << 40).unwrap_err();
    assert!(error.to_string().contains("1099511627776 cells, and the limit is 268435455"));
}

#[test]
fn the_description_gives_sizes_shapes_and_boundaries() {
    let points = [[0., 0., 0.], [8., 0., 0.], [8., 2., 0.], [0., 2., 0.], [9., 0., 0.]];
    let mut builder = MeshBuilder::new(2);
    builder.nodes = points.into();
    builder.add_cell(Shape::Quadrilateral, &[0, 1, 2, 3]);
    builder.add_cell(Shape::Triangle, &[1, 4, 2]);
    let wall = builder.add_boundary("wall");
    builder.add_boundary_face(wall, &[0, 1]);
    builder.add_boundary_face(wall, &[4, 1]);
    let expected = "\
dimension     2
cells         2 (1 triangle, 1 quadrilateral)
faces         6 (5 on boundaries)
nodes         5
extent        x 0 to 9, y 0 to 2
area          17
cell size     1 to 4
aspect ratio  at most 4.0, at (4, 1)
boundaries
  wall      2 faces, length 9, x 0 to 9, y 0
  unmarked  3 faces, length 12.2361, x 0 to 9, y 0 to 2
note: the faces of \"unmarked\" are in no group";
    let found = builder.build().unwrap().describe();
    assert!(found.starts_with(expected), "{found}");
}

#[test]
fn lists_that_do_not_fit_their_shapes_are_refused() {
    let square = [[0.0; 3], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    let triangle = (Shape::Triangle, &[0, 1, 2][..]);
    for (cell, expected) in [
        ((Shape::Triangle, &[0, 2][..]), "has 2 nodes, and a triangle has 3"),
        ((Shape::Triangle, &[0, 2, 3, 1]), "has 4 nodes, and a triangle has 3"),
        ((Shape::Tetrahedron, &[0, 1, 2, 3]), "is a tetrahedron, in a 2D mesh"),
    ] {
        let refusal = refusal(&square, &[triangle, cell]);
        assert!(refusal.contains(expected), "{refusal}");
    }
    for (boundary, face, expected) in [
        (0, &[0][..], "has 1 nodes"),
        (0, &[0, 1, 2, 3, 0], "has 5 nodes"),
        (1, &[0, 1], "boundary 1, which the mesh does not have"),
    ] {
        let mut builder = MeshBuilder::new(2);
        builder.nodes = square.into();
        builder.add_cell(triangle.0, triangle.1);
        builder.add_boundary("wall");
        builder.add_boundary_face(boundary, face);
        let refusal = builder.build().unwrap_err().to_string();
        assert!(refusal.contains(expected), "{refusal}");
    }
}

#[test]
fn every_place_in_the_largest_mesh_fits_in_32_bits_and_a_larger_is_refused() {
    let most = cells::MAX_COUNT;
    assert!(cells::Side::new(most, 7).0 < faces::BOUNDARY);
    for shape in Shape::ALL {
        let edges = shape.sides().iter().map(|side| side.len()).sum::<usize>() / 2;
        assert!(u32::try_from(most * edges.max(shape.node_count())).is_ok());
    }
    assert!(MeshBuilder::check_count(most as u64, "cells").is_ok());
    for (nodes, cells) in [(most as u64 + 1, 1), (1, 1 << 32), (u64::MAX, u64::MAX)] {
        let refusal = MeshBuilder::check_size(nodes, cells).unwrap_err().to_string();
        assert!(refusal.contains("the limit is 268435455"), "{refusal}");
    }
}
