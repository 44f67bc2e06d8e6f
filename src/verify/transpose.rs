//! The adjoint's two transposes against forward duals.
//!
//! Both identities hold for any adjoint, so a random one tests every equation, and no solve blurs them.

use fastrand::Rng;

use super::tools::{product, random_change, signed};
use crate::assemble::{Scheme, Shape, Transpose};
use crate::linear::zeros;
use crate::mesh::Mesh;
use crate::mesh::grid::Numbering;
use crate::physics::scalar::dot;
use crate::post::adjoint::Coefficient;
use crate::solve::adjoint::{by_nodes, forces_along, pushes, weighted};

/// Each is the difference between two sums, over the norm of one's terms.
pub(crate) struct Transposes {
    /// ψ·(J v) against (Jᵀψ)·v.
    pub product: f64,
    /// The gradient by the nodes times a displacement, against the derivative along that.
    pub gradient: f64,
}

impl Transposes {
    pub(crate) const TOLERANCE: f64 = 1e-9;

    pub(crate) fn check<const D: usize, const N: usize>(
        (scheme, mesh, numbering): (&Scheme<D, N>, &Mesh, &Numbering),
        state: &[[f64; N]],
    ) -> Self {
        let (mut random, change, force) =
            (Rng::with_seed(3), random_change(state.len()), Coefficient::Cm);
        // Small cells count as much as large ones.
        let row = |i: usize| std::array::from_fn(|_| signed(&mut random) / scheme.size(i));
        let adjoint: Vec<[f64; N]> = (0..state.len()).map(row).collect();
        let (mut transpose, mut back) = (Transpose::new(scheme, state), zeros(state.len()));
        transpose.product(&adjoint, &pushes(scheme, force), &mut back);
        let forward = weighted(scheme, &adjoint, &product(scheme, state, &change))
            + forces_along(scheme, state, &change, &Default::default())[force as usize];
        let product =
            mismatch(forward, (0..state.len()).map(|i| dot(&back[i], &change[i]) * scheme.size(i)));

        let (shape, displacement) =
            (Shape::new(scheme, mesh, numbering), displacement(mesh, &mut random));
        let tangents = shape.tangents(&displacement);
        let forward = weighted(scheme, &adjoint, &scheme.along_shape(state, &tangents))
            + forces_along(scheme, state, &[], &tangents)[force as usize];
        let gradient = by_nodes(&shape, (scheme, state), transpose, &[(force, &adjoint)]).concat();
        Self {
            product,
            gradient: mismatch(forward, gradient.iter().zip(&displacement).map(|(a, b)| dot(a, b))),
        }
    }
}

fn mismatch(sum: f64, terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let size = terms.clone().map(|term| term * term).sum::<f64>().sqrt();
    (terms.sum::<f64>() - sum).abs() / size.max(f64::MIN_POSITIVE)
}

/// At random, and for each node about as far as its thinnest cell is thick.
pub(crate) fn displacement(mesh: &Mesh, random: &mut Rng) -> Vec<[f64; 3]> {
    let mut room = vec![f64::INFINITY; mesh.nodes().len()];
    for face in mesh.face_ids() {
        let cell = mesh.face(face).left;
        let thickness = mesh.cell_geometry(cell).volume / mesh.face_geometry(face).area();
        for &node in mesh.cell_nodes(cell) {
            room[node as usize] = room[node as usize].min(thickness);
        }
    }
    let moved = |room: f64| {
        [0, 1, 2].map(|i| {
            if i < mesh.dimension() && room.is_finite() { room * signed(random) } else { 0.0 }
        })
    };
    room.into_iter().map(moved).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Case;
    use crate::machine::parallel::tests::on_threads;
    use crate::verify::tools::with_jumps;

    #[track_caller]
    fn check<const D: usize, const N: usize>(case: &str) {
        let problem = Case::parse(&format!("flow.mach = 0.6\n{case}")).unwrap().prepare().unwrap();
        let (scheme, numbering) = Scheme::<D, N>::on_mesh(&problem.mesh, problem.settings);
        let state = with_jumps(&scheme, &crate::solve::cold_start(&scheme), 0.05);
        let Transposes { product, gradient } =
            Transposes::check((&scheme, &problem.mesh, &numbering), &state);
        assert!(product < 1e-11 && gradient < 1e-11, "{product:e} and {gradient:e} in {case}");
    }

    fn lattice(generator: &str, shape: &str, divisions: usize) -> String {
        format!(
            "mesh = {{ generate = '{generator}', shape = '{shape}', divisions = {divisions}, distorted = true }}"
        )
    }

    const INVISCID: &str = "boundaries.bottom = 'slip-wall' \n boundaries.top = 'symmetry'";
    const VISCOUS: &str = "flow.reynolds = 30 \n boundaries.bottom = 'adiabatic-wall'";
    const TURBULENT: &str = "flow.turbulence = 'spalart-allmaras'";

    #[test]
    fn the_transposes_are_exact_for_every_flux_order_and_shape() {
        for flux in ["roe", "hllem", "all-speed", "hllc", "slau2"] {
            for (order, flow) in
                [1, 2].into_iter().flat_map(|order| [(order, INVISCID), (order, VISCOUS)])
            {
                let rest = format!(
                    "flow.alpha = 10 \n scheme = {{ order = {order}, flux = '{flux}' }} \n {flow}"
                );
                for shape in ["triangle", "quadrilateral"] {
                    check::<2, 4>(&format!("{}\n{rest}", lattice("square", shape, 5)));
                }
                for shape in ["tetrahedron", "pyramid", "prism", "hexahedron"] {
                    check::<3, 5>(&format!("{}\n{rest}", lattice("cube", shape, 2)));
                }
            }
        }
    }

    #[test]
    fn the_transposes_are_exact_with_all_that_reaches_beyond_a_face() {
        let square =
            "mesh = { generate = 'square', shape = 'triangle', divisions = 5 } \n scheme.order = 2";
        let walls = ["left", "right", "top"]
            .map(|side| format!("boundaries.{side} = 'adiabatic-wall'"))
            .join("\n");
        for more in [
            "scheme.limiter = 'venkatakrishnan'",
            "boundaries.left = { type = 'periodic', to = 'right' }",
            "boundaries.left = { type = 'total-inlet', total_pressure = '1.3 + 0.1 * y' }",
            &walls,
        ] {
            check::<2, 4>(&format!("{square}\n{VISCOUS}\n{more}"));
            check::<2, 5>(&format!("{square}\n{VISCOUS}\n{TURBULENT}\n{more}"));
        }
        check::<2, 4>(&format!(
            "{square} \n flow.axisymmetric = true \n flow.reynolds = 30
            boundaries = {{ bottom = 'symmetry', top = 'isothermal-wall' }}"
        ));
        check::<3, 6>(&format!("{}\n{VISCOUS}\n{TURBULENT}", lattice("cube", "prism", 2)));
        let vortex = "mesh = { generate = 'aerofoil', cells = 2000 } \n scheme.order = 2
            boundaries.farfield = { type = 'far-field', vortex = true }";
        on_threads(3, || check::<2, 4>(vortex));
    }
}
