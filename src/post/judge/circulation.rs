//! Lift on a smooth body in inviscid flow.
//!
//! Only a sharp edge fixes the circulation (Kutta's condition). Without one, the Euler equations
//! have a solution for any lift, and the mesh chooses among them.

use super::Flow;
use crate::Warning;
use crate::mesh::grid::difference;
use crate::physics::scalar::{array, dot};

/// A wall has an edge where the cosine between neighbouring faces is below this.
const SMOOTH: f64 = 0.8;

/// Less lift than this for each unit of wall is negligible. It is a cylinder's Cl of 0.03.
const NEGLIGIBLE: f64 = 0.005;

pub(super) fn judge<const D: usize, const N: usize>(flow: &Flow<D, N>, cl: f64) -> Option<Warning> {
    let (scheme, grid) = (flow.scheme, &*flow.scheme.grid);
    if D == 3 || scheme.is_viscous() || scheme.settings.flow.mach >= 1.0 {
        return None;
    }
    let counts =
        |&(_, boundary): &(usize, usize)| scheme.settings.forces.boundaries.contains(&boundary);
    let faces: Vec<_> = grid.boundary_faces().filter(counts).map(|(face, _)| face).collect();
    let perimeter: f64 = faces.iter().map(|&face| grid.faces[face].area).sum();
    let end = |index: usize, sign: f64| {
        let face = &grid.faces[index];
        let along = [-face.normal[1], face.normal[0]];
        array::<f64, D>(|i| grid.face_centroids[index][i] + 0.5 * sign * face.area * along[i])
    };
    // An open wall, like a sharp one, has a face that nothing follows smoothly.
    let runs_on = |&face: &usize| {
        let (own, tip) = (&grid.faces[face], end(face, 1.0));
        faces.iter().any(|&next| {
            let gap = difference(&end(next, -1.0), &tip);
            dot(&gap, &gap) < (1e-3 * own.area).powi(2)
                && dot(&own.normal, &grid.faces[next].normal) > SMOOTH
        })
    };
    (cl.abs() > flow.coefficient(NEGLIGIBLE * perimeter) && faces.iter().all(runs_on)).then(|| {
        Warning::coded(
            "arbitrary-lift",
            format!("the Cl of {cl:.3} is an accident of the mesh: the body has no sharp edge to fix its circulation in inviscid flow"),
            "use a mirror-symmetric mesh or a plane of symmetry, sharpen the trailing edge, or give flow.reynolds",
        )
    })
}
