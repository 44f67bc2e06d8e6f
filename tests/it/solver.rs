//! `Solver` and `Solution`, as another crate uses them.

use fcfv::Solver;

use crate::flow::{Flow, largest};
use crate::library::{Active, DYE, SCHEMES, VISCOUS, case, distance, poiseuille, with};
use crate::support::{AEROFOIL, Sandbox, assert_close, solved};

#[test]
fn a_solution_has_the_data_that_its_files_have() {
    let sandbox = Sandbox::with_case(AEROFOIL);
    let problem = case(AEROFOIL, VISCOUS).prepare().unwrap();
    let (solution, _) = problem.solve_into(sandbox.path("out")).unwrap();
    let (history, surface) = (solution.history(), solution.surface());
    let column = |file: &str, heading| sandbox.numbers(&format!("out/{file}.csv"), heading);
    // The file follows the wall, and the library the mesh.
    let [x, y, cp, cf] = ["x", "y", "cp", "cf"].map(|heading| column("surface", heading));
    assert_eq!(surface.len(), x.len());
    for face in surface {
        let row = (0..x.len()).find(|&row| [x[row], y[row], 0.0] == face.position).unwrap();
        assert_eq!((face.cp, face.cf), (cp[row], Some(cf[row])));
    }
    assert_eq!(Vec::from_iter(history.iter().map(|it| it.residual)), column("history", "residual"));
    assert_eq!(history.len(), solution.summary().newton_steps + 1);
    assert_close(history[history.len() - 1].cl, solution.summary().cl, 1e-12);

    let written = Flow::written_in(sandbox);
    for name in ["density", "pressure", "temperature", "mach"] {
        assert_eq!(solution.field(name).unwrap(), written.field(name));
    }
    assert!(solution.field_names().iter().all(|name| solution.field(name).is_some()));
    assert_eq!(solution.field("dye"), None);
}

#[test]
fn a_solver_keeps_its_state_until_it_is_reset_or_its_mesh_changes() {
    let mut solver = Solver::new(with(DYE, case(AEROFOIL, ""))).unwrap();
    let solve = |solver: &mut Solver| solver.solve().unwrap().summary().clone();
    let (start, cold) = (solver.state().unwrap(), solve(&mut solver));
    let solution = solver.state().unwrap();
    assert_close(
        distance(&solver.residual(&solution).unwrap(), &vec![0.0; start.len()]),
        0.0,
        1e-8,
    );
    assert_eq!(solve(&mut solver).newton_steps, 0);

    assert!(solver.set("flow.mach", -1).is_err());
    assert_eq!(solver.state().unwrap(), solution);

    solver.set("flow.alpha", 2.1).unwrap();
    let warm = solve(&mut solver);
    assert!(warm.newton_steps < cold.newton_steps);
    assert_close(warm.cl, solved(&case(AEROFOIL, "flow.alpha=2.1")).summary().cl, 1e-8);

    solver.set("flow.alpha", 2).unwrap();
    solver.reset();
    assert_eq!(solver.state().unwrap(), start);
    solver.set_state(&solution).unwrap();
    assert_eq!(solve(&mut solver).newton_steps, 0);

    solver.set("mesh.cells", 500).unwrap();
    let other = solve(&mut solver);
    assert!(other.converged && other.cells < cold.cells);
}

#[test]
fn a_mesh_from_arrays_keeps_a_solvers_state_and_its_order_of_cells() {
    let mut solver = Solver::new(poiseuille(6)).unwrap();
    let density = solver.solve().unwrap().field("density").unwrap();
    solver.set("solver.max_steps", 50).unwrap();
    let state = solver.state().unwrap();
    assert_eq!(Vec::from_iter(state.chunks(solver.width()).take(72).map(|row| row[0])), density);
    // The pressure drives the flow along each row, at one temperature.
    assert!(density.chunks(12).all(|row| row[1] > row[5] && row[5] > row[10]));
}

#[test]
fn a_product_is_the_central_difference_of_residuals() {
    const STEP: f64 = 1e-7;
    let mut random = fastrand::Rng::with_seed(1);
    for scheme in SCHEMES {
        let solver = Solver::new(with(Active, case(AEROFOIL, scheme))).unwrap();
        let mut state = solver.state().unwrap();
        state.iter_mut().for_each(|value| *value += 0.02 * random.f64());
        let change: Vec<_> = state.iter().map(|_| random.f64() - 0.5).collect();
        let [ahead, behind] = [STEP, -STEP].map(|step| {
            let moved = state.iter().zip(&change).map(|(value, change)| value + step * change);
            solver.residual(&Vec::from_iter(moved)).unwrap()
        });
        let slopes = Vec::from_iter(ahead.iter().zip(behind).map(|(a, b)| (a - b) / (2.0 * STEP)));
        let size = largest(slopes.iter().map(|slope| slope.abs()));
        let miss = distance(&solver.product(&state, &change).unwrap(), &slopes);
        assert!(size > 0.1 && miss < 1e-6 * size, "{scheme}: {miss} of {size}");
    }
}

#[test]
fn a_solver_refuses_a_bad_vector_and_says_why() {
    let mut solver = Solver::new(poiseuille(2)).unwrap();
    let good = solver.state().unwrap();
    assert_eq!(good.len(), 4 * (8 + 22));
    let spoilt = |index: usize, value: f64| {
        let mut vector = good.clone();
        vector[index] = value;
        vector
    };
    for (bad, reason) in [
        (Vec::new(), "has 0 numbers, and needs 120"),
        (good[1..].to_vec(), "has 119 numbers"),
        (spoilt(5, f64::NAN), "not finite at index 5"),
        (spoilt(8, -1.0), "row 2 of the state"),
        (spoilt(119, 0.0), "row 29 of the state"),
    ] {
        let errors = [
            solver.residual(&bad).err(),
            solver.product(&bad, &good).err(),
            solver.set_state(&bad).err(),
        ];
        for error in errors.map(|error| error.expect(reason).to_string()) {
            assert!(error.contains(reason), "{error}");
        }
    }
    for bad in [good[1..].to_vec(), spoilt(0, f64::INFINITY)] {
        assert!(solver.product(&good, &bad).unwrap_err().to_string().contains("the change"));
    }
    assert_eq!(solver.state().unwrap(), good);
}

#[test]
fn a_solver_whose_nodes_move_keeps_its_conditions_and_its_state() -> fcfv::Result<()> {
    let mut solver = Solver::new(fcfv::Case::parse(crate::support::AEROFOIL)?)?;
    let first = solver.solve()?.summary().clone();
    let nodes = solver.problem().mesh().nodes().to_vec();
    let moved = |to: fn([f64; 3]) -> [f64; 3]| Vec::from_iter(nodes.iter().copied().map(to));
    for (spoilt, cause) in [
        (moved(|[x, y, z]| [x, -y, z]), "inside out"),
        (moved(|[x, y, _]| [x, y, 1.0]), "z at 0"),
        (moved(|[x, _, z]| [x, f64::NAN, z]), "NaN"),
        (nodes[1..].to_vec(), "give every node"),
    ] {
        assert!(solver.move_nodes(&spoilt).unwrap_err().to_string().contains(cause), "{cause}");
    }
    // Inviscid flow has no scale, so the force grows with the body and the state stays a solution.
    solver.move_nodes(&moved(|node| node.map(|x| 2.0 * x)))?;
    solver.set("flow.alpha", 2)?;
    let twice = solver.solve()?.summary().clone();
    assert!((twice.cl / first.cl - 2.0).abs() < 1e-7 && twice.newton_steps <= 1, "{twice:?}");
    assert!(solver.set("mesh.cells", 900).unwrap_err().to_string().contains("moved nodes"));
    Ok(())
}
