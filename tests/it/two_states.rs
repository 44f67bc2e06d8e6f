//! Fluxes of two states, by formulas and in Rust, and limiters.

#[allow(dead_code, reason = "an example has its own main")]
#[path = "../../examples/two_states.rs"]
mod example;

use fcfv::{Case, Solution, Solver};

use crate::flow::largest;
use crate::support::{AEROFOIL, Sandbox, assert_close, repository, solved};

const SHIPPED: [&str; 5] = ["hllc", "ausm-up", "slau2", "van-leer", "entropy-stable"];

const RUSANOV: &str = r#"
[fluxes.rusanov]
parameters = { k = 1.0 }
formulas = """
s = k * max(abs(vn_l) + c_l, abs(vn_r) + c_r)
mass = (rho_l * vn_l + rho_r * vn_r - s * (rho_r - rho_l)) / 2
normal_momentum = (rho_l * vn_l^2 + p_l + rho_r * vn_r^2 + p_r - s * (rho_r * vn_r - rho_l * vn_l)) / 2
tangential_momentum = (rho_l * vn_l * vt_l + rho_r * vn_r * vt_r - s * (rho_r * vt_r - rho_l * vt_l)) / 2
energy = (rho_l * vn_l * h_l + rho_r * vn_r * h_r - s * (e_r - e_l)) / 2
"""
"#;

fn sod() -> Case {
    Case::read(repository("cases/sod.toml")).unwrap()
}

/// Density, momentum and energy in each cell of a tube.
fn conserved(solution: &Solution) -> Vec<[f64; 3]> {
    let [density, velocity, pressure] =
        ["density", "velocity-x", "pressure"].map(|name| solution.field(name).unwrap());
    let cell = |i: usize| {
        [
            density[i],
            density[i] * velocity[i],
            pressure[i] / 0.4 + 0.5 * density[i] * velocity[i].powi(2),
        ]
    };
    (0..density.len()).map(cell).collect()
}

#[test]
fn order_1_solves_the_textbooks_implicit_cell_centred_equations() {
    const CELLS: usize = 20;
    const STEP: f64 = 0.05;
    let text = std::fs::read_to_string(repository("cases/sod.toml")).unwrap() + RUSANOV;
    let case = Case::parse(&text)
        .unwrap()
        .set("mesh.cells", CELLS)
        .set("scheme", "{ flux = 'rusanov', order = 1 }");
    let after =
        |steps: f64| {
            conserved(&solved(&case.clone().set(
                "time",
                format!("{{ end = {}, step = {STEP}, method = 'bdf1' }}", steps * STEP),
            )))
        };
    // By then the waves have met both walls.
    let (before, now) = (after(9.0), after(10.0));
    let own = |[rho, m, e]: [f64; 3]| {
        let (u, p) = (m / rho, 0.4 * (e - 0.5 * m * m / rho));
        ([m, m * u + p, (e + p) * u], u.abs() + (1.4 * p / rho).sqrt())
    };
    let mirror = |[rho, m, e]: [f64; 3]| [rho, -m, e];
    let padded = [&[mirror(now[0])], &now[..], &[mirror(now[CELLS - 1])]].concat();
    let rusanov = |face: usize, k: usize| {
        let ((left, a), (right, b)) = (own(padded[face]), own(padded[face + 1]));
        0.5 * (left[k] + right[k] - a.max(b) * (padded[face + 1][k] - padded[face][k]))
    };
    for (cell, k) in (0..CELLS).flat_map(|cell| [(cell, 0), (cell, 1), (cell, 2)]) {
        assert_close(
            (now[cell][k] - before[cell][k]) / STEP,
            (rusanov(cell, k) - rusanov(cell + 1, k)) * CELLS as f64,
            1e-9,
        );
    }
}

#[test]
fn hllc_in_rust_and_in_formulas_are_one_flux_in_the_plane_and_in_space() {
    for mesh in [
        "{ generate = 'square', divisions = 3, distorted = true }",
        "{ generate = 'cube', divisions = 2, distorted = true }",
    ] {
        let case = Case::parse(&format!("mesh = {mesh}\nflow = {{ mach = 0.9, alpha = 20 }}"))
            .unwrap()
            .with_two_state_flux("mine", example::Hllc);
        let [rust, formulas] = ["mine", "hllc"].map(|flux| {
            let (solver, mut random) = (
                Solver::new(case.clone().set("scheme.flux", flux)).unwrap(),
                fastrand::Rng::with_seed(1),
            );
            solver
                .residual(&Vec::from_iter(
                    solver.state().unwrap().iter().map(|value| value + 0.4 * (random.f64() - 0.5)),
                ))
                .unwrap()
        });
        assert!(largest(rust.iter().map(|value| value.abs())) > 0.01);
        assert!(largest(rust.iter().zip(formulas).map(|(a, b)| (a - b).abs())) < 1e-13);
    }
}

#[test]
fn every_shipped_flux_passes_verification_in_every_kind_of_flow() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    sandbox.write("cube.toml", "mesh = { generate = 'cube', divisions = 2 }\nflow = { exact = 'manufactured', mach = 0.5 }");
    let flows = [
        "case.toml",
        "case.toml --set scheme.order=2 --set flow.reynolds=200",
        "cube.toml --set scheme.order=2",
        "cube.toml --set flow.reynolds=50",
    ];
    for (flux, flow) in SHIPPED.into_iter().flat_map(|flux| flows.map(|flow| (flux, flow))) {
        sandbox
            .fcfv(&format!("verify {flow} --quiet --threads 1 --set scheme.flux={flux}"))
            .exits(0);
    }
}

#[test]
fn a_viscous_manufactured_solution_has_order_2() {
    let case = Case::parse("mesh.generate = 'square'\nflow = { exact = 'manufactured', mach = 0.5, reynolds = 100 }\nscheme.order = 2").unwrap();
    for flux in ["hllc", "van-leer"] {
        let [coarse, fine] = [16, 32].map(|divisions| {
            solved(&case.clone().set("scheme.flux", flux).set("mesh.divisions", divisions))
                .summary()
                .errors
                .unwrap()
        });
        assert!((coarse.momentum / fine.momentum).log2() > 1.8, "{flux}: {coarse:?} {fine:?}");
    }
}

#[test]
fn the_entropy_stable_flux_never_destroys_entropy() {
    let case = "mesh = { generate = 'square', divisions = 2, shape = 'quadrilateral' }\nflow.mach = 1\nscheme.flux = 'entropy-stable'
        boundaries = { left = { type = 'periodic', to = 'right' }, bottom = { type = 'periodic', to = 'top' } }";
    let (solver, mut random) =
        (Solver::new(Case::parse(case).unwrap()).unwrap(), fastrand::Rng::with_seed(5));
    // The residual's weights at Mach 1: one over the wave speed, its square, and that times the enthalpy.
    let units = [2.0, 4.0, 4.0, 6.0];
    for _ in 0..200 {
        let mut state = solver.state().unwrap();
        let mut cells = [(); 4].map(|()| {
            [
                0.1 + random.f64(),
                3.0 * random.f64() - 1.5,
                3.0 * random.f64() - 1.5,
                0.1 + random.f64(),
            ]
        });
        // A closed domain with the free stream's mass has no leak.
        let mean = cells.iter().map(|cell| cell[0]).sum::<f64>() / 4.0;
        cells.iter_mut().for_each(|cell| cell[0] /= mean);
        for (row, [rho, u, v, p]) in state.chunks_mut(4).zip(cells) {
            row.copy_from_slice(&[rho, rho * u, rho * v, p / 0.4 + 0.5 * rho * (u * u + v * v)]);
        }
        let outflows = solver.residual(&state).unwrap();
        let made = outflows.chunks(4).zip(cells).map(|(outflow, [rho, u, v, p])| {
            let (b, s) = (rho / p, (p / rho.powf(1.4)).ln());
            let variables = [(1.4 - s) / 0.4 - 0.5 * b * (u * u + v * v), b * u, b * v, -b];
            (0..4).map(|k| variables[k] * outflow[k] * units[k]).sum::<f64>()
        });
        assert!(made.sum::<f64>() > 0.0);
    }
}

#[test]
fn a_printed_flux_is_the_shipped_one_and_its_parameters_can_be_varied() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    sandbox.write(
        "own.toml",
        AEROFOIL.to_owned() + &sandbox.fcfv("init --flux ausm-up").exits(0).stdout,
    );
    let [shipped, printed] = ["case", "own"].map(|name| {
        sandbox.fcfv(&format!("sweep {name}.toml -q -j 1 --set scheme.flux=ausm-up --vary fluxes.ausm-up.parameters.kp=0.25,0.5")).exits(0);
        sandbox.numbers(&format!("results/{name}/sweep.csv"), "cd")
    });
    assert!(
        shipped == printed && (shipped[0] - shipped[1]).abs() > 1e-5,
        "{shipped:?} {printed:?}"
    );
    sandbox
        .fcfv("run case.toml --set fluxes.ausm-up.parameters.kq=1")
        .refuses("parameter named kq");
    sandbox.fcfv("init --flux hlc").refuses("Did you mean hllc?");
}

#[test]
fn a_mistake_is_pointed_at_in_its_line_however_the_file_was_saved() {
    for ending in ["\n", "\r\n"] {
        let run = |from: &str, to: &str| {
            Sandbox::with_case(
                &(AEROFOIL.to_owned() + &RUSANOV.replace(from, to)).replace('\n', ending),
            )
            .fcfv("run case.toml")
        };
        run("h_r - s", "h_r - ss").refuses("case.toml:15:53");
        run("energy =", "power =").refuses("no formula for energy");
        run("mass = (", "mass = vt_l + (").refuses("tangent");
        run("s = k", "s k").refuses("case.toml:11:1");
    }
}

#[test]
fn verify_fails_a_flux_with_wrong_units_or_wrong_damping_and_names_the_line() {
    let tau = |slow: &str, shear: &str, fast: &str| {
        format!("\n[fluxes.rusanov]\nslow = '{slow}'\nshear = '{shear}'\nfast = '{fast}'")
    };
    for (flux, fault, line) in [
        (RUSANOV.replace("c_r)", "c_r) + 0.1"), "depends on the units", 11),
        (RUSANOV.replace("s * (e_r", "s * (c_l + c_r) * (e_r"), "depends on the units", 15),
        (RUSANOV.replace("- s * (rho_r * vt_r", "+ s * (rho_r * vt_r"), "negative damping", 14),
        (RUSANOV.replace("- s * (e_r", "+ s * (e_r"), "negative damping", 15),
        (RUSANOV.replace("vn_r * h_r", "vn_r * e_r / rho_r"), "not consistent", 15),
        (RUSANOV.replace("abs(vn_r) + c_r", "abs(vn_r) + c_l"), "from the other side", 12),
        (tau("abs(vn) + c", "c * rho", "abs(vn) + c"), "depends on the units", 10),
        (tau("abs(vn + c)", "abs(vn)", "abs(vn - c)"), "waves swapped", 11),
        (tau("abs(vn) + c", "-abs(vn)", "abs(vn) + c"), "negative damping", 10),
    ] {
        let sandbox = Sandbox::with_case(&(AEROFOIL.to_owned() + &flux));
        let said =
            sandbox.fcfv("verify case.toml -q -j 1 --set scheme.flux=rusanov").exits(1).stdout;
        let warned = sandbox
            .fcfv("run case.toml -q --set scheme.flux=rusanov --set solver.max_steps=0")
            .stderr;
        assert!(warned.contains(fault), "{warned}");
        let named = said
            .lines()
            .any(|own| own.contains(fault) && own.contains(&format!("line {line} of case.toml")));
        assert!(
            named && sandbox.json("results/case/verify.json")["passed"] == false,
            "{flux}\n{said}"
        );
    }
}

#[test]
fn limiters_keep_sods_tube_within_its_bounds_and_smooth_flow_at_order_2() {
    let overshoot = |limiter: &str| {
        let case = sod()
            .with_limiter("mine", example::BarthJespersen)
            .set("scheme.limiter", limiter)
            .set("scheme.flux", "hllc");
        largest(
            solved(&case)
                .field("density")
                .unwrap()
                .iter()
                .map(|density| (density - 1.0).max(0.125 - density)),
        )
    };
    // Changes of about ε = (5h)^1.5 are left alone, on each side of a cell.
    let allowed = 2.0 * (5.0 / 400_f64).powf(1.5);
    assert!(overshoot("none") > 2.0 * allowed);
    for limiter in ["venkatakrishnan", "van-albada", "mine"] {
        assert!(overshoot(limiter) < allowed, "{limiter}");
    }
    for limiter in ["none", "venkatakrishnan", "van-albada"] {
        let case =
            Case::parse("mesh.generate = 'square'\nflow.exact = 'ringleb'\nscheme.order = 2")
                .unwrap()
                .set("scheme.limiter", limiter);
        let [coarse, fine] = [16, 32].map(|divisions| {
            solved(&case.clone().set("mesh.divisions", divisions)).summary().errors.unwrap().density
        });
        assert!((coarse / fine).log2() > 1.8, "{limiter}");
    }
}
