use std::collections::HashSet;

use super::super::AEROFOIL;
use super::super::tests::{enclosed, lines, point, section, selig, sides};
use super::*;
use crate::mesh::generate::{Aerofoil, BoundaryLayer, Generator, Naca};
use crate::mesh::{CellId, Neighbour};

const THIN: CGrid = CGrid { first_height: 4e-6, growth: None };

fn exterior(cells: usize) -> Exterior {
    Exterior { cells, far_field: CGrid::DEFAULT_FAR_FIELD, ..Exterior::default() }
}

fn body(digits: &str, base: f64) -> Body {
    match base {
        0.0 => Body::Naca(Naca::parse(digits).unwrap()),
        _ => section(&lines(&selig(&sides(digits, base)))).unwrap(),
    }
}

fn centre(mesh: &Mesh, cell: CellId) -> Point {
    point(mesh.cell_geometry(cell).centroid)
}

/// The shortest and the longest edge of the cell whose centre is nearest to a point.
fn edges_near(mesh: &Mesh, x: f64, y: f64) -> [f64; 2] {
    let distance = |&cell: &CellId| (centre(mesh, cell) - Point::new(x, y)).norm();
    let cell = mesh.cell_ids().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap();
    let mut lengths = edges(mesh, cell).map(|edge| edge.norm());
    lengths.sort_by(f64::total_cmp);
    [lengths[0], lengths[3]]
}

fn edges(mesh: &Mesh, cell: CellId) -> [Point; 4] {
    let corner = |i: usize| point(mesh.nodes()[mesh.cell_nodes(cell)[i % 4] as usize]);
    [0, 1, 2, 3].map(|i| corner(i + 1) - corner(i))
}

#[test]
fn the_wall_unit_is_that_of_a_flat_plate() {
    // Schultz-Grunow's fit to measured skin friction is another law than the mesher's.
    for reynolds in [1e6_f64, 6e6, 2e7, 1e8] {
        let friction = 0.37 * reynolds.log10().powf(-2.584);
        let y_plus = BoundaryLayer::wall_unit(reynolds) * reynolds * (0.5 * friction).sqrt();
        assert!((y_plus - 1.0).abs() < 0.06, "{y_plus} at {reynolds}");
    }
    // Blasius's wall shear is 0.332 / √Re.
    assert!((BoundaryLayer::wall_unit(100.0) - 0.01 / 0.0332_f64.sqrt()).abs() < 1e-9);
}

#[test]
fn random_sections_get_smooth_and_nearly_orthogonal_cells() {
    let mut random = fastrand::Rng::with_seed(11);
    for _ in 0..8 {
        let digits = format!("{}{}{:02}", random.u8(0..7), random.u8(2..7), random.u8(4..25));
        let base = if random.bool() { 0.0 } else { 1e-4 * 100_f64.powf(random.f64()) };
        let (cells, reynolds) = (random.usize(10_000..20_000), 1e6 * 20_f64.powf(random.f64()));
        println!("NACA {digits}, base {base}, {cells} cells, Re {reynolds}");
        let first_height = BoundaryLayer::wall_unit(reynolds);
        let options = CGrid { first_height, growth: None };
        let mesh = mesh(&body(&digits, base), &exterior(cells), options, AEROFOIL).unwrap();
        let area = |cell: CellId| mesh.cell_geometry(cell).volume;

        assert_eq!(mesh.boundary_names(), AEROFOIL);
        assert!(mesh.cell_count().abs_diff(cells) * 30 < cells, "{}", mesh.cell_count());
        let total: f64 = mesh.cell_ids().map(area).sum();
        assert!((total / (enclosed(&mesh, 1) - enclosed(&mesh, 0)) - 1.0).abs() < 1e-11);
        // The thickness formula's integral is 0.6809 times the thickness.
        let inside = 0.006809 * digits[2..].parse::<f64>().unwrap() + 0.5 * base;
        assert!((enclosed(&mesh, 0) / inside - 1.0).abs() < 0.02);

        for cell in mesh.cell_ids() {
            let edges = edges(&mesh, cell);
            for i in 0..4 {
                let (edge, next) = (edges[i], edges[(i + 1) % 4]);
                let turn = edge.perp(&next).atan2(edge.dot(&next)).to_degrees();
                assert!((turn - 90.0).abs() < 30.0, "{turn}° at {}", centre(&mesh, cell));
            }
        }
        for id in mesh.face_ids() {
            let (face, geometry) = (mesh.face(id), mesh.face_geometry(id));
            let at = point(geometry.centroid);
            match face.right {
                Neighbour::Cell(right) => {
                    let ratio = area(face.left) / area(right);
                    let most = if at.norm() < 1.0 { 2.0 } else { 7.0 };
                    assert!(ratio.max(1.0 / ratio) < most, "{ratio} times the area at {at}");
                }
                Neighbour::Boundary(0) if at.x < 0.99 => {
                    let height = area(face.left) / geometry.area();
                    assert!((height / first_height - 1.0).abs() < 0.05, "{height} at {at}");
                }
                Neighbour::Boundary(0) => {}
                Neighbour::Boundary(_) => assert!(at.norm() > 440.0, "{at}"),
            }
        }
    }
}

#[test]
fn symmetric_sections_get_exactly_symmetric_grids() {
    for base in [0.0, 0.0025] {
        let mesh = mesh(&body("0012", base), &exterior(4000), THIN, AEROFOIL).unwrap();
        let nodes = |sign: f64| -> HashSet<_> {
            mesh.nodes().iter().map(|[x, y, _]| [*x, sign * y + 0.0].map(f64::to_bits)).collect()
        };
        assert!(nodes(1.0) == nodes(-1.0));
    }
}

#[test]
fn the_layers_grow_as_asked() {
    let options = CGrid { growth: Some(1.15), ..THIN };
    let mesh = mesh(&body("0012", 0.0), &exterior(10_000), options, AEROFOIL).unwrap();
    let ahead =
        mesh.nodes().iter().filter(|node| node[1] == 0.0 && (-0.05..=0.0).contains(&node[0]));
    let mut distances: Vec<_> = ahead.map(|node| -node[0]).collect();
    distances.sort_by(f64::total_cmp);
    assert!(distances.len() > 50);
    for three in distances.windows(3) {
        let growth = (three[2] - three[1]) / (three[1] - three[0]);
        assert!((growth - 1.15).abs() < 0.01, "{growth} at {}", three[0]);
    }
}

#[test]
fn refining_halves_the_cells_and_the_wake_is_fine_at_any_incidence() {
    let aerofoil =
        Aerofoil { exterior: exterior(10_000), c_grid: Some(THIN), ..Default::default() };
    let generator = Generator::Aerofoil(aerofoil);
    let [coarse, fine] = [0, 1].map(|level| generator.refined(level).generate().unwrap());
    for (x, y) in [(0.0, 0.0), (0.3, 0.1), (0.5, 0.3)] {
        let [coarse, fine] = [&coarse, &fine].map(|mesh| edges_near(mesh, x, y));
        for ratio in [coarse[0] / fine[0], coarse[1] / fine[1]] {
            assert!((1.5..2.7).contains(&ratio), "{ratio} at {x}, {y}");
        }
    }
    let along_wake = |mesh: &Mesh| {
        mesh.nodes().iter().filter(|node| node[0] > 1.0 && node[1] == 0.0).count() as f64
    };
    assert!((along_wake(&fine) / along_wake(&coarse) - 2.0).abs() < 0.15);
    // A chord behind the section, a turbulent wake is about 0.08 chords wide.
    for degrees in [0_f64, 5.0, 10.0, 15.0] {
        let [height, length] = edges_near(&fine, 2.0, degrees.to_radians().tan());
        assert!(height < 0.02 && length < 100.0 * height, "{length} by {height} at {degrees}°");
    }
}

#[test]
fn a_sharp_nose_and_a_turned_wake_are_meshed() {
    let arc = |sign: f64| {
        let along = (0..=20).map(|i| f64::from(i) / 20.0);
        along.map(|x| Point::new(x, sign * 0.2 * x * (1.0 - x))).collect()
    };
    let biconvex = section(&lines(&selig(&[arc(1.0), arc(-1.0)]))).unwrap();
    mesh(&biconvex, &exterior(4000), THIN, AEROFOIL).unwrap();
    let turned = Exterior { wake_angle: 45.0, ..exterior(4000) };
    let mesh = mesh(&body("2412", 0.0025), &turned, THIN, AEROFOIL).unwrap();
    assert!(5.0 * edges_near(&mesh, 4.0, 3.0)[0] < edges_near(&mesh, 4.0, -3.0)[0]);
}

#[test]
fn impossible_grids_are_refused() {
    let mut crossed = selig(&sides("0012", 0.0));
    crossed[10].y = -0.05;
    for (body, cells, growth, cause) in [
        (body("0012", 0.0), 500, None, "needs at least"),
        (body("0012", 0.0), 20_000, Some(1.01), "needs at least"),
        (section(&lines(&crossed)).unwrap(), 4000, None, "crosses itself"),
    ] {
        let result = mesh(&body, &exterior(cells), CGrid { growth, ..THIN }, AEROFOIL);
        let error = result.expect_err(cause).to_string();
        assert!(error.contains(cause), "{error}");
    }
}
