import copy
import runpy
from pathlib import Path

import numpy as np
import pytest

import fcfv


def test_a_solution_makes_the_residual_zero_and_the_product_is_its_derivative(ramp):
    solver = fcfv.Solver(ramp)
    cold = np.abs(solver.residual(solver.state())).max()
    solver.solve()
    state = solver.state()
    assert np.abs(solver.residual(state)).max() < 1e-8 * cold
    change = np.random.default_rng(0).normal(size=state.shape)
    ahead, behind = (solver.residual(state + h * change) for h in [1e-7, -1e-7])
    assert solver.product(state, change) == pytest.approx(
        (ahead - behind) / 2e-7, abs=1e-5
    )
    with pytest.raises(fcfv.Error, match="shape"):
        solver.residual(state.T)
    with pytest.raises(fcfv.Error, match="not positive"):
        solver.set_state(-state)


def test_the_state_stays_until_a_reset(ramp):
    solver = fcfv.Solver(ramp)
    cold = solver.solve().summary["newton_steps"]
    solved = solver.state()
    assert copy.copy(solver).reset().solve().summary["newton_steps"] == cold
    assert solver.solve().summary["newton_steps"] == 0
    assert solver.reset().set_state(solved).solve().summary["newton_steps"] == 0
    with pytest.raises(fcfv.Error, match="flow.mach"):
        solver.set("flow.mach", -1)
    warm = solver.set("flow.alpha", -1).solve().summary
    assert warm["cl"] == pytest.approx(ramp.set("flow.alpha", -1).solve().summary["cl"])


def test_moved_nodes_give_the_flow_of_a_new_mesh_in_fewer_steps(ramp, arrays):
    nodes, cells, faces = arrays
    solver = fcfv.Solver(ramp)
    first, squashed = solver.solve(), nodes * [1, 0.99]
    with pytest.raises(fcfv.Error, match="inside out"):
        solver.move_nodes(nodes * [1, -1])
    with pytest.raises(fcfv.Error, match="shape"):
        solver.move_nodes(nodes[1:])
    warm = solver.move_nodes(squashed).solve()
    cold = ramp.with_mesh(fcfv.Mesh(squashed, cells, faces)).solve()
    assert warm.summary["cd"] == pytest.approx(cold.summary["cd"])
    assert warm.summary["total_steps"] < cold.summary["total_steps"]
    assert np.array_equal(warm.mesh.nodes, squashed)
    assert np.array_equal(first.mesh.nodes, nodes)


@pytest.mark.parametrize("order", [1, 2])
def test_adjoints_agree_with_differences_of_whole_solves(ramp, order):
    solver = fcfv.Solver(ramp.set("scheme.order", order).set("solver.tolerance", 1e-13))
    adjoints, nodes, h = solver.solve().adjoints(), solver.mesh.nodes, 1e-6
    shift = np.random.default_rng(0).normal(size=nodes.shape) * 0.1
    for change, exact in [
        (
            lambda it, h: it.move_nodes(nodes + h * shift),
            lambda it: np.sum(it.by_nodes * shift),
        ),
        (lambda it, h: it.set("flow.alpha", h), lambda it: it.by_alpha),
        (lambda it, h: it.set("flow.mach", 2 + h), lambda it: it.by_mach),
    ]:
        ahead, behind = (
            change(copy.copy(solver), it).solve().summary for it in [h, -h]
        )
        for adjoint in adjoints:
            name = adjoint.coefficient
            assert exact(adjoint) == pytest.approx(
                (ahead[name] - behind[name]) / (2 * h), rel=1e-5
            )
    assert [adjoint.coefficient for adjoint in adjoints] == ["cl", "cd", "cm"]


def test_an_adjoint_needs_a_coefficient_and_a_converged_flow(ramp):
    with pytest.raises(fcfv.Error, match="cl, cd, cm"):
        ramp.solve().adjoint("drag")
    with pytest.warns(fcfv.FlowWarning):
        failed = ramp.set("solver.max_steps", 1).solve()
    with pytest.raises(fcfv.Error, match="converge"):
        failed.adjoint("cd")


@pytest.mark.filterwarnings("ignore::fcfv.FlowWarning")
def test_the_example_lowers_the_drag(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    example = Path(__file__).parents[2] / "examples/optimise_with_scipy.py"
    runpy.run_path(str(example))["main"](cells=500, iterations=1)
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    drags = [float(row[3]) for row in rows if row[0] == "Cl"]
    assert drags[-1] < drags[0]
