//! A steady wake that a real flow would not keep.
//!
//! Newton finds a steady solution whether it is stable or not. A wake sheds vortices once its
//! reversed flow carries disturbances back to the body faster than viscosity damps them. The
//! measure of that is the Reynolds number of the reversed flow, on its speed and on its length
//! behind the walls. A bubble that closes on a wall has no such length.

use super::Flow;
use crate::Warning;
use crate::assemble::Scheme;
use crate::physics::boundary::BoundaryKind;
use crate::physics::scalar::{array, dot};
use crate::physics::state::State;

/// The Reynolds number of the reversed flow at which a plane wake sheds: a cylinder's at Re 47.
const PLANE_ONSET: f64 = 15.0;
/// The same for the wake of a finite body: a sphere's near Re 270.
const ROUND_ONSET: f64 = 150.0;
/// Reversed flow with less than this part of the free stream's mass flux lets disturbances wash
/// away. A cylinder's has 0.12 when it starts to shed.
const LEAST_BACKFLOW: f64 = 0.1;
/// Walls are extruded if their normals' mean square along some direction is below this.
const EXTRUDED: f64 = 1e-6;

/// Connected cells of reversed flow.
struct Bubble {
    /// The greatest speed upstream, behind the walls.
    speed: f64,
    density: f64,
    /// On that speed and the length behind the walls.
    reynolds: f64,
}

/// Warns if the wake of a viscous `state` would shed vortices. The state need not have converged.
pub(crate) fn unsteady_wake<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
) -> Option<Warning> {
    // In a supersonic stream the wake closes in a neck, through which nothing travels back.
    // And a closed domain has no stream, and so no wake.
    if !scheme.is_viscous() || scheme.settings.flow.mach >= 1.0 || scheme.is_closed {
        return None;
    }
    let flow = Flow { scheme, state };
    let bubbles = reversed_regions(&flow).into_iter().filter_map(|cells| measure(&flow, &cells));
    let Bubble { speed, reynolds, .. } = bubbles
        .filter(|bubble| bubble.density * bubble.speed > LEAST_BACKFLOW)
        .max_by(|a, b| a.reynolds.total_cmp(&b.reynolds))?;
    let onset = if is_plane(&flow) { PLANE_ONSET } else { ROUND_ONSET };
    (reynolds > onset).then(|| {
        Warning::coded(
            "probably-unsteady",
            format!(
                "the real flow probably sheds vortices: the wake flows back at {:.0}% of the free \
                 stream's speed, with a Reynolds number of {reynolds:.0} on that speed and its \
                 length, and such wakes are unstable above about {onset}",
                100.0 * speed
            ),
            "the steady forces are not the mean ones, which need a time-accurate solve with [time]: for a \
             steady flow, lower flow.reynolds or flow.alpha",
        )
    })
}

fn reversed_regions<const D: usize, const N: usize>(flow: &Flow<D, N>) -> Vec<Vec<usize>> {
    let grid = &*flow.scheme.grid;
    let is_reversed = |cell| flow.downstream(&flow.cell(cell).velocity) < 0.0;
    let mut waiting: Vec<_> = (0..grid.cells.len()).map(is_reversed).collect();
    let mut take = |cell: &usize| std::mem::take(&mut waiting[*cell]);
    let mut regions = Vec::new();
    for first in 0..grid.cells.len() {
        if take(&first) {
            let (mut region, mut visited) = (vec![first], 0);
            while let Some(&cell) = region.get(visited) {
                region.extend(grid.neighbours(cell).filter(&mut take));
                visited += 1;
            }
            regions.push(region);
        }
    }
    regions
}

/// The part of a region that lies behind every wall that it touches, if there is any.
fn measure<const D: usize, const N: usize>(flow: &Flow<D, N>, cells: &[usize]) -> Option<Bubble> {
    let (grid, model) = (&*flow.scheme.grid, &flow.scheme.model);
    let station = |&cell: &usize| flow.downstream(&grid.cells[cell].centroid);
    let faces = cells.iter().flat_map(|&cell| flow.faces_of(cell));
    let walls = faces.filter(|&face| flow.is_on(face, BoundaryKind::is_wall));
    let tail = walls.map(|face| flow.station(face)).reduce(f64::max);
    let start = tail.or_else(|| cells.iter().map(station).reduce(f64::min))?;
    let length = cells.iter().map(station).reduce(f64::max)? - start;

    let behind = cells.iter().filter(|cell| station(cell) > start).map(|&cell| flow.cell(cell));
    let fastest = behind
        .min_by(|a, b| flow.downstream(&a.velocity).total_cmp(&flow.downstream(&b.velocity)))?;
    let (speed, density) = (-flow.downstream(&fastest.velocity), fastest.density);
    let viscosity = |&cell: &usize| {
        flow.scheme
            .settings
            .flow
            .equations
            .diffusing(&model.fluid(&State::<f64, D, N>(flow.state[cell])))
            .viscosity
    };
    let viscosity = match flow.scheme.settings.flow.is_turbulent {
        true => cells.iter().map(viscosity).fold(0.0, f64::max),
        false => model.transport?.viscosity(model.gas.temperature(&fastest)),
    };
    Some(Bubble { speed, density, reynolds: density * speed * length / viscosity })
}

/// Whether the no-slip walls are a plane section, extruded up to a flat boundary.
fn is_plane<const D: usize, const N: usize>(flow: &Flow<D, N>) -> bool {
    let grid = &*flow.scheme.grid;
    let faces = grid.boundary_faces().map(|(face, _)| face);
    let (walls, others): (Vec<_>, Vec<_>) =
        faces.partition(|&face| flow.is_on(face, BoundaryKind::is_no_slip));
    // The walls' Σ area · n nᵀ, which is nothing along the direction of an extrusion.
    let (mut spread, mut area) = ([[0.0; D]; D], 0.0);
    for wall in walls.into_iter().map(|face| &grid.faces[face]) {
        spread = array(|i| array(|j| spread[i][j] + wall.area * wall.normal[i] * wall.normal[j]));
        area += wall.area;
    }
    let is_span = |span: &[f64; D]| dot(span, &spread.map(|row| dot(&row, span))) < EXTRUDED * area;
    D == 2 && !flow.scheme.settings.flow.is_axisymmetric
        || D == 3 && others.into_iter().any(|face| is_span(&grid.faces[face].normal))
}
