//! What the scheme needs of the grid's shape, worked out once, and the weight of each equation.
//!
//! Diffusion across a thin cell can be thousands of times faster than sound. Unweighted, the faces of
//! such cells would fill the residual with the round-off of single-precision vectors, and the line
//! search with changes that do no harm.

use super::settings::{Order, Settings};
use crate::machine::parallel;
use crate::mesh::grid::{Cell, Grid, Stencil};
use crate::physics::boundary::BoundaryKind;
use crate::physics::model::Scales;
use crate::scheme::reach::Reach;
use crate::scheme::{floor, penalty};

/// A list is empty where the flow does not need it.
pub(super) struct Metrics<const D: usize> {
    /// At second order.
    pub stencil: Option<Stencil<D>>,
    pub reaches: Vec<[Reach; 2]>,
    /// In viscous flow: the rows of [`Grid::warp_corrections`].
    pub warp_corrections: Vec<[[f64; D]; D]>,
    /// With the strong τᵈ: see [`penalty::closeness`].
    pub closeness: Vec<[[f32; 2]; 2]>,
    /// In viscous flow: the floor on τ of each face.
    pub floors: Vec<f64>,
    /// In axisymmetric flow: each face's distance from the axis.
    pub radii: Vec<f64>,
    /// What each local equation is divided by: the cell's surface, and more where the strong τᵈ is
    /// faster than the waves.
    pub divisors: Vec<f64>,
    /// In viscous flow, the factor on each global equation: the speed of the waves over that of
    /// waves and diffusion together.
    pub global_weights: Vec<f32>,
    /// The largest ratio, in any cell, of the fastest rate in its equations to the rate at which the
    /// flow passes along it.
    pub stiffness: f64,
}

impl<const D: usize> Metrics<D> {
    pub fn new(grid: &Grid<D>, settings: &Settings, scales: Scales, is_strong: bool) -> Self {
        let (reynolds, speed) = (settings.flow.reynolds, scales.wave_speed);
        let (is_viscous, is_second) = (reynolds.is_some(), settings.order == Order::Second);
        let faces = |wanted: bool| if wanted { grid.faces.len() } else { 0 };
        let viscosity = reynolds.map_or(0.0, f64::recip);
        let roundness = parallel::collect(grid.cells.len(), |cell| {
            (2.0 * grid.roundness(cell)).min(1.0) as f32
        });
        let is_mirror = |boundary| settings.condition(boundary).kind == BoundaryKind::Symmetry;
        let reaches = |index: usize| {
            let face = &grid.faces[index];
            let is_open = face.boundary().is_some_and(|it| settings.condition(it).kind.is_open());
            face.cells().map(|cell| {
                Reach::new::<D>(
                    face.area,
                    &grid.cells[cell],
                    roundness[cell],
                    (reynolds, settings.flow.is_turbulent),
                    is_open,
                )
            })
        };
        let held = if is_strong { viscosity / speed } else { 0.0 };
        let divisor = |cell: &Cell<D>| {
            settings.flow.girth(&cell.centroid)
                * cell.surface
                * (1.0 + 0.25 * held * cell.surface / cell.volume)
        };
        let weight = |face: usize| {
            let cells = grid.faces[face].cells().map(|cell| &grid.cells[cell]);
            let closeness: f64 = cells.iter().map(|cell| 0.5 * cell.surface / cell.volume).sum();
            (speed / (speed + closeness * viscosity)) as f32
        };
        let stiffness = |(cell, &roundness): (&Cell<D>, &f32)| {
            (speed + viscosity * cell.surface / cell.volume)
                / (scales.velocity * f64::from(roundness))
        };
        Self {
            stencil: is_second.then(|| Stencil::new(grid, settings.flow.is_turbulent, is_mirror)),
            reaches: parallel::collect(faces(is_second), reaches),
            warp_corrections: if is_viscous { grid.warp_corrections() } else { Vec::new() },
            closeness: parallel::collect(faces(is_viscous && is_strong), |face| {
                penalty::closeness(grid, face, is_second)
            }),
            floors: parallel::collect(faces(is_viscous), |face| {
                floor::viscous(grid, face, viscosity, scales.velocity)
            }),
            radii: parallel::collect(faces(settings.flow.is_axisymmetric), |face| {
                grid.face_centroids[face][1].max(0.0)
            }),
            divisors: grid.cells.iter().map(divisor).collect(),
            global_weights: parallel::collect(faces(is_viscous), weight),
            stiffness: grid.cells.iter().zip(&roundness).map(stiffness).fold(0.0, f64::max),
        }
    }
}
