use super::contour::contours;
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
    assert!((field.value(Quantity::VelocityY, cell) - 0.8).abs() < 1e-14);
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
        let cells: Vec<_> = mesh.cell_centroids().iter().map(|[x, ..]| 1.0 + x).collect();
        for y in [0.0, 0.3, 0.5, 1.0] {
            let curve = cut(&mesh, &cells, [-1.0, y, 0.0], [2.0, y, 0.0]);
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
        let cells: Vec<_> = mesh.cell_centroids().iter().map(|[x, ..]| 1.0 + x).collect();
        for _ in 0..10 {
            let mut point = |x| [x, random.f64(), random.f64() * (shape.dimension() - 2) as f64];
            let (from, to) = (point(0.0), point(1.0));
            let length = (nalgebra::Vector3::from(to) - nalgebra::Vector3::from(from)).norm();
            let curve = cut(&mesh, &cells, from, to);
            assert!(curve.len() >= 5);
            assert!(curve.iter().all(|[s, density]| (density - 1.0 - s / length).abs() < 0.2));
        }
    }
}

#[test]
fn a_cut_through_a_body_has_one_gap() {
    let mesh = samples::ring(24);
    let cells = vec![1.0; mesh.cell_count()];
    let curve = cut(&mesh, &cells, [-2.0, 0.1, 0.0], [2.0, 0.1, 0.0]);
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

#[test]
fn the_sides_of_a_body_part_at_its_ends_whatever_the_order_of_its_faces() {
    let mesh = samples::ring(24);
    for seed in 0..20 {
        let mut walls = samples::walls(&mesh, |[_, y, _]| y);
        fastrand::Rng::with_seed(seed).shuffle(&mut walls);
        let Section { cp, lower, .. } = Surface::new(&mesh, &walls).curves().unwrap();
        assert!(cp.iter().zip(lower).all(|(&[_, y], lower)| lower == (y < 0.0)));
    }
    let wing = samples::wing(24, 4);
    let section = Surface::new(&wing, &samples::walls(&wing, |[.., z]| z)).section(1, 0.5).unwrap();
    let heights = section.cp.windows(2).map(|pair| pair[0][1] + pair[1][1]);
    assert!(heights.zip(section.lower).all(|(z, lower)| lower == (z < 0.0)));
}

fn stream(mach: f64) -> FreeStream {
    FreeStream { mach, alpha: 0.0, gamma: GAMMA, length: 2.0 }
}

/// From the isentropic tables: p/p₀ is 0.5283 at Mach 1, 0.8430 at Mach 0.5 and 0.6560 at Mach 0.8.
#[test]
fn the_sonic_pressure_coefficient_is_that_of_the_isentropic_tables() {
    for (mach, ratio) in [(0.5, 0.8430), (0.8, 0.6560), (1.0, 0.5283)] {
        let expected = (0.5283 / ratio - 1.0) / (0.7 * mach * mach);
        assert!((stream(mach).sonic_cp() - expected).abs() < 1e-3, "{mach}");
    }
}

/// A normal shock at Mach 2 leaves 0.7209 of the total pressure.
#[test]
fn the_state_behind_a_normal_shock_has_the_ratios_and_the_entropy_of_the_tables() {
    let mesh = samples::block(Shape::Triangle, 1);
    let cells = samples::cells(&mesh, |_| (8.0 / 3.0, [0.375, 0.0, 0.0], 4.5 / (GAMMA * 4.0)));
    let field = Field { mesh: &mesh, gamma: GAMMA, cells: &cells };
    let flow = Flow { field, more: Vec::new(), stream: Some(stream(2.0)) };
    let entropy = -0.7209_f64.ln();
    for (name, expected) in
        [("pressure", 4.5), ("cp", 1.25), ("temperature", 1.6875), ("entropy", entropy)]
    {
        let variable = Variable::from(name.to_owned());
        let shown = variable.units(flow.stream).show(flow.values(&variable, 1).unwrap()[0]);
        assert!((shown - expected).abs() < 1e-4, "{name}: {shown}");
    }
}

#[test]
fn a_rigid_rotation_has_twice_its_rate_as_vorticity_and_a_linear_density_an_even_schlieren() {
    for (mesh, up) in [(samples::ring(16), 1), (samples::wing(8, 3), 2)] {
        let cells = samples::cells(&mesh, |at| {
            let mut velocity = [-3.0 * at[up], 0.0, 0.0];
            velocity[up] = 3.0 * at[0];
            (30.0 + 3.0 * at[0] + 4.0 * at[up], velocity, 1.0)
        });
        let field = Field { mesh: &mesh, gamma: GAMMA, cells: &cells };
        let flow = Flow { field, more: Vec::new(), stream: Some(stream(0.5)) };
        for (variable, expected) in [(Variable::Vorticity, 12.0), (Variable::Schlieren, 10.0)] {
            let values = flow.values(&variable, up).unwrap();
            assert!(values.iter().all(|value| (value - expected).abs() < 1e-5), "{variable:?}");
        }
    }
}

#[test]
fn no_isoline_follows_the_round_off_ahead_of_a_shock() {
    let sheet =
        Sheet::new(&samples::block(Shape::Triangle, 20), &Plane::of_axes(1, 0.0), &EVERYWHERE);
    let mut random = fastrand::Rng::with_seed(6);
    let mach = |&[x, _]: &[f64; 2]| if x < 0.52 { 2.0 } else { 0.6 } + 1e-12 * (random.f64() - 0.5);
    let values: Vec<_> = sheet.points.iter().map(mach).collect();
    let counts = [2.0, 1.0, 0.6].map(|level| isolines(&sheet.polygons, &values, level, 1.4).len());
    assert_eq!(counts, [0, 1, 0]);
}

#[test]
fn streamlines_round_a_cylinder_keep_their_stream_function_and_run_with_the_flow() {
    let window = Bounds { min: [-1.5; 2], max: [1.5; 2] };
    let sheet = Sheet::new(&samples::ring(128), &Plane::of_axes(1, 0.0), &window);
    let velocity = |&[x, y]: &[f64; 2]| {
        let scale = 0.25 / (x * x + y * y).powi(2);
        (1.0 - scale * (x * x - y * y), -2.0 * scale * x * y)
    };
    let (u, v): (Vec<_>, Vec<_>) = sheet.points.iter().map(velocity).unzip();
    let lines = streamlines(&sheet.points, &sheet.polygons, [&u, &v], &window, 10);
    assert!((10..15).contains(&lines.len()), "{}", lines.len());
    let psi = |[x, y]: [f64; 2]| y * (1.0 - 0.25 / (x * x + y * y));
    for line in lines {
        assert!(line.iter().all(|&at| (psi(at) - psi(line[0])).abs() < 2e-3));
        assert!(line[0][0] < line[line.len() - 1][0]);
    }
}

#[test]
fn a_closed_eddy_gets_streamlines_that_go_round_once() {
    let window = Bounds { min: [0.0; 2], max: [1.0; 2] };
    let sheet = Sheet::new(&samples::block(Shape::Triangle, 4), &Plane::of_axes(1, 0.0), &window);
    let (u, v): (Vec<_>, Vec<_>) = sheet.points.iter().map(|&[x, y]| (0.5 - y, x - 0.5)).unzip();
    let lines = streamlines(&sheet.points, &sheet.polygons, [&u, &v], &window, 8);
    let distance = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    let inner: Vec<_> = lines.iter().filter(|line| distance(line[0], [0.5; 2]) < 0.3).collect();
    assert!(!inner.is_empty());
    assert!(inner.iter().all(|line| distance(line[0], line[line.len() - 1]) < 0.005));
}
