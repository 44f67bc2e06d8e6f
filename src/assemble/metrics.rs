//! What the scheme needs of the grid's shape, worked out once, and the weight of each equation.
//!
//! Diffusion across a thin cell can be thousands of times faster than sound. Unweighted, the faces of
//! such cells would fill the residual with the round-off of single-precision vectors, and the line
//! search with changes that do no harm.

use super::settings::{Order, Settings};
use crate::machine::parallel;
use crate::machine::simd::prefetch_stream;
use crate::mesh::grid::{Cell, Grid, Stencil, View, identity};
use crate::physics::boundary::BoundaryKind;
use crate::physics::model::Scales;
use crate::physics::scalar::Scalar;
use crate::scheme::reach::Reach;
use crate::scheme::{floor, penalty};
use crate::support::chain::Stage;
use crate::support::lens::{Lens, Table};

const REACHES: Table = Table(13);
const CLOSENESS: Table = Table(14);
const FLOORS: Table = Table(15);
const WARPS: Table = Table(16);

/// A list is empty where the flow does not need it. What changes the solution is in double precision, or
/// rounding would show in the differences of forces between nearby meshes.
pub(super) struct Metrics<const D: usize> {
    /// At second order.
    pub stencil: Option<Stencil<D>>,
    /// For each side, `reach_parts` numbers. A boundary face has its one side twice, here and in `closeness`.
    reaches: Vec<f64>,
    reach_parts: usize,
    /// In viscous flow: the rows of [`Grid::warp_corrections`].
    warp_corrections: Vec<[[f64; D]; D]>,
    /// With the strong τᵈ: see [`penalty::closeness`].
    closeness: Vec<[f64; 3]>,
    /// In viscous flow: the floor on τ of each face.
    floors: Vec<f64>,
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
    pub fn new(grid: &Grid<D>, settings: &Settings, scales: Scales) -> Self {
        let is_strong = has_strong_penalty(grid, settings);
        let (reynolds, speed) = (settings.flow.reynolds, scales.wave_speed);
        let (is_viscous, is_second) = (reynolds.is_some(), settings.order == Order::Second);
        let faces = |wanted: bool| if wanted { grid.faces.len() } else { 0 };
        let viscosity = reynolds.map_or(0.0, f64::recip);
        let roundness = parallel::collect(grid.cells.len(), |cell| grid.plain().roundness(cell));
        let is_mirror = |boundary| settings.condition(boundary).kind == BoundaryKind::Symmetry;
        let true_side =
            |side: usize| (side & !usize::from(grid.faces[side / 2].right().is_none())) as u32;
        let count = Reach::<f64>::count(is_viscous, settings.flow.equations.is_turbulent);
        let mut reaches = vec![0.0; 2 * faces(is_second) * count];
        parallel::split_rows(&mut reaches, count, |sides, piece| {
            for (side, parts) in sides.zip(piece.chunks_mut(count)) {
                let roundness = roundness[grid.faces[side / 2].cells()[side % 2]];
                parts.copy_from_slice(
                    &reach(grid.plain(), settings, true_side(side), roundness).parts()[..count],
                );
            }
        });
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
        let stiffness = |(cell, &roundness): (&Cell<D>, &f64)| {
            (speed + viscosity * cell.surface / cell.volume)
                / (scales.velocity * (2.0 * roundness).min(1.0))
        };
        Self {
            stencil: is_second
                .then(|| Stencil::new(grid, settings.flow.equations.is_turbulent, is_mirror)),
            reaches,
            reach_parts: count,
            warp_corrections: if is_viscous { grid.warp_corrections() } else { Vec::new() },
            closeness: parallel::collect(2 * faces(is_viscous && is_strong), |side| {
                penalty::closeness(
                    grid.plain(),
                    true_side(side),
                    (is_second, settings.flow.equations.is_turbulent),
                )
            }),
            floors: parallel::collect(faces(is_viscous), |face| {
                floor::viscous(
                    grid.plain(),
                    face,
                    (viscosity, settings.flow.equations.is_turbulent),
                    scales.velocity,
                )
            }),
            divisors: grid.cells.iter().map(divisor).collect(),
            global_weights: parallel::collect(faces(is_viscous), weight),
            stiffness: grid.cells.iter().zip(&roundness).map(stiffness).fold(0.0, f64::max),
        }
    }

    #[inline(always)]
    pub fn reach<L: Lens>(&self, lens: &L, side: usize) -> Reach<L::Number> {
        let (count, parts) = (self.reach_parts, &self.reaches);
        Reach::from_parts(
            count,
            #[inline(always)]
            |k| lens.see(REACHES, side * count + k, parts[side * count + k]),
        )
    }

    /// Asks for the numbers of the faces some way after this one.
    #[inline(always)]
    pub fn prefetch(&self, face: usize) {
        let reaches = self.reaches.get(2 * face * self.reach_parts);
        reaches.into_iter().for_each(prefetch_stream::<_, false>);
        self.closeness
            .as_chunks::<2>()
            .0
            .get(face)
            .into_iter()
            .for_each(prefetch_stream::<_, false>);
    }

    pub fn has_closeness(&self) -> bool {
        !self.closeness.is_empty()
    }

    #[inline(always)]
    pub fn closeness<L: Lens>(&self, lens: &L, side: usize) -> [L::Number; 3] {
        lens.row(CLOSENESS, side, &self.closeness[side])
    }

    #[inline(always)]
    pub fn floor<L: Lens>(&self, lens: &L, face: usize) -> Option<L::Number> {
        self.floors.get(face).map(|&floor| lens.see(FLOORS, face, floor))
    }

    /// Faces that are flat get warped as soon as their nodes move.
    #[inline(always)]
    pub fn warp_correction<L: Lens>(&self, lens: &L, cell: usize) -> Option<[[L::Number; D]; D]> {
        let rows = self.warp_corrections.get(cell).copied().or((L::MOVES && D == 3).then(identity));
        rows.map(|rows| lens.rows(WARPS, cell, &rows))
    }

    /// How they follow from the `grid`. The weights are left out: they multiply equations that hold.
    pub fn stages<'a>(
        &'a self,
        grid: &'a Grid<D>,
        settings: &'a Settings,
        scales: Scales,
    ) -> Vec<Stage<'a>> {
        let cells = Stage::new(grid.cells.len(), |cell, visit| {
            let sides = grid.sides.of(cell);
            if self.stencil.is_some() {
                visit(&|lens, out| {
                    let roundness = grid.through(lens).roundness(cell);
                    for &side in sides {
                        let reach = reach(grid.through(lens), settings, side, roundness);
                        out.row(REACHES, side as usize, &reach.parts()[..self.reach_parts]);
                    }
                });
            }
            if self.has_closeness() {
                visit(&|lens, out| {
                    for &side in sides {
                        let scheme = (self.stencil.is_some(), settings.flow.equations.is_turbulent);
                        let near = penalty::closeness(grid.through(lens), side, scheme);
                        out.row(CLOSENESS, side as usize, &near);
                    }
                });
            }
            if D == 3 && !self.floors.is_empty() && sides.len() > 4 {
                visit(&|lens, out| {
                    out.row(WARPS, cell, grid.through(lens).warp_correction(cell).as_flattened());
                });
            }
        });
        let flow =
            (settings.flow.reynolds.map_or(0.0, f64::recip), settings.flow.equations.is_turbulent);
        let faces = Stage::new(self.floors.len(), move |face, visit| {
            visit(&|lens, out| {
                let floor = floor::viscous(grid.through(lens), face, flow, scales.velocity);
                out.row(FLOORS, face, &[floor]);
            });
        });
        [cells, faces].into_iter().chain(self.stencil.as_ref().map(|it| it.stage(grid))).collect()
    }
}

fn reach<G: Scalar, const D: usize>(
    view: View<impl Lens<Number = G>, D>,
    settings: &Settings,
    side: u32,
    roundness: G,
) -> Reach<G> {
    let (index, flow) = (side as usize / 2, &settings.flow);
    let face = &view.grid.faces[index];
    let is_open = face.boundary().is_some_and(|it| settings.condition(it).kind.is_open());
    let cell = face.cells()[side as usize % 2];
    let sizes = [view.area(index), view.areas(cell).sum(), view.volume(cell), roundness];
    Reach::new::<D>(sizes, (flow.reynolds, flow.equations.is_turbulent), is_open)
}

/// Whether τᵈ is of order 1/h. Second order and scalars need that, and so does an agglomerated cell,
/// whose gradient holds few of its many traces.
pub(super) fn has_strong_penalty<const D: usize>(grid: &Grid<D>, settings: &Settings) -> bool {
    settings.order == Order::Second
        || grid.agglomerated
        || !settings.flow.equations.scalars.is_empty()
}
