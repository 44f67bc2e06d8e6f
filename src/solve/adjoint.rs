//! The driver of the adjoint solves.
//!
//! With R(U, x) = 0, a force F has the derivatives of the Lagrangian F + ψ·WR by anything but U, once the
//! adjoint ψ has made those by U zero.

use num_dual::Dual64;

use super::saved::in_mesh_order;
use super::sensitivities::coefficients_along;
use super::transposed::{Found, Transposed};
use crate::assemble::{Linearisation, Scheme, Shape, Transpose, Workspace, values};
use crate::linear::zeros;

use crate::mesh::Mesh;
use crate::mesh::grid::Numbering;
use crate::physics::scalar::{array, dot};
use crate::post::adjoint::{Adjoint, Coefficient};
use crate::post::forces::Body;
use crate::post::solution::Controls;
use crate::support::lens::{Plain, Probe, Tables};

/// The adjoints at a converged `state`. An interrupt leaves them unconverged.
pub(crate) fn adjoints<const D: usize, const N: usize>(
    shape: (&Scheme<D, N>, &Mesh, &Numbering),
    state: Vec<[f64; N]>,
    of: &[Coefficient],
    controls: &Controls,
) -> Vec<Adjoint> {
    let (scheme, mesh, numbering) = (shape.0.share(), shape.1, shape.2);
    let (state, own) = (&scheme.space.scatter(state), scheme.numbering(numbering));
    let pushes = Vec::from_iter(of.iter().map(|&coefficient| pushes(scheme, coefficient)));
    let mut equations = Transposed::problem(scheme, state);
    let found =
        Vec::from_iter(pushes.iter().map(|it| Transposed::solve(&mut equations, it, controls)));
    let transpose = { equations }.system.transpose;
    let outputs =
        Vec::from_iter(of.iter().zip(&found).map(|(&it, found)| (it, found.adjoint.as_slice())));
    let by_nodes = by_nodes(&Shape::new(scheme, mesh, &own), (scheme, state), transpose, &outputs);

    let [by_mach, by_alpha] = [[1.0, 0.0], [0.0, 1.0]].map(|[mach, alpha]| {
        let (at, mut residual) = (
            Linearisation { model: scheme.dual_model(mach, alpha), ..scheme.at(state) },
            zeros(state.len()),
        );
        scheme.product(&at, &[], &mut Workspace::new(), &mut residual);
        let direct = coefficients_along(scheme, &Plain, state, &[], [mach, alpha]);
        Vec::from_iter(
            outputs
                .iter()
                .map(|&(it, adjoint)| direct[it as usize] + weighted(scheme, adjoint, &residual)),
        )
    });
    let result = |(index, (Found { adjoint, reached, converged }, by_nodes)): (usize, _)| {
        let multipliers = Vec::from_iter(adjoint.iter().map(|row| scheme.multipliers(row)));
        Adjoint {
            coefficient: of[index],
            by_nodes,
            by_alpha: by_alpha[index],
            by_mach: by_mach[index],
            converged,
            residual: reached.reduction,
            krylov_iterations: reached.iterations,
            multipliers: in_mesh_order(numbering, &scheme.space.gather(multipliers))
                .into_flattened(),
        }
    };
    found.into_iter().zip(by_nodes).enumerate().map(result).collect()
}

/// `adjoint`·W `residual`
pub(crate) fn weighted<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    adjoint: &[[f64; N]],
    residual: &[[f64; N]],
) -> f64 {
    scheme.space.sum(adjoint.len(), |i| dot(&adjoint[i], &residual[i]) * scheme.size(i))
}

/// A coefficient's derivatives by the push on each face of the body.
pub(crate) fn pushes<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    coefficient: Coefficient,
) -> Vec<(usize, [f64; D])> {
    let (body, model) = (Body::new(scheme), scheme.dual_model(0.0, 0.0));
    let by = |face: usize, axis: usize| {
        let push = array(|i| Dual64::new(0.0, f64::from(i == axis)));
        body.parts(&Plain, &model, face, push)[coefficient as usize].eps
    };
    body.faces.iter().map(|&face| (face, array(|axis| by(face, axis)))).collect()
}

/// The Lagrangian's derivatives by the nodes, for each of some coefficients with its adjoint.
pub(crate) fn by_nodes<const D: usize, const N: usize>(
    shape: &Shape<D, N>,
    (scheme, state): (&Scheme<D, N>, &[[f64; N]]),
    transpose: Transpose<D, N>,
    outputs: &[(Coefficient, &[[f64; N]])],
) -> Vec<Vec<[f64; 3]>> {
    let (body, model) = (Body::new(scheme), scheme.dual_model(0.0, 0.0));
    let loads =
        scheme.wall_loads(&Plain, &scheme.model, &values(state), transpose.fields(), &body.faces);
    let forces = |lens: &Probe, face: usize| {
        let load = &loads[body.faces.partition_point(|&other| other < face)];
        body.parts(lens, &model, face, load.push().map(Dual64::from))
    };
    let pushes = Vec::from_iter(outputs.iter().map(|output| pushes(scheme, output.0)));
    let outputs = outputs
        .iter()
        .zip(&pushes)
        .map(|(&(it, adjoint), pushes)| (it as usize, adjoint, &pushes[..]));
    shape.gradients(transpose, &Vec::from_iter(outputs), &forces)
}

/// By forward duals: the derivatives of Cl, Cd and Cm along a `change` of the state and these `tangents`
/// of the geometry.
pub(crate) fn forces_along<const D: usize, const N: usize>(
    scheme: &Scheme<D, N>,
    state: &[[f64; N]],
    change: &[[f64; N]],
    tangents: &Tables,
) -> [f64; 3] {
    coefficients_along(scheme, &Probe::Along(tangents), state, change, [0.0; 2])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Case;
    use crate::linear::Target;
    use crate::solve::saved::from_saved;
    use crate::solve::sensitivities::linearised;
    use crate::verify::transpose::displacement;

    /// The forward way solves for the flow's own change as the nodes move.
    fn assert_matches_forward_duals<const N: usize>(flow: &str) {
        let text = format!(
            "mesh = {{ generate = 'aerofoil', cells = 1500 }} \n flow = {{ alpha = 2, {flow} }}"
        );
        let case =
            Case::parse(&text).unwrap().set("scheme.order", 2).set("solver.tolerance", 1e-12);
        let problem = case.prepare().unwrap();
        let (mesh, solution) = (&*problem.mesh, problem.solve().unwrap());
        let (scheme, numbering) = Scheme::<2, N>::on_mesh(mesh, problem.settings.clone());
        let state = from_saved(&scheme, &numbering, &solution.state).unwrap();
        let moves = displacement(mesh, &mut fastrand::Rng::with_seed(1));
        let tangents = Shape::new(&scheme, mesh, &numbering).tangents(&moves);
        let mut equations = linearised(&scheme, &state);
        equations.residual =
            scheme.along_shape(&state, &tangents).iter().map(|row| row.map(|x| -x)).collect();
        let change = equations
            .solve(&state, Target { reduction: 1e-13, iterations: 2000 }, usize::MAX)
            .solution;
        let forward = forces_along(&scheme, &state, &change, &tangents);
        for (adjoint, forward) in
            problem.adjoints(&solution, &Coefficient::ALL).unwrap().iter().zip(forward)
        {
            let back: f64 = adjoint.by_nodes.iter().zip(&moves).map(|(a, b)| dot(a, b)).sum();
            println!("{flow}: {:.1e}", (back / forward - 1.0).abs());
            assert!((back / forward - 1.0).abs() < 1e-9, "{back} and {forward} with {flow}");
        }
    }

    #[test]
    fn gradients_match_forward_duals() {
        assert_matches_forward_duals::<4>("mach = 0.78");
        assert_matches_forward_duals::<4>("mach = 0.3, reynolds = 500");
        assert_matches_forward_duals::<5>(
            "mach = 0.5, reynolds = 1e6, turbulence = 'spalart-allmaras'",
        );
    }
}
