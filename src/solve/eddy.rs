//! A symmetric start stays symmetric until round-off has grown, which takes hundreds of units of time.
//! An eddy in the wake lets a body shed vortices at once.

use crate::assemble::Scheme;
use crate::physics::gas::Primitive;
use crate::physics::scalar::dot;

/// The largest value of s(1 − s²)².
const PEAK: f64 = 0.286;

/// Adds the eddy to a state. It has no divergence, and lies just behind the walls that bear forces. Its
/// radius is their height.
pub(super) fn disturb<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &mut [[f64; N]],
) {
    let (grid, settings, up) = (&*scheme.grid, &*scheme.settings, scheme.settings.forces.lift_axis);
    let stream = scheme.model.free_stream.velocity;
    let in_stream =
        |point: &[f64; D]| [dot(point, &stream), point[up] * stream[0] - point[0] * stream[up]];
    let walls =
        grid.boundary_faces().filter(|(_, boundary)| settings.forces.boundaries.contains(boundary));
    let (mut end, mut low, mut high) = (f64::MIN, f64::MAX, f64::MIN);
    for [along, across] in walls.map(|(face, _)| in_stream(&grid.face_centroids[face])) {
        (end, low, high) = (end.max(along), low.min(across), high.max(across));
    }
    let radius = high - low;
    for (unknown, state) in state.iter_mut().enumerate().filter(|_| radius > 0.0) {
        let [along, across] = in_stream(&scheme.position(unknown));
        let (x, y) = ((along - end) / radius - 1.0, (across - 0.5 * (low + high)) / radius);
        let spin = settings.initial.disturbance / PEAK * (1.0 - x * x - y * y).max(0.0).powi(2);
        if spin > 0.0 {
            let Primitive { density, mut velocity, pressure } = scheme.primitive(state);
            velocity[0] -= spin * (y * stream[0] + x * stream[up]);
            velocity[up] += spin * (x * stream[0] - y * stream[up]);
            *state = scheme.with_primitive(state, &Primitive { density, velocity, pressure });
        }
    }
}
