//! States to start from: cold, or from a coarser grid.

use super::layer::Layer;
use crate::assemble::Scheme;
use crate::machine::parallel;
use crate::physics::boundary::BoundaryKind;
use crate::physics::gas::{Primitive, resized};
use crate::physics::scalar::{array, dot};
use crate::physics::state::State;
use crate::support::graph::Groups;

/// The sweeps that smooth away the steps between agglomerated cells.
const SMOOTHING_SWEEPS: usize = 2;

/// The case's initial state. If a steady flow has none, uniform flow that comes to rest at no-slip walls.
pub(crate) fn cold_start<const D: usize, const N: usize>(scheme: &Scheme<D, N>) -> Vec<[f64; N]> {
    let (settings, mut cells) =
        (&*scheme.settings, vec![scheme.uniform().0; scheme.grid.cells.len()]);
    if settings.initial.is_given() || settings.time.is_some() {
        parallel::update(&mut cells, |cell, state| {
            let site =
                settings.site(resized(&scheme.position(cell).map(|x| x * settings.flow.length)));
            *state =
                scheme.with_primitive(state, &settings.initial.at(&site, &scheme.primitive(state)));
        });
        return with_traces(scheme, cells);
    }
    with_traces(scheme, with_boundary_layers(scheme, along_inlets(scheme, cells), None))
}

/// With no far field the free stream has no direction of its own, and might run into an outlet. So each
/// of the `cells` is turned the way of the nearest inlet.
fn along_inlets<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    mut cells: Vec<[f64; N]>,
) -> Vec<[f64; N]> {
    let (grid, conditions) = (&*scheme.grid, &scheme.settings.conditions);
    if conditions
        .iter()
        .any(|it| it.drives && !it.kind.is_closed() && it.kind != BoundaryKind::Open)
    {
        return cells;
    }
    let is_inlet = |&(_, boundary): &(usize, usize)| {
        conditions[boundary].drives && conditions[boundary].kind.is_open()
    };
    let nearest = grid
        .nearest_walls(grid.boundary_faces().filter(is_inlet).map(|(face, _)| face), f64::INFINITY);
    parallel::update(&mut cells, |cell, state| {
        let (Some((_, inlet)), own) = (nearest[cell], scheme.primitive(state)) else { return };
        let entering =
            Primitive { velocity: grid.faces[inlet].normal.map(|component| -component), ..own };
        let Some(trace) = scheme.wanted_trace(inlet, &scheme.with_primitive(state, &entering))
        else {
            return;
        };
        let way = scheme.primitive(&trace).velocity;
        let speed = dot(&way, &way).sqrt().max(f64::MIN_POSITIVE);
        *state = scheme.with_primitive(
            state,
            &Primitive { velocity: way.map(|component| component / speed), ..own },
        );
    });
    cells
}

/// Slows the `cells` near no-slip walls, over about a boundary layer's thickness. If they come from
/// the means of `groups`, those have been slowed already.
fn with_boundary_layers<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    mut cells: Vec<[f64; N]>,
    groups: Option<&Groups>,
) -> Vec<[f64; N]> {
    let (grid, settings) = (&*scheme.grid, &*scheme.settings);
    let Some(reynolds) = settings.flow.reynolds else {
        return cells;
    };
    let layer = Layer::new(reynolds, settings.flow.equations.is_turbulent);
    let walls = grid
        .boundary_faces()
        .filter(|&(_, boundary)| settings.conditions[boundary].kind.is_no_slip());
    let distances = grid.nearest_walls(walls.map(|(face, _)| face), layer.reach());
    let distance = |cell: usize| {
        let rough = distances[cell].map_or(f64::INFINITY, |(distance, _)| distance);
        grid.plain()
            .wall_distance(cell)
            .filter(|_| settings.flow.equations.is_turbulent)
            .unwrap_or(rough)
    };
    let profile = |cell: usize| layer.speed(distance(cell));
    let means = groups.map(|groups| {
        let mean = |group: usize| {
            let members = || groups.members.of(group).iter().map(|&cell| cell as usize);
            let volume: f64 = members().map(|cell| grid.cells[cell].volume).sum();
            members().map(|cell| profile(cell) * grid.cells[cell].volume).sum::<f64>() / volume
        };
        (groups, parallel::collect(groups.members.len(), mean))
    });
    parallel::update(&mut cells, |cell, state| {
        let mean = means.as_ref().map_or(1.0, |(groups, means)| means[groups.of[cell] as usize]);
        let (part, w) = (profile(cell) / mean, scheme.primitive(state));
        if let Some(eddies) = layer.eddies(distance(cell)).filter(|_| settings.flow.is_turbulent) {
            state[N - 1] = state[N - 1].max(w.density * eddies);
        }
        let nearest = distances[cell].filter(|_| part < 1.0);
        let Some(wall) = nearest.and_then(|(_, wall)| scheme.wanted_trace(wall, state)) else {
            return;
        };
        // The temperature follows the velocity, as in Crocco's relation.
        let (at_wall, between) =
            (scheme.primitive(&wall), |wall: f64, own: f64| wall + part * (own - wall));
        let density =
            w.pressure / between(at_wall.pressure / at_wall.density, w.pressure / w.density);
        let velocity = array(|i| between(at_wall.velocity[i], w.velocity[i]));
        *state = scheme.with_primitive(state, &Primitive { density, velocity, ..w });
    });
    cells
}

/// The state of a grid's agglomerated cells, spread over its own and smoothed. Unless it
/// `has_layers` at its walls, they are added.
pub(super) fn from_coarse<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    groups: &Groups,
    coarse: &[[f64; N]],
    has_layers: bool,
) -> Vec<[f64; N]> {
    let grid = &*scheme.grid;
    let cells = groups.of.iter().map(|&group| coarse[group as usize]).collect();
    let mut cells =
        if has_layers { with_boundary_layers(scheme, cells, Some(groups)) } else { cells };
    for _ in 0..SMOOTHING_SWEEPS {
        let smoothed = |cell: usize| {
            let mut sum = cells[cell];
            for (face, other) in grid.sides.of(cell).iter().map(|&side| grid.across(side)) {
                let (share, other) = (
                    0.7 * grid.faces[face].area / grid.cells[cell].surface,
                    cells[other.unwrap_or(cell)],
                );
                sum = array(|k| sum[k] + share * (other[k] - cells[cell][k]));
            }
            sum
        };
        cells = parallel::collect(cells.len(), smoothed);
    }
    with_traces(scheme, if has_layers { cells } else { with_boundary_layers(scheme, cells, None) })
}

/// Adds traces to the cells' states: their mean, or what a boundary asks for.
pub(super) fn with_traces<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    mut state: Vec<[f64; N]>,
) -> Vec<[f64; N]> {
    let grid = &*scheme.grid;
    state.reserve_exact(grid.faces.len());
    state.resize(scheme.unknowns(), [0.0; N]);
    let (cells, traces) = state.split_at_mut(grid.cells.len());
    parallel::update(traces, |index, trace| {
        let face = &grid.faces[index];
        let [left, mut right] = face.cells().map(|cell| cells[cell]);
        if let Some(motion) = grid.motion_across(2 * index as u32) {
            right = State(right).turned(&motion.turn).0;
        }
        *trace = match scheme.condition(index).map(|condition| condition.kind) {
            None | Some(BoundaryKind::FarField) => array(|k| 0.5 * (left[k] + right[k])),
            // The condition keeps the energy, which would start a fast stream with a huge pressure.
            Some(BoundaryKind::SlipWall | BoundaryKind::Symmetry) => {
                let inside = scheme.primitive(&left);
                let through = dot(&inside.velocity, &face.normal);
                let velocity = array(|i| inside.velocity[i] - through * face.normal[i]);
                scheme.with_primitive(&left, &Primitive { velocity, ..inside })
            }
            Some(_) => scheme.wanted_trace(index, &left).unwrap_or(left),
        };
    });
    state
}
