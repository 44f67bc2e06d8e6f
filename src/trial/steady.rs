//! The tests in steady flow.

use super::bench::Bench;
use crate::mesh::generate::mapped;
use crate::post::score::{Exhibit, Score};
use crate::verify::{Request, tightened};
use crate::{Mesh, Result};

/// u/U at η = y √(U/νx), from Blasius's f‴ + ½ f f″ = 0.
fn blasius_profile(eta: f64) -> f64 {
    const WALL_SHEAR: f64 = 0.332_057;
    const STEPS: u32 = 400;
    let slope = |[f, u, shear]: [f64; 3]| [u, shear, -0.5 * f * shear];
    let moved = |from: [f64; 3], by: [f64; 3], part: f64| {
        [0, 1, 2].map(|k| from[k] + by[k] * part * eta / f64::from(STEPS))
    };
    (0..STEPS)
        .fold([0.0, 0.0, WALL_SHEAR], |at, _| moved(at, slope(moved(at, slope(at), 0.5)), 1.0))[1]
}

/// A plate from x = 0 to 1, with a plane of symmetry before it.
fn plate() -> Result<Mesh> {
    let mesh = mapped([32, 20], |along, up| {
        let x = (along - 0.25) / 0.75;
        [
            0.1 * x + 0.9 * x * x.abs() * if x < 0.0 { 3.0 } else { 1.0 },
            0.5 * (6.0 * up).exp_m1() / 6_f64.exp_m1(),
        ]
    })?;
    let faces = mesh.faces_by_boundary().into_iter().zip(mesh.boundary_names()).flat_map(
        |(faces, name)| {
            let mesh = &mesh;
            faces.into_iter().map(move |face| {
                let is_plate = name == "bottom" && mesh.face_geometry(face).centroid[0] > 0.0;
                (if is_plate { "plate" } else { name }, [mesh.face_nodes(face).to_vec()])
            })
        },
    );
    Mesh::from_arrays(mesh.nodes().iter().map(|node| &node[..2]), mesh.cells(), faces)
}

pub(super) fn blasius(bench: &Bench) -> Result<Score> {
    const REYNOLDS: f64 = 1e5;
    let text = format!(
        "flow = {{ mach = 0.2, reynolds = {REYNOLDS} }}
        solver.tolerance = 1e-6
        [boundaries]
        left = 'far-field'
        top = 'far-field'
        right = 'pressure-outlet'
        bottom = 'symmetry'
        plate = 'adiabatic-wall'"
    );
    let solved = bench.solve(bench.case(&text, 2)?.with_mesh(plate()?))?;
    let speeds = solved.field("velocity-x");
    let column =
        speeds.iter().skip(27).step_by(32).map(|&([x, y], u)| [y * (REYNOLDS / x).sqrt(), u]);
    let own = Vec::from_iter(column.filter(|[eta, _]| *eta < 12.0));
    let value = own.iter().map(|&[eta, u]| (u - blasius_profile(eta)).abs()).fold(0.0, f64::max);
    let exact =
        (0..=60).map(|k| 0.2 * f64::from(k)).map(|eta| [eta, blasius_profile(eta)]).collect();
    Ok(Score {
        value,
        fault: solved.fault(),
        exhibit: Exhibit::Curve {
            axes: ["η = y √(U/νx)", "u/U"], is_log: [false; 2], own, exact
        },
    })
}

pub(super) fn order(bench: &Bench) -> Result<Score> {
    let (mut own, mut fault) = (Vec::new(), None);
    for divisions in [16, 32] {
        let text = format!(
            "mesh = {{ generate = 'square', divisions = {divisions} }} \n flow.exact = 'ringleb' \n solver.tolerance = 1e-8"
        );
        let solved = bench.solve(bench.case(&text, 2)?)?;
        own.push([
            1.0 / f64::from(divisions),
            solved.solution.summary.errors.map_or(f64::NAN, |errors| errors.density),
        ]);
        fault = fault.or(solved.fault());
    }
    let value = (own[0][1] / own[1][1]).log2();
    Ok(Score {
        value,
        fault,
        exhibit: Exhibit::Curve {
            axes: ["cell size", "error of density"],
            is_log: [true; 2],
            own,
            exact: Vec::new(),
        },
    })
}

pub(super) fn newton(bench: &Bench) -> Result<Score> {
    let text = "mesh = { generate = 'aerofoil', cells = 1500 } \n flow = { mach = 0.8, alpha = 1.25 } \n solver.max_steps = 100";
    let problem = bench.case(text, 1)?.prepare()?;
    let request =
        Request { controls: bench.controls(), mesh: None, matrix: false, announce: &|_| {} };
    let found = (problem.builder)(&problem.mesh, tightened(&problem.settings)).verify(&request)?;
    let Some(runs) = found.solved.as_ref().and_then(|solved| solved.newton.as_ref()) else {
        let fault =
            found.solved.map_or("its damping is wrong, so it was not tried".to_owned(), |it| {
                format!("it did not converge ({})", it.summary.stop_reason)
            });
        return Ok(Score { value: f64::NAN, fault: Some(fault), exhibit: Exhibit::None });
    };
    let own = runs.exact.history.iter().map(|step| [step.step as f64, step.residual]).collect();
    let exhibit = Exhibit::Curve {
        axes: ["Newton step", "relative residual"],
        is_log: [false, true],
        own,
        exact: Vec::new(),
    };
    Ok(Score { value: runs.order.unwrap_or(f64::NAN), fault: None, exhibit })
}

#[cfg(test)]
mod tests {
    /// Howarth's table of 1938.
    #[test]
    fn blasiuss_profile_is_howarths() {
        for (eta, expected) in [(1.0, 0.32979), (3.0, 0.84605), (5.0, 0.99155), (12.0, 1.0)] {
            assert!((super::blasius_profile(eta) - expected).abs() < 1e-4);
        }
    }
}
