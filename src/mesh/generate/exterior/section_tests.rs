//! Sections with corners, and with several elements.

use nalgebra::Rotation2;

use super::tests::{all_elements, assert_sound, enclosed, lines, point, section, selig, sides};
use super::*;

const LAYER: BoundaryLayer = BoundaryLayer { first_height: 1e-3, growth: 1.3 };

fn mesh(text: &str, cells: usize, boundary_layer: Option<BoundaryLayer>) -> Mesh {
    let exterior = Exterior { cells, boundary_layer, ..Exterior::default() };
    around(&all_elements(text).unwrap(), &exterior, None).unwrap()
}

fn area(polygon: &[Point]) -> f64 {
    let sides = polygon.iter().zip(polygon.iter().cycle().skip(1));
    0.5 * sides.map(|(a, b)| a.perp(b)).sum::<f64>()
}

fn rounded(points: &[Point], places: usize) -> String {
    points.iter().map(|point| format!("{:.places$} {:.places$}\n", point.x, point.y)).collect()
}

#[test]
fn polygons_keep_their_corners_and_their_area_however_many_points_draw_them() {
    let polygons: [&[[f64; 2]]; 6] = [
        &[[1.0, 0.0], [0.5, 0.05], [0.0, 0.0], [0.5, -0.05], [1.0, 0.0]],
        &[[1.0, 0.0], [0.3, 0.06], [0.0, 0.0], [1.0, 0.0]],
        &[[1.0, 0.05], [0.0, 0.0], [1.0, -0.05]],
        &[
            [1.0, 0.0],
            [0.98, 0.01],
            [0.02, 0.01],
            [0.0, 0.0],
            [0.02, -0.01],
            [0.98, -0.01],
            [1.0, 0.0],
        ],
        &[[1.0, 0.0], [0.7, 0.02], [0.3, 0.02], [0.0, 0.0], [0.3, -0.02], [0.7, -0.02], [1.0, 0.0]],
        &[[1.0, 0.02], [0.0, 0.02], [0.0, -0.02], [1.0, -0.02]],
    ];
    for (polygon, steps) in polygons.into_iter().flat_map(|it| [(it, 1), (it, 2), (it, 7)]) {
        let corners: Vec<_> = polygon.iter().map(|&corner| Point::from(corner)).collect();
        let along = |ends: &[Point]| {
            Vec::from_iter(
                (1..=steps).map(|i| ends[0].lerp(&ends[1], f64::from(i) / f64::from(steps))),
            )
        };
        let points =
            Vec::from_iter([corners[0]].into_iter().chain(corners.windows(2).flat_map(along)));
        println!("{polygon:?} in {steps} steps");
        let mesh = mesh(&rounded(&points, 7), 4000, (steps == 2).then_some(LAYER));
        assert_sound(&mesh, 4000);
        assert!((enclosed(&mesh, 0) - area(&corners)).abs() < 1e-6);
        for corner in corners {
            assert!(mesh.nodes().iter().any(|&node| (point(node) - corner).norm() < 1e-9));
        }
    }
}

#[test]
fn smooth_sections_have_no_corners_however_coarse_or_rounded() {
    let stations = [
        0.0, 1.25, 2.5, 5.0, 7.5, 10.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0, 60.0, 70.0, 80.0, 90.0,
        95.0, 100.0,
    ];
    let tabled = stations.map(|x: f64| (x / 100.0).sqrt().asin() / std::f64::consts::FRAC_PI_2);
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..300 {
        let digits = match random.bool() {
            true => format!("{}{}{:02}", random.u8(0..7), random.u8(2..7), random.u8(6..25)),
            false => format!("2{}0{:02}", random.u8(2..6), random.u8(9..25)),
        };
        let (count, places) = (random.u32(12..150), random.usize(4..8));
        let even = Vec::from_iter((0..=count).map(|i| f64::from(i) / f64::from(count)));
        let offsets = if random.bool() { &tabled[..] } else { &even };
        let body = Body::Naca(crate::mesh::generate::Naca::parse(&digits).unwrap());
        let sides =
            [-1.0, 1.0].map(|sign| offsets.iter().map(|it| body.at(1.0 + sign * it)).collect());
        let read = section(&rounded(&selig(&sides), places)).unwrap();
        let case = format!("{digits}, {} points, {places} places", offsets.len());
        assert_eq!((read.kinks(), read.corners().len()), (vec![], 1), "{case}");
    }
}

#[test]
fn a_plate_with_a_round_nose_does_not_swell() {
    let arc = (0..=8).map(|i| (f64::from(i) * std::f64::consts::PI / 8.0).sin_cos());
    let nose = Vec::from_iter(arc.map(|(sin, cos)| 0.01 * Point::new(1.0 - sin, cos)));
    let body = section(&format!("1 0.01\n{}1 -0.01", lines(&nose))).unwrap();
    assert!(body.samples().iter().all(|point| point.y.abs() < 0.01 + 1e-6));
    assert_eq!((body.kinks(), body.corners().len()), (vec![], 2));
}

#[test]
fn a_hinge_between_curves_is_a_corner_and_so_is_a_doubled_point() {
    let smooth = selig(&sides("0012", 0.0));
    let hinge = smooth[12].x;
    let bent = smooth.iter().map(|it| it - Point::y() * 0.2 * (it.x - hinge).max(0.0));
    let doubled = [&smooth[..=12], &smooth[12..]].concat();
    for (points, count) in [(bent.collect(), 2), (doubled, 1)] {
        let body = section(&lines(&points)).unwrap();
        assert_eq!(body.kinks().len(), count);
        assert!(body.kinks().iter().all(|&(t, _)| (body.at(t).x - hinge).abs() < 1e-9));
    }
}

/// A section with a cove, and a flap at this many degrees behind it.
fn with_flap(degrees: f64) -> [Vec<Point>; 2] {
    let whole = selig(&sides("2412", 0.0));
    let mut main = whole[..=66].to_vec();
    main.extend([[0.70, 0.0], [0.72, 0.02], [0.85, 0.015], [1.0, 0.0]].map(Point::from));
    let turn = Rotation2::new(-degrees.to_radians());
    [main, whole.iter().map(|it| turn * (0.3 * it) + Point::new(0.98, -0.04)).collect()]
}

#[test]
fn elements_keep_their_places_however_they_are_parted() {
    let [main, flap] = with_flap(35.0);
    let [first, second] = [&main, &flap].map(lines);
    let millimetres = |points: &[Point]| lines(&Vec::from_iter(points.iter().map(|it| 400.0 * it)));
    for text in [
        format!("-2 3 -2 3\n{first}999.0 999.0\n{second}"),
        format!("main\n{first}flap\n{}", lines(flap.iter().rev())),
        format!("{first}\n{second}"),
        format!("{}999 999\n{}", millimetres(&main), millimetres(&flap)),
    ] {
        let bodies = all_elements(&text).unwrap();
        assert_eq!(bodies.len(), 2);
        assert!((bodies[1].tail() - flap[0]).norm() < 1e-3);
        assert!((area(&bodies[1].samples()) / area(&flap) - 1.0).abs() < 0.01);
    }
}

#[test]
fn several_elements_mesh_soundly_with_layers_on_each() {
    for (degrees, layer) in [(10.0, None), (30.0, Some(LAYER)), (60.0, Some(LAYER))] {
        let [main, flap] = with_flap(degrees);
        let mesh = mesh(&format!("{}999 999\n{}", lines(&main), lines(&flap)), 6000, layer);
        assert_sound(&mesh, 6000);
        assert!((enclosed(&mesh, 0) / (area(&main) + area(&flap)) - 1.0).abs() < 0.02);
    }
}

#[test]
fn what_a_c_grid_cannot_follow_gets_layers_of_the_same_first_height() {
    let [main, flap] = with_flap(30.0);
    for text in
        [format!("{}{}", lines(&main), lines(&flap)), "1 0\n.5 .05\n0 0\n.5 -.05\n1 0".into()]
    {
        let thin = CGrid { first_height: 5e-6, growth: None };
        let exterior = Exterior { cells: 40_000, far_field: 500.0, ..Exterior::default() };
        let mesh = around(&all_elements(&text).unwrap(), &exterior, Some(thin)).unwrap();
        for face in mesh.faces_by_boundary().remove(0) {
            let volume = mesh.cell_geometry(mesh.face(face).left).volume;
            assert!(volume / mesh.face_geometry(face).area() < 1.3 * thin.first_height);
        }
    }
}

#[test]
fn elements_that_overlap_are_refused() {
    let whole = selig(&sides("0012", 0.0));
    for (factor, shift) in [(1.0, 0.0), (0.2, 0.3), (0.3, 0.9)] {
        let other = Vec::from_iter(whole.iter().map(|it| factor * it + Point::x() * shift));
        let error = all_elements(&format!("{}999 999\n{}", lines(&whole), lines(&other)));
        assert!(error.err().unwrap().to_string().contains("elements 1 and 2 overlap"));
    }
}

#[test]
fn randomly_damaged_coordinates_are_refused_or_meshed() {
    let coarse = |points: &[Point]| Vec::from_iter(points.iter().step_by(5).copied());
    let [main, flap] = with_flap(20.0).map(|points| rounded(&coarse(&points), 4));
    let slips = ["", "0 0", "1 0", "999 999", "0.5 1e300", "3 3", "1e-300 0", "0.5 0", "flap"];
    let (mut random, mut meshed) = (fastrand::Rng::with_seed(9), 0);
    for _ in 0..150 {
        let text = if random.bool() { main.clone() } else { format!("{main}999 999\n{flap}") };
        let mut rows: Vec<_> = text.lines().collect();
        for _ in 0..random.usize(1..4) {
            let row = random.usize(..rows.len());
            match random.u8(..6) {
                0 => rows.truncate(row + 1),
                1 => rows.insert(row, rows[row]),
                _ => rows[row] = slips[random.usize(..slips.len())],
            }
        }
        let exterior = Exterior { cells: 800, ..Exterior::default() };
        if let Ok(mesh) = all_elements(&rows.join("\n")).and_then(|it| around(&it, &exterior, None))
        {
            let total: f64 = mesh.cell_volumes().iter().sum();
            assert!((total - enclosed(&mesh, 1) + enclosed(&mesh, 0)).abs() < 1e-9, "{rows:?}");
            meshed += 1;
        }
    }
    assert!(meshed > 10);
}

#[test]
fn the_cells_at_a_blunt_base_are_the_same_above_and_below() {
    let text = lines(&selig(&sides("4412", 0.004)));
    for cells in [2000, 7000] {
        let mesh = mesh(&text, cells, None);
        let areas = |y: f64| {
            let is_corner = |&node: &u32| {
                (point(mesh.nodes()[node as usize]) - Point::new(1.0, y)).norm() < 1e-9
            };
            let cells =
                mesh.cells().zip(mesh.cell_volumes()).filter(|it| it.0.iter().any(is_corner));
            Vec::from_iter(cells.map(|(_, area)| area))
        };
        let (above, below) = (areas(0.002), areas(-0.002));
        assert!(above.len() >= 3 && above.len() == below.len());
        assert!(above.iter().zip(below).all(|(a, b)| (a / b - 1.0).abs() < 0.01));
    }
}
