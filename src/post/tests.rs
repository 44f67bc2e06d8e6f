use super::*;
use crate::mesh::Shape;
use crate::report::samples::{self, GAMMA};

const EVERYWHERE: Bounds = Bounds { min: [-9.0; 2], max: [9.0; 2] };

fn area(sheet: &Sheet) -> f64 {
    let twice = sheet.polygons.iter().map(|corners| {
        let sides = Polygons::sides(corners).map(|side| side.map(|point| sheet.points[point]));
        sides.map(|[a, b]| a[0] * b[1] - a[1] * b[0]).sum::<f64>().abs()
    });
    0.5 * twice.sum::<f64>()
}

#[test]
fn the_free_stream_has_the_papers_pressure_and_temperature() {
    let mesh = samples::block(Shape::Triangle, 1);
    let cells = samples::cells(&mesh, |_| (1.0, [0.6, 0.8, 0.0], 1.0 / (GAMMA * 0.25)));
    let field = Field { mesh: &mesh, gamma: GAMMA, cells: &cells };
    let cell = mesh.cell_ids().next().unwrap();
    assert!((field.value(Quantity::Mach, cell) - 0.5).abs() < 1e-14);
    assert!((field.value(Quantity::Temperature, cell) - 10.0).abs() < 1e-13);
    assert!(field.at_nodes(Quantity::VelocityY).iter().all(|v| (v - 0.8).abs() < 1e-14));
}

#[test]
fn a_slice_of_the_unit_cube_has_unit_area_even_through_nodes_and_on_its_sides() {
    for shape in Shape::ALL.into_iter().filter(|shape| shape.dimension() == 3) {
        let mesh = samples::block(shape, 2);
        for (up, position) in [(1, 0.0), (1, 0.3), (2, 0.5), (2, 0.0), (2, 1.0), (1, 1.0)] {
            let sheet = Sheet::new(&mesh, &Plane::of_axes(up, position), &EVERYWHERE);
            assert!((area(&sheet) - 1.0).abs() < 1e-12, "{shape:?} at {position}");
        }
    }
}

#[test]
fn a_cut_gives_each_cell_once_even_along_edges_and_boundaries() {
    for shape in [Shape::Quadrilateral, Shape::Hexahedron] {
        let mesh = samples::block(shape, 4);
        let cells = samples::cells(&mesh, |[x, ..]| (1.0 + x, [0.0; 3], 1.0));
        let field = Field { mesh: &mesh, gamma: GAMMA, cells: &cells };
        for y in [0.0, 0.3, 0.5, 1.0] {
            let curve = cut(&field, Quantity::Density, [-1.0, y, 0.0], [2.0, y, 0.0]);
            assert_eq!(curve.len(), 4, "{shape:?} at {y}");
            for ([distance, density], expected) in
                curve.into_iter().zip([1.125, 1.375, 1.625, 1.875])
            {
                assert!((distance - expected).abs() < 1e-12 && (density - expected).abs() < 1e-12);
            }
        }
    }
}

#[test]
fn any_cut_through_a_block_is_unbroken_and_follows_a_linear_field() {
    let mut random = fastrand::Rng::with_seed(3);
    for shape in Shape::ALL {
        let mesh = samples::block(shape, 5);
        let cells = samples::cells(&mesh, |[x, ..]| (1.0 + x, [0.0; 3], 1.0));
        let field = Field { mesh: &mesh, gamma: GAMMA, cells: &cells };
        for _ in 0..10 {
            let mut point = |x| [x, random.f64(), random.f64() * (shape.dimension() - 2) as f64];
            let (from, to) = (point(0.0), point(1.0));
            let length = (nalgebra::Vector3::from(to) - nalgebra::Vector3::from(from)).norm();
            let curve = cut(&field, Quantity::Density, from, to);
            assert!(curve.len() >= 5);
            assert!(curve.iter().all(|[s, density]| (density - 1.0 - s / length).abs() < 0.2));
        }
    }
}

#[test]
fn a_cut_through_a_body_has_one_gap() {
    let mesh = samples::ring(24);
    let cells = samples::cells(&mesh, |_| (1.0, [0.0; 3], 1.0));
    let field = Field { mesh: &mesh, gamma: GAMMA, cells: &cells };
    let curve = cut(&field, Quantity::Density, [-2.0, 0.1, 0.0], [2.0, 0.1, 0.0]);
    assert_eq!(curve.iter().filter(|[s, _]| s.is_nan()).count(), 1);
}

#[test]
fn an_isoline_of_the_radius_is_one_closed_circle() {
    let sheet =
        Sheet::new(&samples::block(Shape::Triangle, 20), &Plane::of_axes(1, 0.0), &EVERYWHERE);
    let radius = |[x, y]: [f64; 2]| (x - 0.5).hypot(y - 0.5);
    let values: Vec<_> = sheet.points.iter().copied().map(radius).collect();
    let lines = contours(&sheet.polygons, &values, 0.3);
    let [line] = &lines[..] else { panic!("{} lines", lines.len()) };
    assert_eq!(line[0].nodes, line[line.len() - 1].nodes);
    assert!(line.iter().all(|crossing| (radius(crossing.point(&sheet.points)) - 0.3).abs() < 3e-3));
}

#[test]
fn wall_faces_in_any_order_become_one_closed_curve() {
    let mesh = samples::ring(24);
    let mut walls = samples::walls(&mesh, |[x, y, _]| y.atan2(x).sin());
    fastrand::Rng::with_seed(4).shuffle(&mut walls);
    let curve = Surface::new(&mesh, &walls).curves().unwrap().cp;
    assert_eq!((curve.len(), curve[0]), (25, curve[24]));
    // Neighbours are 15° apart on a circle of radius 0.5.
    let apart =
        |pair: &[[f64; 2]]| (2.0 * (pair[0][0] - pair[1][0])).hypot(pair[0][1] - pair[1][1]);
    assert!(curve.windows(2).all(|pair| (apart(pair) - 15_f64.to_radians()).abs() < 0.01));
}

#[test]
fn a_section_of_a_swept_tapered_wing_is_against_its_own_chord() {
    let mesh = samples::wing(48, 12);
    let walls = samples::walls(&mesh, |[x, y, _]| (x - 0.5 * y) / (1.0 - 0.3 * y));
    let surface = Surface::new(&mesh, &walls);
    assert_eq!(surface.root_and_tip(1), Some([0.0, 1.5]));
    for y in [0.4, 0.75] {
        let section = surface.section(1, y).unwrap();
        assert!((section.bounds.min[0] - 0.5 * y).abs() < 1e-12);
        assert!((section.bounds.size()[0] - (1.0 - 0.3 * y)).abs() < 1e-12);
        assert!(section.cp.len() > 48 && section.cp.iter().all(|[x, cp]| (x - cp).abs() < 0.01));
    }
    assert!(surface.section(1, 0.0).is_some() && surface.section(1, 1.5).is_some());
    assert!(surface.section(1, 1.6).is_none());
}
