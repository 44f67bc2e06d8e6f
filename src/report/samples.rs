//! Small meshes with flows known in closed form, for the tests of output.

use std::f64::consts::TAU;

use serde_json::json;

use super::{Description, PlotSettings};
use crate::mesh::{Mesh, MeshBuilder, Neighbour, Shape};
use crate::post::solution::{FlowState, Solution, Step, Summary, WallFace};

pub(crate) const GAMMA: f64 = 1.4;
/// The name of every wall here, with all that HTML, XML, CSV or a path could take amiss.
pub(crate) const AWKWARD: &str = "=1+1,\"../<b>wall</b>\" & é";

/// Density, velocity and pressure.
type Primitive = (f64, [f64; 3], f64);

/// The unit square or cube, with `n` divisions a side.
pub(crate) fn block(shape: Shape, n: usize) -> Mesh {
    // Corners 0 to 7 of each box are in VTK's order, and 8 is its centre.
    let cells: &[&[usize]] = match shape {
        Shape::Triangle => &[&[0, 1, 2], &[0, 2, 3]],
        Shape::Quadrilateral => &[&[0, 1, 2, 3]],
        Shape::Hexahedron => &[&[0, 1, 2, 3, 4, 5, 6, 7]],
        Shape::Prism => &[&[0, 1, 2, 4, 5, 6], &[0, 2, 3, 4, 6, 7]],
        Shape::Tetrahedron => &[
            &[0, 1, 2, 6],
            &[0, 2, 3, 6],
            &[0, 3, 7, 6],
            &[0, 7, 4, 6],
            &[0, 4, 5, 6],
            &[0, 5, 1, 6],
        ],
        Shape::Pyramid => &[
            &[0, 1, 2, 3, 8],
            &[4, 5, 6, 7, 8],
            &[0, 1, 5, 4, 8],
            &[1, 2, 6, 5, 8],
            &[2, 3, 7, 6, 8],
            &[3, 0, 4, 7, 8],
        ],
    };
    let mut builder = MeshBuilder::new(shape.dimension());
    let side = n + 1;
    let place =
        |index: usize, side: usize| [index % side, index / side % side, index / side / side];
    for index in 0..side.pow(shape.dimension() as u32) {
        builder.add_node(place(index, side).map(|i| i as f64 / n as f64));
    }
    for index in 0..n.pow(shape.dimension() as u32) {
        let [i, j, k] = place(index, n);
        let base = [0, 1, side + 1, side].map(|offset| (i + side * (j + side * k) + offset) as u32);
        let mut corners = [base, base.map(|node| node + (side * side) as u32)].concat();
        if shape == Shape::Pyramid {
            corners.push(builder.add_node([i, j, k].map(|i| (i as f64 + 0.5) / n as f64)));
        }
        for cell in cells {
            builder
                .add_cell(shape, &cell.iter().map(|&corner| corners[corner]).collect::<Vec<_>>());
        }
    }
    builder.build().unwrap()
}

/// Quadrilaterals round a cylinder of diameter 1 at the origin, `n` to a turn.
pub(crate) fn ring(n: usize) -> Mesh {
    wrapped(n, 0, |radius, angle, _| [radius * angle.cos(), radius * angle.sin(), 0.0])
}

/// Hexahedra round a wing of elliptic section, with span 1.5 along y, its leading edge at
/// x = 0.5 y, and chord 1 − 0.3 y.
pub(crate) fn wing(n: usize, strips: usize) -> Mesh {
    wrapped(n, strips, |radius, angle, span| {
        let (y, chord) = (1.5 * span, 1.0 - 0.45 * span);
        [0.5 * y + chord * (0.5 + radius * angle.cos()), y, chord * (radius - 0.45) * angle.sin()]
    })
}

fn wrapped(n: usize, strips: usize, point: impl Fn(f64, f64, f64) -> [f64; 3]) -> Mesh {
    let layers = n / 4;
    let mut builder = MeshBuilder::new(if strips == 0 { 2 } else { 3 });
    let wall = builder.add_boundary(AWKWARD);
    let node = |i: usize, j: usize, k: usize| (i % n + n * (j + (layers + 1) * k)) as u32;
    for k in 0..=strips {
        for j in 0..=layers {
            for i in 0..n {
                let radius = 0.5 * 6_f64.powf(j as f64 / layers as f64);
                builder.add_node(point(
                    radius,
                    TAU * i as f64 / n as f64,
                    k as f64 / strips as f64,
                ));
            }
        }
    }
    for k in 0..strips.max(1) {
        for (i, j) in (0..n * layers).map(|index| (index % n, index / n)) {
            let side =
                |k| [node(i, j, k), node(i, j + 1, k), node(i + 1, j + 1, k), node(i + 1, j, k)];
            let (near, far) = (side(k), side(k + 1));
            let (shape, cell, face) = match strips {
                0 => (Shape::Quadrilateral, near.to_vec(), vec![near[0], near[3]]),
                _ => (
                    Shape::Hexahedron,
                    [near, far].concat(),
                    vec![near[0], near[3], far[3], far[0]],
                ),
            };
            builder.add_cell(shape, &cell);
            if j == 0 {
                builder.add_boundary_face(wall, &face);
            }
        }
    }
    builder.build().unwrap()
}

/// The conserved variables of a flow at the centroids.
pub(crate) fn cells(mesh: &Mesh, flow: impl Fn([f64; 3]) -> Primitive) -> Vec<f64> {
    let conserved = |cell| {
        let (rho, v, p) = flow(mesh.cell_geometry(cell).centroid);
        let energy = p / (GAMMA - 1.0) + 0.5 * rho * v.iter().map(|v| v * v).sum::<f64>();
        [&[rho], &v.map(|v| rho * v)[..mesh.dimension()], &[energy]].concat()
    };
    mesh.cell_ids().flat_map(conserved).collect()
}

/// The faces of the boundary named [`AWKWARD`], in inviscid flow.
pub(crate) fn walls(mesh: &Mesh, cp: impl Fn([f64; 3]) -> f64) -> Vec<WallFace> {
    let wall = |face| match mesh.face(face).right {
        Neighbour::Boundary(boundary) if mesh.boundary_names()[boundary] == AWKWARD => {
            let position = mesh.face_geometry(face).centroid;
            Some(WallFace {
                face,
                boundary,
                position,
                cp: cp(position),
                cf: None,
                heat_flux: None,
                area: 1.0,
                normal: [0.0; 3],
                y_plus: None,
                friction: None,
            })
        }
        _ => None,
    };
    mesh.face_ids().filter_map(wall).collect()
}

pub(crate) fn summary(converged: bool, cl: f64) -> Summary {
    let stop_reason = if converged { "tolerance" } else { "stalled" };
    let summary = json!({
        "converged": converged, "stop_reason": stop_reason, "cells": 100, "faces": 220,
        "newton_steps": 5, "krylov_iterations": 15, "residual": 1e-12, "cl": cl,
        "cd": 0.01 + 0.05 * cl * cl, "cm": -0.02 * cl, "min_density": 1.0, "min_pressure": 1.0,
        "seconds": 0.5,
    });
    serde_json::from_value(summary).unwrap()
}

/// A flow with density 9 + x, velocity (1, y, z) and pressure 9 − y; on the walls Cp is x + y + z.
pub(crate) fn solution(mesh: &Mesh) -> Solution {
    let step = |step: usize| Step {
        step,
        residual: 0.4_f64.powi(2_i32.pow(step as u32) - 1),
        cfl: if step < 5 { 5.0 } else { f64::INFINITY },
        step_length: 1.0,
        krylov_iterations: 3,
        cl: 0.1,
        cd: 0.01,
        seconds: 0.1 * step as f64,
        multigrid_cycles: 9,
        ..Step::default()
    };
    let state = FlowState {
        clock: None,
        dimension: mesh.dimension(),
        mach: 0.5,
        alpha: 1.25,
        gamma: GAMMA,
        cells: cells(mesh, |[x, y, z]| (9.0 + x, [1.0, y, z], 9.0 - y)),
        traces: (0..mesh.face_count() * (mesh.dimension() + 2)).map(|i| i as f64).collect(),
        scalars: Vec::new(),
    };
    Solution {
        derived: Vec::new(),
        gradients: Vec::new(),
        summary: summary(true, 0.1),
        history: (0..=5).map(step).collect(),
        surface: walls(mesh, |[x, y, z]| x + y + z),
        state,
        timings: Vec::new(),
    }
}

pub(crate) fn description(flux: &str, plots: PlotSettings) -> Description {
    let settings = [("flow.mach", "0.5"), ("scheme.flux", flux)];
    let settings = settings.map(|(key, value)| (key.to_owned(), value.to_owned())).into();
    Description { title: AWKWARD.into(), settings, lift_axis: 2, plots }
}
