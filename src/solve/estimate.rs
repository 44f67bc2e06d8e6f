//! The errors of the forces, by Venditti and Darmofal (2002).
//!
//! A state U on the halved mesh leaves a residual R, so the force there is J(U) + λ·R(U), with the
//! adjoint λ. That errs only by the product of the errors of U and λ, so both come from the case's own
//! mesh. The change from its force is then extrapolated by the scheme's order.

use super::choice::memory_estimate;
use super::prolong::{Family, along, prolong};
use super::relax::relax;
use super::saved::{from_saved, in_grid_order};
use crate::assemble::settings::Settings;
use crate::assemble::{Scheme, Workspace};
use crate::machine::parallel;
use crate::mesh::grid::{Numbering, Stencil};
use crate::mesh::refine::Halved;
use crate::post::forces::Body;
use crate::post::solution::{Controls, ErrorEstimate, FlowState};
use crate::scheme::reconstruct;
use crate::support::scalar::{array, dot};
use crate::support::tuning::TUNING;
use crate::{Adjoint, Mesh, Result, Summary, Warning};

/// A slab of so many cells takes too little memory to be worth cutting.
const SMALL_SLAB: usize = 16_000;

/// For Cl, Cd and Cm.
pub(crate) struct Estimate {
    /// The exact values less the computed ones.
    pub errors: [f64; 3],
    /// How much each cell may add to them, in the mesh's order.
    pub shares: [Vec<f64>; 3],
    /// Whether Newton made little headway on the halved mesh.
    is_rough: bool,
}

impl Estimate {
    pub fn add_to(&self, summary: &mut Summary) {
        let [cl, cd, cm] = self.errors;
        summary.error_estimate = Some(ErrorEstimate { cl, cd, cm });
        summary.warnings.extend(self.is_rough.then(|| {
            let message = "the error estimate is rough: the flow did not settle on the halved mesh";
            Warning::coded("rough-error-estimate", message.into(), "check it on a finer mesh")
        }));
    }
}

/// Roughly the peak memory of a flow, its adjoints and their estimate, in bytes.
pub(crate) fn estimate_memory(mesh: &Mesh, settings: &Settings) -> usize {
    let (cells, dimension) = (mesh.cell_count(), mesh.dimension());
    let small_slab = SMALL_SLAB.min(cells << dimension);
    memory_estimate(mesh, settings) / cells * (dimension * cells + small_slab)
}

/// From a converged state and the `adjoints` of Cl, Cd and Cm.
pub(crate) fn estimate<const D: usize, const N: usize>(
    coarse: &Scheme<D, N>,
    numbering: &Numbering,
    (saved, adjoints): (&FlowState, &[Adjoint; 3]),
    halved: Halved,
    controls: &Controls,
) -> Result<Estimate> {
    let state = from_saved(coarse, numbering, saved)?;
    let own = Body::new(coarse).coefficients_of(&state, &coarse.fields_of(&state));
    let settings =
        Settings { periodic: halved.periodic.clone(), ..Settings::clone(&coarse.settings) };
    let (fine, fine_numbering) = Scheme::<D, N>::on_mesh(&halved.mesh, settings);
    let (mut state, family) =
        prolong([(coarse, numbering), (&fine, &fine_numbering)], &halved, &{ state });
    drop((halved, fine_numbering));

    // At a target lift the incidence would turn, and take back the error of the lift.
    let is_trimmed = coarse.settings.flow.target_cl.is_some();
    let by_lift =
        |k: usize| if is_trimmed { adjoints[k].by_alpha / adjoints[0].by_alpha } else { 0.0 };
    let in_cells = |k: usize| in_grid_order(numbering, adjoints[k].multipliers.as_chunks::<N>().0);
    let multipliers = |k: usize| {
        let rows = in_cells(k).into_iter().zip(in_cells(0)).take(numbering.cells.len());
        Vec::from_iter(rows.map(|(own, lift)| array(|j| own[j] - by_lift(k) * lift[j])))
    };
    let weigh = |state: &[[f64; N]]| {
        let mut work = Workspace::new();
        let imbalance = fine.imbalance(state, &mut work);
        let forces = Body::new(&fine).coefficients_of(state, &{ work }.fields);
        let stencil =
            Stencil::new(&coarse.grid, coarse.settings.flow.equations.is_turbulent, |_| false);
        [0, 1, 2].map(|k| {
            let (correction, shares) =
                weighted(coarse, &stencil, &family, &multipliers(k), &imbalance);
            (forces[k] - own[k] - by_lift(k) * (forces[0] - own[0]) + correction, shares)
        })
    };
    let shares = weigh(&state).map(|(_, shares)| {
        let mut in_mesh = vec![0.0; shares.len()];
        numbering
            .cells
            .iter()
            .zip(shares)
            .for_each(|(&cell, share)| in_mesh[cell as usize] = share);
        in_mesh
    });
    // With its overlap and the halved grid, such a slab takes little more memory than the flow.
    let slab = (3 * numbering.cells.len() / 4).max(SMALL_SLAB);
    let is_rough = relax(&fine, &mut state, slab, controls) > TUNING.rough;
    let removed_by_halving = if coarse.is_second_order() { 0.75 } else { 0.5 };
    let errors = weigh(&state).map(|(change, _)| change / removed_by_halving);
    Ok(Estimate { errors, shares, is_rough })
}

/// λ·R over the fine cells, with λ linear in each coarse one, and each coarse cell's share.
///
/// A share has only λ's change within the cell. The rest is fluxes that cancel between neighbours.
fn weighted<const D: usize, const N: usize>(
    coarse: &Scheme<D, N>,
    stencil: &Stencil<D>,
    Family { parents, offsets }: &Family<D>,
    multipliers: &[[f64; N]],
    imbalance: &[[f64; N]],
) -> (f64, Vec<f64>) {
    let slopes = parallel::collect(multipliers.len(), |cell| {
        reconstruct::gradient(&stencil.around(coarse.grid.plain(), cell), |it| multipliers[it])
    });
    let (mut sum, mut shares) = (0.0, vec![0.0; multipliers.len()]);
    for ((&parent, offset), lack) in parents.iter().zip(offsets).zip(imbalance) {
        let change = dot(&along(&slopes[parent as usize], offset), lack);
        sum += dot(&multipliers[parent as usize], lack) + change;
        shares[parent as usize] += change.abs();
    }
    (sum, shares)
}
