//! A flow, carried from one mesh to another as a start.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::solution::{Clock, FlowState};
use crate::machine::parallel;
use crate::mesh::grid::{Grid, Stencil, difference};
use crate::mesh::{FaceId, Mesh};
use crate::physics::gas::{Conserved, Gas, Primitive, resized};
use crate::physics::scalar::dot;

/// The cells' states on the mesh `to`, from those on `from`, which has as many dimensions. Each is linear
/// about the nearest centroid, within the range of the neighbours there. `walls` are those of `to` that
/// have boundary layers.
pub(crate) fn interpolate(
    state: &FlowState,
    [from, to]: [&Mesh; 2],
    walls: &[FaceId],
) -> FlowState {
    let mut points = to.cell_centroids();
    follow_walls(&mut points, [from, to], walls);
    match to.dimension() {
        2 => at_points::<2>(state, from, &points),
        _ => at_points::<3>(state, from, &points),
    }
}

/// Two meshes of a curved wall lie apart by many times the height of its thinnest cells. So each point
/// moves with the nearest point of the `walls`, from the one mesh's boundary to the other's.
fn follow_walls(points: &mut [[f64; 3]], [from, to]: [&Mesh; 2], walls: &[FaceId]) {
    if walls.is_empty() {
        return;
    }
    let heights = to.ways_from(walls, &[], points);
    let feet = Vec::from_iter(
        points.iter().zip(&heights).map(|(point, height)| difference(point, height)),
    );
    let gaps = from.ways_from(&from.faces_by_boundary().concat(), &[], &feet);
    points.iter_mut().zip(gaps).for_each(|(point, gap)| *point = difference(point, &gap));
}

fn at_points<const D: usize>(state: &FlowState, from: &Mesh, points: &[[f64; 3]]) -> FlowState {
    let (gas, (grid, numbering)) = (Gas { gamma: state.gamma }, Grid::<D>::new(from, 1.0, &[]));
    let stencil = Stencil::new(&grid, false, |_| false);
    let centroids =
        grid.cells.iter().enumerate().map(|(index, cell)| GeomWithData::new(cell.centroid, index));
    let tree = RTree::bulk_load(centroids.collect());
    let homes = parallel::collect(points.len(), |index| {
        tree.nearest_neighbor(resized(&points[index])).map_or(0, |found| found.data)
    });
    // `values` are in the mesh's order.
    let carried = |values: &[f64]| {
        parallel::collect(points.len(), |index| {
            let (home, value) =
                (homes[index], |cell: usize| values[numbering.cells[cell] as usize]);
            let offset = difference(&resized(&points[index]), &grid.cells[home].centroid);
            let (mut sum, mut least, mut most) = (value(home), value(home), value(home));
            for term in stencil.terms.of(home) {
                let other = value(term.other as usize);
                sum += (other - value(home)) * dot(&term.weight, &offset);
                (least, most) = (least.min(other), most.max(other));
            }
            sum.max(least).min(most)
        })
    };
    let primitive = |row: &[f64], k: usize| {
        let Primitive { density, velocity, pressure } =
            gas.primitive(&Conserved::<f64, D>::from_fn(|k| row[k]));
        Conserved { density, momentum: velocity, energy: pressure }.get(k)
    };
    let columns = (0..D + 2)
        .map(|k| carried(&Vec::from_iter(state.cells.chunks(D + 2).map(|row| primitive(row, k)))));
    let columns = Vec::from_iter(columns);
    let cells = (0..points.len()).flat_map(|index| {
        let conserved = gas.conserved(&Primitive::<f64, D>::from_fn(|k| columns[k][index]));
        (0..D + 2).map(move |k| conserved.get(k))
    });
    FlowState {
        cells: cells.collect(),
        traces: Vec::new(),
        scalars: state
            .scalars
            .iter()
            .map(|(name, values)| (name.clone(), carried(values)))
            .collect(),
        clock: state.clock.as_ref().map(|clock| Clock {
            cells: Vec::new(),
            rows: clock.rows.clone(),
            ..*clock
        }),
        ..*state
    }
}
