use std::collections::HashSet;
use std::f64::consts::PI;

use super::*;
use crate::mesh::generate::{BoundaryLayer, Generator, Naca};
use crate::mesh::{CellId, Neighbour};
use crate::table;

const LAYER: BoundaryLayer = BoundaryLayer { first_height: 5e-4, growth: 1.2 };

fn cells(cells: usize) -> Exterior {
    Exterior { cells, ..Exterior::default() }
}

fn naca(digits: &str, exterior: Exterior) -> Generator {
    let section = Section::Naca(Naca::parse(digits).unwrap());
    Generator::Aerofoil(Aerofoil { section, exterior, c_grid: None })
}

pub(super) fn point([x, y, _]: [f64; 3]) -> Point {
    Point::new(x, y)
}

/// The least and the greatest angle of any triangle outside the layers, in degrees.
fn angles(mesh: &Mesh) -> (f64, f64) {
    let in_layers = mesh.cell_ids().filter(|&cell| mesh.cell_shape(cell) == Shape::Quadrilateral);
    let in_layers: HashSet<_> = in_layers.flat_map(|cell| mesh.cell_nodes(cell)).collect();
    let mut range = (180_f64, 0_f64);
    for nodes in mesh.cell_ids().map(|cell| mesh.cell_nodes(cell)) {
        for k in (0..3).filter(|_| !nodes.iter().all(|node| in_layers.contains(node))) {
            let [a, b, c] = [0, 1, 2].map(|i| point(mesh.nodes()[nodes[(k + i) % 3] as usize]));
            let angle = (b - a).angle(&(c - a)).to_degrees();
            range = (range.0.min(angle), range.1.max(angle));
        }
    }
    range
}

/// The area inside a boundary, by the divergence theorem.
pub(super) fn enclosed(mesh: &Mesh, boundary: usize) -> f64 {
    let faces =
        mesh.face_ids().filter(|&face| mesh.face(face).right == Neighbour::Boundary(boundary));
    let faces = faces.map(|face| mesh.face_geometry(face));
    faces.map(|face| face.centroid[0] * face.area_vector[0]).sum::<f64>().abs()
}

/// Checks that the cells fill the fluid once, and that neighbours are alike in size.
pub(super) fn assert_sound(mesh: &Mesh, wanted: usize) {
    let volume = |cell: CellId| mesh.cell_geometry(cell).volume;
    assert_eq!(mesh.boundary_names().len(), 2);
    assert!(
        mesh.cell_count().abs_diff(wanted) * 25 <= wanted,
        "{} for {wanted}",
        mesh.cell_count()
    );
    let total: f64 = mesh.cell_ids().map(volume).sum();
    assert!((total / (enclosed(mesh, 1) - enclosed(mesh, 0)) - 1.0).abs() < 1e-11);
    let (least, greatest) = angles(mesh);
    assert!(least > 15.0 && greatest < 125.0, "angles from {least} to {greatest}");
    for face in mesh.face_ids().map(|face| mesh.face(face)) {
        if let Neighbour::Cell(right) = face.right {
            let ratio = volume(face.left) / volume(right);
            assert!(ratio.max(1.0 / ratio) < 5.0, "areas differ {ratio} times");
        }
    }
}

#[test]
fn random_sections_give_sound_meshes_of_the_size_asked_for() {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..12 {
        let digits = format!("{}{}{:02}", random.u8(0..7), random.u8(2..7), random.u8(4..30));
        let exterior = Exterior {
            cells: random.usize(500..3000),
            far_field: 2.0 * 100_f64.powf(random.f64()),
            wake_angle: f64::from(random.i8(-1..3)) * 10.0,
            wake_refinement: 1.0 + 3.0 * random.f64(),
            boundary_layer: None,
        };
        println!("NACA {digits}, {exterior:?}");
        assert_sound(&naca(&digits, exterior.clone()).generate().unwrap(), exterior.cells);
    }
}

#[test]
fn naca_0012_has_the_area_of_its_formula_and_well_shaped_triangles() {
    let mesh = naca("0012", cells(8000)).generate().unwrap();
    let integral = 0.2969 / 1.5 - 0.1260 / 2.0 - 0.3516 / 3.0 + 0.2843 / 4.0 - 0.1036 / 5.0;
    assert!((enclosed(&mesh, 0) / (1.2 * integral) - 1.0).abs() < 1e-3);
    assert_eq!(mesh.boundary_names(), ["airfoil", "farfield"]);
    assert_eq!([mesh.bounding_box()[0][0], mesh.bounding_box()[1][0]], [-14.5, 15.5]);
    let (least, greatest) = angles(&mesh);
    assert!(least > 28.0 && greatest < 105.0, "{least} to {greatest}");
    assert!(mesh == naca("0012", cells(8000)).generate().unwrap());
}

#[test]
fn naca_2412_matches_the_published_ordinates() {
    let body = Body::Naca(Naca::parse("naca 2412").unwrap());
    // At 40% of the chord the camber is 2%, and the half thickness of NACA 0012 is 5.803%.
    let offset = 0.4_f64.sqrt().asin() / (0.5 * PI);
    assert!((body.at(1.0 - offset) - Point::new(0.4, 0.07803)).norm() < 1e-4);
    assert!((body.at(1.0 + offset) - Point::new(0.4, -0.03803)).norm() < 1e-4);
    for bad in ["12", "23212", "63012", "2012", "0000", "00x2"] {
        assert!(Naca::parse(bad).is_err(), "{bad}");
    }
}

#[test]
fn five_digit_sections_match_the_published_ordinates_and_their_names() {
    let outline = Body::Naca(Naca::parse("23012").unwrap()).samples();
    // From Abbott and von Doenhoff's table, in per cent of the chord.
    for (x, ordinates) in [(5.0, [4.91, -2.26]), (15.0, [7.19, -3.50]), (40.0, [7.14, -4.48])] {
        let sides = outline.windows(2).map(|side| [100.0 * side[0], 100.0 * side[1]]);
        let crossings = sides.filter(|[a, b]| (a.x < x) != (b.x < x));
        let found =
            Vec::from_iter(crossings.map(|[a, b]| a.y + (b.y - a.y) * (x - a.x) / (b.x - a.x)));
        assert!((0..2).all(|i| (found[i] - ordinates[i]).abs() < 0.015), "{found:?} at {x}");
    }
    // By thin-aerofoil theory: the first digit is the design lift over 0.15, the second puts the
    // greatest camber in twentieths of the chord, and a reflexed line has no moment.
    for line in [210, 220, 230, 240, 250, 221, 231, 241, 251, 430] {
        let naca = Naca::parse(&format!("{line}12")).unwrap();
        let angles = (0..2000).map(|i| PI * (f64::from(i) + 0.5) / 2000.0);
        let [a1, a2] = [1.0, 2.0].map(|n: f64| {
            let term = |angle: f64| naca.camber(0.5 - 0.5 * angle.cos())[1] * (n * angle).cos();
            angles.clone().map(term).sum::<f64>() / 1000.0
        });
        assert!((PI * a1 / (0.15 * f64::from(line / 100)) - 1.0).abs() < 0.03, "{line}");
        assert!(naca.camber(f64::from(line / 10 % 10) / 20.0)[1].abs() < 2e-3, "{line}");
        assert!(line % 10 == 0 || (a2 - a1).abs() < 3e-3, "{line}");
    }
}

#[test]
fn symmetric_bodies_get_exactly_symmetric_meshes() {
    for boundary_layer in [None, Some(LAYER)] {
        let exterior = Exterior { boundary_layer, ..cells(6000) };
        for generator in
            [naca("0012", exterior.clone()), Generator::Cylinder(Cylinder { exterior })]
        {
            let mesh = generator.generate().unwrap();
            assert_sound(&mesh, 6000);
            let cells = |sign: f64| -> HashSet<Vec<[u64; 2]>> {
                let key = |&node: &u32| {
                    let [x, y, _] = mesh.nodes()[node as usize];
                    [x.to_bits(), (sign * y + 0.0).to_bits()]
                };
                let sorted = |cell| {
                    let mut keys: Vec<_> = mesh.cell_nodes(cell).iter().map(key).collect();
                    keys.sort_unstable();
                    keys
                };
                mesh.cell_ids().map(sorted).collect()
            };
            assert!(cells(1.0) == cells(-1.0));
        }
    }
}

#[test]
fn the_layers_on_a_cylinder_have_the_heights_asked_for() {
    let exterior = Exterior { boundary_layer: Some(LAYER), ..cells(4000) };
    let mesh = Generator::Cylinder(Cylinder { exterior }).generate().unwrap();
    let on_ring = |radius: f64| {
        mesh.nodes().iter().filter(|&&node| (point(node).norm() - radius).abs() < 1e-6).count()
    };
    assert!(on_ring(0.5) > 50);
    assert_eq!([0.5005, 0.5011, 0.50182].map(on_ring), [on_ring(0.5); 3]);
}

/// The mean size of the cells within `radius` of a point.
fn size_near(mesh: &Mesh, x: f64, y: f64, radius: f64) -> f64 {
    let cells = mesh.cell_ids().map(|cell| mesh.cell_geometry(cell));
    let near: Vec<_> =
        cells.filter(|cell| (point(cell.centroid) - Point::new(x, y)).norm() < radius).collect();
    (near.iter().map(|cell| cell.volume).sum::<f64>() / near.len() as f64).sqrt()
}

#[test]
fn refining_halves_the_cells_everywhere() {
    let generator = naca("2412", cells(3000));
    let [coarse, fine] = [0, 1].map(|level| generator.refined(level).generate().unwrap());
    for (x, y, radius) in [(0.0, 0.0, 0.05), (1.0, 0.0, 0.07), (0.5, 0.4, 0.3), (0.0, 6.0, 4.0)] {
        let ratio = size_near(&coarse, x, y, radius) / size_near(&fine, x, y, radius);
        assert!((ratio - 2.0).abs() < 0.25, "{ratio} at {x}, {y}");
    }
}

#[test]
fn the_wake_is_refined_along_its_angle() {
    let exterior = Exterior { wake_angle: 30.0, wake_refinement: 6.0, ..cells(6000) };
    for generator in [naca("0012", exterior.clone()), Generator::Cylinder(Cylinder { exterior })] {
        let mesh = generator.generate().unwrap();
        assert!(2.5 * size_near(&mesh, 4.5, 2.2, 0.6) < size_near(&mesh, 4.5, -2.2, 1.0));
    }
}

#[test]
fn impossible_requests_are_refused() {
    let thin = BoundaryLayer { first_height: 1e-6, growth: 1.2 };
    for (exterior, cause) in [
        (Exterior { boundary_layer: Some(thin), ..cells(500) }, "alone need more"),
        (Exterior { far_field: f64::NAN, ..cells(500) }, "far field's distance"),
        (
            Exterior {
                boundary_layer: Some(BoundaryLayer { growth: 1.1, ..LAYER }),
                ..cells(2000)
            },
            "the nearest has",
        ),
        (cells(usize::MAX), "number of cells"),
    ] {
        let error = naca("0012", exterior).generate().unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

/// The upper and the lower side of a section, from the nose, opened to a base of this thickness.
pub(super) fn sides(digits: &str, base: f64) -> [Vec<Point>; 2] {
    let body = Body::Naca(Naca::parse(digits).unwrap());
    [-1.0, 1.0].map(|sign| {
        let points = (0..=40).map(|i| body.at(1.0 + sign * f64::from(i) / 40.0));
        points.map(|point| point - Point::y() * (sign * 0.5 * base * point.x)).collect()
    })
}

pub(super) fn lines<'a>(points: impl IntoIterator<Item = &'a Point>) -> String {
    points.into_iter().map(|point| format!("{} {}\n", point.x, point.y)).collect()
}

pub(super) fn selig([upper, lower]: &[Vec<Point>; 2]) -> Vec<Point> {
    upper.iter().rev().chain(&lower[1..]).copied().collect()
}

pub(super) fn section(text: &str) -> Result<Body> {
    Ok(all_elements(text)?.remove(0))
}

pub(super) fn all_elements(text: &str) -> Result<Vec<Body>> {
    let outlines = elements::split(&table::parse(text)?)?;
    elements::bodies(outlines.into_iter().map(|entries| ("wing.dat".as_ref(), entries)).collect())
}

#[test]
fn every_layout_of_coordinates_gives_the_same_section() {
    for base in [0.0, 0.004] {
        let sides = sides("2412", base);
        let ([upper, lower], around) = (&sides, selig(&sides));
        let scaled = |factor: f64, shift: f64| {
            lines(
                &around.iter().map(|point| (point * factor).add_scalar(shift)).collect::<Vec<_>>(),
            )
        };
        let clean = section(&lines(&around)).unwrap();
        assert!((clean.base() - base).abs() < 1e-12);
        let layouts = [
            format!("NACA 2412\n{}", lines(around.iter().rev())),
            format!("NACA 2412\n41. 41.\n\n{}\n{}", lines(upper), lines(lower)),
            format!("upper\n{}lower\n{}", lines(upper), lines(lower)),
            lines(lower.iter().rev().chain(upper.iter().rev())),
            lines(upper.iter().chain(lower.iter().rev())),
            lines(around.iter().flat_map(|point| [point, point])),
            lines(around.iter().chain(&around[..1])),
            format!("1 0\n{}1 0\n", lines(&around)),
            format!("x;y\n{}", lines(&around).replace(' ', ";").replace('.', ",")),
            lines(&around).replace(' ', ", 0, "),
            scaled(100.0, 0.0),
            scaled(250.0, 1000.0),
        ];
        for (number, text) in layouts.iter().enumerate() {
            let body = section(text).unwrap_or_else(|error| panic!("layout {number}: {error}"));
            for t in (0..=100).map(|i| f64::from(i) / 50.0) {
                assert!((body.at(t) - clean.at(t)).norm() < 1e-9, "layout {number}, base {base}");
            }
        }
    }
}

#[test]
fn the_spline_stays_on_the_section_between_its_points() {
    let body = section(&lines(&selig(&sides("0012", 0.0)))).unwrap();
    assert!(body.is_symmetric());
    for point in (1..98).map(|i| body.at(f64::from(i) / 100.0)) {
        let x = point.x;
        let y = 0.6
            * (0.2969 * x.sqrt() - 0.126 * x - 0.3516 * x.powi(2) + 0.2843 * x.powi(3)
                - 0.1036 * x.powi(4));
        assert!((point.y - y).abs() < 5e-6, "{point}");
    }
}

#[test]
fn faulty_coordinates_are_refused_with_their_cause() {
    let sides = sides("0012", 0.0);
    let around = selig(&sides);
    let mut swapped = around.clone();
    swapped.swap(19, 20);
    let mut crossed = around.clone();
    crossed[10].y = -0.05;
    for (text, cause) in [
        (lines(&around[..60]), "two whole sides"),
        (lines(&sides[0]), "two whole sides"),
        (format!("41 42\n{}{}", lines(&sides[0]), lines(&sides[1])), "announces 41 and 42"),
        (lines(&swapped), "doubles back here\n  ┌─ wing.dat:21"),
        (lines(&crossed), "crosses itself"),
        (lines(&sides[0]).repeat(2), "no thickness"),
        ("0 0 0\n1 1 1".into(), "which of the 3 columns"),
        ("1 1".into(), "taller than"),
    ] {
        let draft = section(&text).and_then(|body| Draft::fit(&[body], &cells(500)));
        let error = draft.err().expect(cause).to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn blunt_and_sharp_edges_mesh_soundly_with_and_without_layers() {
    let arc = |sign: f64| {
        (0..=20)
            .map(|i| f64::from(i) / 20.0)
            .map(|x| Point::new(x, sign * 0.2 * x * (1.0 - x)))
            .collect()
    };
    for sides in [
        sides("0012", 0.0025),
        sides("4412", 0.02),
        sides("6409", 1e-4),
        sides("4412", 0.0),
        [arc(1.0), arc(-1.0)],
    ] {
        let bodies = all_elements(&lines(&selig(&sides))).unwrap();
        let body = &bodies[0];
        for (count, boundary_layer) in [(2000, None), (8000, Some(LAYER))] {
            println!("base {}, {boundary_layer:?}", body.base());
            let draft = Draft::fit(&bodies, &Exterior { boundary_layer, ..cells(count) }).unwrap();
            let mesh = draft.finish(AEROFOIL, 0.0).unwrap();
            assert_sound(&mesh, count);
            for corner in body.corners() {
                assert!(mesh.nodes().iter().any(|&node| (point(node) - corner).norm() < 1e-12));
            }
        }
    }
}
