use std::f64::consts::{PI, TAU};

use super::outline::Point;
use super::*;
use crate::mesh::generate::*;
use crate::mesh::{MeshBuilder, Shape};

fn lattice(shape: Shape, divisions: usize, spacing: Spacing) -> Mesh {
    let size = Size::Divisions(divisions);
    let generator = match shape.dimension() {
        2 => Generator::Square(Square { shape, size, spacing }),
        _ => Generator::Cube(Cube { shape, size, spacing }),
    };
    generator.generate().unwrap()
}

/// A cube of prisms on the left, and on the right of hexahedra under pyramids and tetrahedra.
fn mixed() -> Mesh {
    let mut builder = MeshBuilder::new(3);
    (0..27)
        .for_each(|n| _ = builder.add_node([n % 3, n / 3 % 3, n / 9].map(|k| f64::from(k) / 2.0)));
    for first in [0, 1, 3, 4, 9, 10, 12, 13] {
        let [a, b, c, d, e, f, g, h] = [0, 1, 4, 3, 9, 10, 13, 12].map(|step| first + step);
        if first % 3 == 0 {
            builder.add_cell(Shape::Prism, &[a, b, c, e, f, g]);
            builder.add_cell(Shape::Prism, &[a, c, d, e, g, h]);
        } else if first < 9 {
            builder.add_cell(Shape::Hexahedron, &[a, b, c, d, e, f, g, h]);
        } else {
            let apex = builder.add_node([0.75, if first == 10 { 0.25 } else { 0.75 }, 0.75]);
            for base in [[a, b, c, d], [a, b, f, e], [b, c, g, f], [c, d, h, g], [d, a, e, h]] {
                builder.add_cell(Shape::Pyramid, &[&base[..], &[apex]].concat());
            }
            builder.add_cell(Shape::Tetrahedron, &[e, f, g, apex]);
            builder.add_cell(Shape::Tetrahedron, &[e, g, h, apex]);
        }
    }
    builder.build().unwrap()
}

fn plain(mesh: Mesh) -> Refinable {
    Refinable::new(mesh.into(), &[], Vec::new())
}

/// The cells nearest to a point.
fn nearest(mesh: &Mesh, point: [f64; 3], count: usize) -> Vec<bool> {
    let distance = |centroid: &[f64; 3]| (Point::from(*centroid) - Point::from(point)).norm();
    let distances = Vec::from_iter(mesh.cell_centroids().iter().map(distance));
    let mut sorted = distances.clone();
    sorted.sort_by(f64::total_cmp);
    distances.iter().map(|&own| own <= sorted[count - 1]).collect()
}

/// Of each boundary. A face without a neighbour would add to them.
fn areas(mesh: &Mesh) -> Vec<f64> {
    let area = |faces: Vec<_>| faces.into_iter().map(|face| mesh.face_geometry(face).area()).sum();
    mesh.faces_by_boundary().into_iter().map(area).collect()
}

fn wall_nodes(mesh: &Mesh) -> Vec<[f64; 3]> {
    let faces = mesh.faces_by_boundary().swap_remove(0);
    faces.into_iter().map(|face| mesh.nodes()[mesh.face_nodes(face)[0] as usize]).collect()
}

/// The least of any cell's volume over that of a cube on its longest diagonal.
fn quality(mesh: &Mesh) -> f64 {
    let of = |(cell, volume): (&[u32], f64)| {
        let point = |&node: &u32| Point::from(mesh.nodes()[node as usize]);
        let gaps = cell.iter().flat_map(|a| cell.iter().map(|b| (point(a) - point(b)).norm()));
        volume / gaps.fold(0.0, f64::max).powi(mesh.dimension() as i32)
    };
    mesh.cells().zip(mesh.cell_volumes()).map(of).fold(f64::MAX, f64::min)
}

fn all_meshes() -> impl Iterator<Item = Mesh> {
    let distorted = Shape::ALL.map(|shape| lattice(shape, 3, Spacing::Distorted { seed: 1 }));
    let stretched = Shape::ALL.map(|shape| lattice(shape, 3, Spacing::Stretched { factor: 50.0 }));
    distorted.into_iter().chain(stretched).chain([mixed()])
}

#[test]
fn any_marks_give_a_conforming_mesh_of_the_same_domain() {
    let mut random = fastrand::Rng::with_seed(7);
    for mesh in all_meshes().chain((0..8).map(|_| mixed())) {
        let (names, before, mut level) =
            (mesh.boundary_names().to_vec(), areas(&mesh), plain(mesh));
        for _ in 0..4 {
            let mut marked = vec![false; level.mesh.cell_count()];
            (0..2).for_each(|_| marked[random.usize(..level.mesh.cell_count())] = true);
            let finer = level.refined(&marked).unwrap();
            assert!(finer.mesh.cell_count() > level.mesh.cell_count());
            assert_eq!(finer.mesh.boundary_names(), names);
            assert!(areas(&finer.mesh).iter().zip(&before).all(|(a, b)| (a - b).abs() < 1e-11));
            assert!((finer.mesh.cell_volumes().iter().sum::<f64>() - 1.0).abs() < 1e-11);
            level = finer;
        }
    }
}

#[test]
fn halving_fills_each_cell_with_its_parts() {
    for mesh in all_meshes() {
        let first = plain(mesh);
        let level = first.refined(&nearest(&first.mesh, [0.7, 0.4, 0.6], 1)).unwrap();
        let (halved, mut left) = (level.halved().unwrap(), level.mesh.cell_volumes());
        let mut counts = vec![0; left.len()];
        for (&parent, volume) in halved.parents.iter().zip(halved.mesh.cell_volumes()) {
            left[parent as usize] -= volume;
            counts[parent as usize] += 1;
        }
        let parts = |cell: &[u32]| if cell.len() == 5 { 10 } else { 1 << level.mesh.dimension() };
        assert!(level.mesh.cells().map(parts).eq(counts));
        assert!(left.iter().all(|volume| volume.abs() < 1e-13));
    }
}

#[test]
fn shapes_do_not_degrade_however_often_a_place_is_refined() {
    for shape in [Shape::Triangle, Shape::Quadrilateral, Shape::Tetrahedron] {
        let mut level = plain(lattice(shape, 2, Spacing::Regular));
        let (first, point) =
            (quality(&level.mesh), [0.31, 0.47, 0.29 * (shape.dimension() - 2) as f64]);
        for _ in 0..14 {
            level = level.refined(&nearest(&level.mesh, point, 3)).unwrap();
            // A closure has at least a quarter of its cell.
            assert!(quality(&level.mesh) > 0.24 * first, "{shape:?}");
        }
        let least = level.mesh.cell_volumes().into_iter().fold(1.0, f64::min);
        assert!(least < 0.5_f64.powi(12 * shape.dimension() as i32));
        assert!(level.mesh.cell_count() < 200 * 14 * 4_usize.pow(shape.dimension() as u32 - 2));
    }
}

#[test]
fn periodic_faces_are_split_alike() {
    for shape in Shape::ALL {
        let mesh = lattice(shape, 3, Spacing::Distorted { seed: 2 });
        let periodic = [[0, 1], [2, 3]].map(|pair| mesh.periodic(pair).unwrap());
        let mut level = Refinable::new(mesh.into(), &periodic, Vec::new());
        for _ in 0..3 {
            level = level.refined(&nearest(&level.mesh, [0.0; 3], 2)).unwrap();
        }
        assert!(
            level
                .periodic
                .iter()
                .zip(&periodic)
                .all(|(new, old)| new.pairs.len() > old.pairs.len())
        );
        let sides = 1 << (shape.dimension() - 1);
        assert_eq!(
            level.halved().unwrap().periodic[0].pairs.len(),
            sides * level.periodic[0].pairs.len()
        );
    }
}

#[test]
fn an_aerofoil_keeps_its_formula_and_its_thin_layers() {
    let exterior = Exterior { cells: 2000, ..Exterior::default() };
    let c_grid = Some(CGrid { first_height: 1e-6, growth: None });
    let generator = Generator::Aerofoil(Aerofoil { exterior, c_grid, ..Aerofoil::default() });
    let mut level =
        Refinable::new(generator.generate().unwrap().into(), &[], generator.curves().unwrap());
    let heights = |mesh: &Mesh| {
        let height = |&face| {
            mesh.cell_geometry(mesh.face(face).left).volume / mesh.face_geometry(face).area()
        };
        let heights = Vec::from_iter(mesh.faces_by_boundary()[0].iter().map(height));
        [f64::min, f64::max].map(|pick| heights.iter().copied().reduce(pick).unwrap())
    };
    for point in [[0.0; 3], [0.3, 0.06, 0.0], [1.0, 0.0, 0.0]] {
        level = level.refined(&nearest(&level.mesh, point, 10)).unwrap();
    }
    let (halved, [least, most]) = (level.halved().unwrap().mesh, heights(&level.mesh));
    for [x, y, _] in wall_nodes(&halved) {
        let terms = [
            0.2969 * x.sqrt(),
            -0.126 * x,
            -0.3516 * x * x,
            0.2843 * x.powi(3),
            -0.1036 * x.powi(4),
        ];
        assert!((y.abs() - 0.6 * terms.iter().sum::<f64>()).abs() < 1e-10, "{x} {y}");
    }
    let [new_least, new_most] = heights(&halved);
    assert!(new_least > 0.45 * least && new_most < 0.55 * most);
}

/// A fan of triangles within an outline.
fn within(outline: &[[f64; 2]]) -> Refinable {
    let (mut builder, count) = (MeshBuilder::new(2), outline.len() as u32);
    outline.iter().chain(&[[0.0, 0.1]]).for_each(|&[x, y]| _ = builder.add_node([x, y, 0.0]));
    (0..count).for_each(|k| builder.add_cell(Shape::Triangle, &[k, (k + 1) % count, count]));
    plain(builder.build().unwrap())
}

#[test]
fn an_unknown_wall_is_a_curve_that_keeps_its_corners_and_its_straight_lines() {
    let arc = (0..=12)
        .map(|k| PI * (f64::from(k) / 12.0).powf(1.2))
        .map(|angle| [angle.cos(), angle.sin()]);
    let roof = [[-0.6, -0.04], [-0.3, -0.07], [0.0, -0.1], [0.5, -0.05]];
    let halved = within(&Vec::from_iter(arc.chain(roof))).halved().unwrap();
    for [x, y, _] in wall_nodes(&halved.mesh) {
        // The chords lie up to 0.012 inside the circle.
        let (miss, allowed) =
            if y > 0.0 { (x.hypot(y) - 1.0, 1e-4) } else { (y + 0.1 - 0.1 * x.abs(), 1e-14) };
        assert!(miss.abs() < allowed, "{x} {y}");
    }
}

#[test]
fn a_curve_that_would_cut_through_cells_is_not_followed() {
    let (mut builder, count) = (MeshBuilder::new(2), 16);
    for k in 0..count {
        // A node lies between each edge of the hole and its circle.
        for (radius, turn) in [(1.0, 0.0), (0.99, 0.5), (2.0, 0.0)] {
            let (sin, cos) = (TAU * (f64::from(k) + turn) / f64::from(count)).sin_cos();
            builder.add_node([radius * cos, radius * sin, 0.0]);
        }
        for corners in [[0, 1, 3], [0, 2, 1], [1, 2, 5], [1, 5, 3]] {
            builder.add_cell(Shape::Triangle, &corners.map(|step| (3 * k + step) % (3 * count)));
        }
    }
    let mut level = plain(builder.build().unwrap());
    for _ in 0..3 {
        level = level.refined(&vec![true; level.mesh.cell_count()]).unwrap();
        assert_eq!(level.mesh.boundary_names().len(), 1);
        assert!((level.mesh.cell_volumes().iter().sum::<f64>() - 3.0 * PI).abs() < 0.3);
    }
}

#[test]
fn a_solid_wall_is_a_smooth_surface_whose_layers_follow_it_and_whose_planes_stay_flat() {
    for (shape, factor) in
        [(Shape::Hexahedron, 1e3), (Shape::Prism, 1e3), (Shape::Tetrahedron, 1.0)]
    {
        // A quarter of a thick pipe, with layers on its inner wall.
        let (cube, mut builder) =
            (lattice(shape, 6, Spacing::Stretched { factor }), MeshBuilder::new(3));
        for &[x, y, z] in cube.nodes() {
            let (sin, cos) = (0.5 * PI * x).sin_cos();
            builder.add_node([(1.0 + y) * cos, (1.0 + y) * sin, z]);
        }
        cube.cells().for_each(|cell| builder.add_cell(shape, cell));
        let first = plain(builder.build().unwrap());
        let level = first.refined(&nearest(&first.mesh, [0.7, 0.7, 0.5], 3)).unwrap();
        let mesh = level.halved().unwrap().mesh;
        for [x, y, z] in wall_nodes(&mesh) {
            // The faces lie up to 0.0086 of the radius inside. Those at the ends have no neighbour to go by.
            let is_round =
                [1.0, 2.0].iter().any(|radius| (x.hypot(y) / radius - 1.0).abs() < 1.5e-3);
            let is_at_end = x.min(y) < x.hypot(y) * (PI / 12.0).sin();
            assert!(is_round || is_at_end || z.min(1.0 - z).abs() < 1e-14, "{shape:?} {x} {y} {z}");
        }
        assert!(mesh.nodes().iter().all(|&[x, y, z]| x.min(y).min(z).min(1.0 - z) > -1e-14));
    }
}
