use std::sync::Arc;

use nalgebra::{DVector, Isometry2, Point2, Vector2};

use super::Deformation;
use crate::mesh::Mesh;
use crate::mesh::generate::{Aerofoil, BoundaryLayer, CGrid, Exterior, Generator, Naca, Section};

const COUNT: usize = 11;

/// Triangles, triangles over layers, and a C-grid whose first cells are 10⁵ times longer than high.
fn meshes(section: &Section) -> [Mesh; 3] {
    let plain = Exterior { cells: 6000, ..Exterior::default() };
    let boundary_layer = Some(BoundaryLayer { first_height: 1e-3, growth: 1.4 });
    let thin = Some(CGrid { first_height: 3e-7, growth: None });
    [(plain.clone(), None), (Exterior { boundary_layer, ..plain.clone() }, None), (plain, thin)]
        .map(|(exterior, c_grid)| {
            let section = section.clone();
            Generator::Aerofoil(Aerofoil { section, exterior, c_grid }).generate().unwrap()
        })
}

fn naca(digits: &str) -> Section {
    Section::Naca(Naca::parse(digits).unwrap())
}

/// A section with this half thickness, and the file that must outlive it.
fn drawn(half: impl Fn(f64) -> f64) -> (Section, tempfile::NamedTempFile) {
    let line = |step: i32| {
        let x = (f64::from(step) * std::f64::consts::PI / 120.0).sin().powi(2);
        format!("{x:.9} {:.9}\n", 0.06 * x * (1.0 - x) - f64::from(step.signum()) * half(x))
    };
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, String::from_iter((-60..=60).map(line))).unwrap();
    (Section::Coordinates(vec![file.path().to_owned()]), file)
}

fn deformation(mesh: &Mesh) -> Deformation {
    Deformation::new(Arc::new(mesh.clone()), &[0], COUNT).unwrap()
}

/// Random variables that change no thickness by more than half.
fn draw(deformation: &Deformation, random: &mut fastrand::Rng) -> Vec<f64> {
    let variables = [(); COUNT].map(|()| random.f64() - 0.5);
    let changes = deformation.thicknesses().into_iter().map(|it| (it.at(&variables) - 1.0).abs());
    let scale = 0.5 / changes.fold(0.0, f64::max);
    variables.map(|value| scale * value).to_vec()
}

#[test]
fn random_shapes_keep_their_edges_their_far_field_and_the_cells_on_their_walls() {
    let mut random = fastrand::Rng::with_seed(3);
    let (blunt, _file) = drawn(|x| 0.15 * x.sqrt() * (1.0 - x) + 0.003 * x);
    let (biconvex, _file) = drawn(|x| 0.15 * x * (1.0 - x));
    for mesh in [naca("0012"), naca("4415"), blunt, biconvex].iter().flat_map(meshes) {
        let (deformation, faces) = (deformation(&mesh), mesh.faces_by_boundary());
        for _ in 0..5 {
            let variables = draw(&deformation, &mut random);
            let moved = deformation.mesh(&variables).unwrap();
            let [old, new] = [&mesh, &moved].map(|it| deformation.section_in(it));
            assert_eq!([old[0], old[old.len() - 1]], [new[0], new[new.len() - 1]]);
            assert!(faces[1].iter().all(|&it| mesh.face_geometry(it) == moved.face_geometry(it)));
            for cell in faces[0].iter().map(|&face| mesh.face(face).left) {
                let ratio = moved.cell_geometry(cell).volume / mesh.cell_geometry(cell).volume;
                assert!((0.4..2.0).contains(&ratio), "{ratio} in {mesh:?}");
            }
            // What the gas loses, the section gains.
            let gas = |mesh: &Mesh| mesh.cell_volumes().into_iter();
            let lost: f64 = gas(&mesh).zip(gas(&moved)).map(|(old, new)| old - new).sum();
            let gained = (deformation.area().at(&variables) - 1.0) * deformation.area_in(&mesh);
            assert!((lost - gained).abs() < 1e-10, "{lost} and {gained}");
        }
    }
}

#[test]
fn the_gradient_is_the_transpose_of_the_motion() {
    let mut random = fastrand::Rng::with_seed(4);
    for mesh in meshes(&naca("2412")) {
        let deformation = deformation(&mesh);
        let by_nodes =
            Vec::from_iter(mesh.nodes().iter().map(|_| [random.f64(), random.f64(), 0.0]));
        let variables = draw(&deformation, &mut random);
        let moved = deformation.mesh(&variables).unwrap();
        let moves = moved.nodes().as_flattened().iter().zip(mesh.nodes().as_flattened());
        let change: f64 = moves.zip(by_nodes.as_flattened()).map(|((a, b), by)| (a - b) * by).sum();
        let foreseen = deformation.gradient(&by_nodes).dot(&DVector::from(variables));
        assert!((foreseen / change - 1.0).abs() < 1e-10, "{foreseen} and {change}");
    }
}

#[test]
fn the_shape_does_not_depend_on_the_meshs_size_place_or_tilt() {
    let (blunt, _file) = drawn(|x| 0.15 * x.sqrt() * (1.0 - x) + 0.003 * x);
    let place = |mesh: &Mesh| {
        let (mut mesh, motion) = (mesh.clone(), Isometry2::new(Vector2::new(-700.0, 90.0), -0.2));
        for node in &mut mesh.nodes {
            let moved = motion * Point2::new(250.0 * node[0], 250.0 * node[1]);
            *node = [moved.x, moved.y, 0.0];
        }
        mesh
    };
    for mesh in meshes(&blunt) {
        let variables = draw(&deformation(&mesh), &mut fastrand::Rng::with_seed(5));
        let first = place(&deformation(&mesh).mesh(&variables).unwrap());
        let second = deformation(&place(&mesh)).mesh(&variables).unwrap();
        let mut pairs = first.nodes().as_flattened().iter().zip(second.nodes().as_flattened());
        assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-6));
    }
}

#[test]
fn a_shape_that_crushes_cells_has_no_mesh() {
    for mesh in meshes(&naca("0012")) {
        assert!(deformation(&mesh).mesh(&[0.5; COUNT]).is_none());
    }
}
