//! Errors against an exact solution.

use crate::assemble::{Fields, Scheme};
use crate::machine::parallel;
use crate::physics::gas::Conserved;
use crate::physics::state::State;
use crate::physics::viscous::Mixed;
use crate::post::solution::Errors;

/// Density, momentum, energy, stress and heat flux, each padded with zeros.
type Quantities = [[f64; 9]; 5];

/// The relative L2 errors of the cells' values, if the flow has an exact solution. A quantity that
/// is exactly zero has its absolute error instead.
pub(crate) fn errors<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
    fields: &Fields<f64, D, N>,
) -> Option<Errors> {
    let exact = scheme.exact()?;
    let squares = |index: usize| {
        let cell = &scheme.grid.cells[index];
        let found = quantities(scheme, &State(state[index]), &fields.mixed(index));
        let wanted = quantities(scheme, &exact.state(&cell.centroid), &exact.mixed(&cell.centroid));
        std::array::from_fn(|q| {
            let pairs = found[q].iter().zip(&wanted[q]);
            pairs.fold([0.0; 2], |[error, size], (a, b)| {
                [error + (a - b).powi(2) * cell.volume, size + b * b * cell.volume]
            })
        })
    };
    let squares: Vec<[[f64; 2]; 5]> = parallel::collect(scheme.grid.cells.len(), squares);
    let error = |q: usize| {
        let [error, size] =
            [0, 1].map(|which| squares.iter().map(|cell| cell[q][which]).sum::<f64>());
        (if size > 0.0 { error / size } else { error }).sqrt()
    };
    let viscous = |q| scheme.is_viscous().then(|| error(q));
    Some(Errors {
        density: error(0),
        momentum: error(1),
        energy: error(2),
        stress: viscous(3),
        heat_flux: viscous(4),
    })
}

fn quantities<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &State<f64, D, N>,
    mixed: &Mixed<f64, D, N>,
) -> Quantities {
    let (Conserved { density, momentum, energy }, mut values) =
        (state.gas(), Quantities::default());
    (values[0][0], values[2][0]) = (density, energy);
    values[1][..D].copy_from_slice(&momentum);
    let fluid = scheme.settings.flow.equations.diffusing(&scheme.model.fluid(state));
    (0..D * D).for_each(|k| values[3][k] = fluid.viscosity * mixed.strain_rate(k / D, k % D));
    (0..D).for_each(|i| values[4][i] = fluid.conductivity * mixed.0[D][i]);
    values
}
