//! Small meshes with the shapes and boundary names of the real ones, which need only Rust.

use std::f64::consts::PI;

use crate::su2_mesh::{MeshFile, Su2Mesh};

/// Maps 0..1 onto itself, in steps that grow by the factor exp(`rate`) from the first to the last.
fn stretch(rate: f64, part: f64) -> f64 {
    (rate * part).exp_m1() / rate.exp_m1()
}

/// The ends of `steps` equal steps from 0 to 1, mapped by `place`.
fn spaced(steps: usize, place: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..=steps).map(|step| place(step as f64 / steps as f64)).collect()
}

/// Two lists of stations, of which the second starts where the first ends.
fn joined(first: &[f64], second: &[f64]) -> Vec<f64> {
    [first, &second[1..]].concat()
}

/// A NACA 0012 in triangles, with its far field at 20 chords.
pub fn aerofoil(cells: usize) -> String {
    format!("mesh = {{ generate = 'aerofoil', cells = {cells}, far_field = 20 }}")
}

/// A channel of height 1, with a 10° ramp from x = 0.5 to 1.5.
pub fn wedge() -> MeshFile {
    let (xs, ys) = (spaced(75, |part| 1.5 * part), spaced(50, |part| part));
    Su2Mesh::grid(&xs, &ys, ["inlet", "outlet", "lower", "upper"])
        .moved(|x, y| [x, y + (1.0 - y) * (x - 0.5).max(0.0) * 10_f64.to_radians().tan()])
        .saved()
}

/// The front half of a cylinder of diameter 1, with room for a bow shock above Mach 3.
pub fn blunt_body() -> MeshFile {
    let [around, out] = [60, 40].map(|steps| spaced(steps, |part| part));
    Su2Mesh::grid(&around, &out, ["far", "far", "wall", "far"])
        .bent([1.5 * PI, 0.5 * PI], 1.4)
        .saved()
}

/// A plate from x = 0 to 0.3048 behind a plane of symmetry, in cells of aspect ratio over 1,000.
pub fn flat_plate() -> MeshFile {
    let ahead = spaced(16, |part| -0.06 * stretch(3.0, 1.0 - part));
    let xs = joined(&ahead, &spaced(48, |part| 0.3048 * stretch(3.5, part)));
    let ys = spaced(64, |part| 0.03 * stretch(5.5, part));
    Su2Mesh::grid(&xs, &ys, ["inlet", "outlet", "wall", "farfield"])
        .split("wall", "symmetry")
        .saved()
}

/// A slice of 9° about a sphere of radius 1: prisms, with pyramids and tetrahedra along the axis.
pub fn sphere_slice() -> MeshFile {
    Su2Mesh::generated("generate = 'cylinder', cells = 6000, far_field = 15")
        .upper_half()
        .renamed("cylinder", |_, _| "wall")
        .moved(|x, y| [2.0 * x, 2.0 * y])
        .sliced(9_f64.to_radians(), ["symmetry_right", "symmetry_left"])
        .saved()
}

/// A NACA 0012 in triangles, over layers of quadrilaterals of aspect ratio over 100.
pub const HYBRID: &str = "mesh = { generate = 'aerofoil', cells = 10000, far_field = 20, \
                          wake_angle = 5, first_height = 1.5e-4, growth = 1.4 }";

/// The parabolic coordinates (u, v) of half a C-grid, where x = u² along the chord and the wake.
fn half_c_grid([chord, wake, out]: [usize; 3], [wake_rate, rate]: [f64; 2], far: f64) -> Su2Mesh {
    // Steps are a quarter of their mean at the nose, and about half of it at the tail.
    let wave = |waves: f64, part: f64| (waves * PI * part).sin() / (waves * PI);
    let on_wall = spaced(chord, |part| part - 0.65 * wave(2.0, part) - 0.1 * wave(1.0, part));
    let behind = spaced(wake, |part| 1.0 + (far.sqrt() - 1.0) * stretch(wake_rate, part));
    let vs = spaced(out, |part| far.sqrt() * stretch(rate, part));
    Su2Mesh::grid(&joined(&on_wall, &behind), &vs, ["wall", "farfield", "wall", "farfield"])
}

/// Wraps (u, v) round a symmetric section, whose half `thickness` is a function of u = √x.
///
/// The map is x + iy = (u + iv)², sheared so that v = 0 is the wall.
fn wrapped(u: f64, v: f64, thickness: impl Fn(f64) -> f64) -> [f64; 2] {
    // The shift is 0/0 at the nose, where it has a limit.
    let off_nose = u.max(1e-9);
    let shift = if u < 1.0 { 0.5 * thickness(off_nose) / off_nose } else { 0.0 };
    [u * u - v * (v + 2.0 * shift), 2.0 * u * (v + shift)]
}

/// A NACA 0012 with its far field at 500 chords. The wall's thin cells run on down the wake, where
/// their aspect ratio passes a million.
pub fn c_grid() -> MeshFile {
    let naca = |u: f64| {
        let x = u * u;
        0.6 * (0.2969 * u + x * (-0.1260 + x * (-0.3516 + x * (0.2843 - 0.1036 * x))))
    };
    half_c_grid([48, 20, 64], [9.0, 14.0], 500.0)
        .moved(|u, v| wrapped(u, v, naca))
        .mirrored(1)
        .renamed("wall", |_, _| "airfoil")
        .saved()
}

/// The ONERA M6 wing of `cases/onera-m6.geo` in hexahedra, with a tip that closes to an edge.
/// It is too coarse for accurate forces.
pub fn onera_wing() -> MeshFile {
    const SPAN: f64 = 1.47602;
    const TIP_CHORD: f64 = 0.56252;
    const BEZIER: [f64; 14] = [
        0.0, 0.014361, 0.016220, 0.097447, -0.112137, 0.238268, -0.131778, 0.171059, -0.021432,
        0.106280, 0.017023, 0.044079, 0.019593, 0.0,
    ];
    let section = |u: f64| {
        let mut heights = BEZIER.to_vec();
        while heights.len() > 1 {
            heights = heights.windows(2).map(|pair| pair[0] + u * (pair[1] - pair[0])).collect();
        }
        heights[0]
    };
    let on_wing = spaced(5, |part| SPAN * (1.0 - stretch(3.0, 1.0 - part)));
    let stations = joined(&on_wing, &spaced(4, |part| SPAN + 6.0 * stretch(7.0, part)));
    let layers = stations.len() - 1;
    half_c_grid([20, 4, 12], [5.5, 5.5], 12.0)
        .extruded(layers, layers as f64)
        .renamed_in_space(
            "ends",
            |[_, _, layer]| if layer == 0.0 { "symmetry" } else { "farfield" },
        )
        .renamed("wall", |_, _| "wing")
        .moved_in_space(|[u, v, layer]| {
            let y = stations[layer.round() as usize];
            let [x, z] = wrapped(u, v, |u| if y <= SPAN { section(u) } else { 0.0 });
            let chord = 1.0 + (TIP_CHORD - 1.0) * (y / SPAN).min(1.0);
            [y.min(SPAN) * (PI / 6.0).tan() + chord * x, y, chord * z]
        })
        .mirrored(2)
        .saved()
}

/// One side of a wing, swept by 30°, whose section normal to its leading edge is a 10° ramp.
///
/// At a normal Mach number of 2, its `panel`, of planform area 0.6, lies outside the Mach cones of
/// its root and tip.
pub fn swept_ramp() -> MeshFile {
    let (sin, cos) = 30_f64.to_radians().sin_cos();
    let slope = 10_f64.to_radians().tan() * cos;
    let xs = joined(&[-0.05, 0.0], &spaced(40, |part| part));
    let heights = spaced(20, |part| 0.8 * stretch(1.5, part));
    let on_wall =
        |[x, _, y]: [f64; 3]| if x > 0.4 && (2.0..3.0).contains(&y) { "panel" } else { "wing" };
    Su2Mesh::grid(&xs, &heights, ["farfield", "farfield", "wall", "farfield"])
        .extruded(16, 4.0)
        .renamed_in_space("wall", on_wall)
        .renamed_in_space("ends", |[_, _, y]| if y == 0.0 { "symmetry" } else { "farfield" })
        .moved_in_space(|[x, z, y]| [x + y * sin / cos, y, z + slope * x.max(0.0)])
        .saved()
}
