import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fcfv

COMMAND = Path(sys.executable).with_name("fcfv")
SQUARE = "mesh = { generate = 'square', divisions = 2 }\nflow.mach = 0.5\n"


def test_the_ramp_has_the_pressure_of_oblique_shock_theory(ramp):
    solution = ramp.set("scheme.order", 2).solve()
    assert solution.summary["converged"] is True
    # NACA Report 1135: at Mach 2 a turn of 10° multiplies the pressure by 1.7066.
    surface = solution.surface
    assert surface["cp"][surface["x"] > 1.2] == pytest.approx(0.7066 / 2.8, rel=0.03)
    lift = np.sum(surface["cp"] * surface["area"] * surface["ny"])
    assert lift == pytest.approx(solution.summary["cl"], rel=1e-12)


def test_the_fields_are_one_perfect_gas_in_the_order_of_the_cells(ramp):
    solution = ramp.solve()
    fields = solution.fields
    sound = np.sqrt(1.4 * fields["pressure"] / fields["density"])
    assert fields["velocity"].shape == (72, 2)
    assert np.linalg.norm(fields["velocity"], axis=1) / sound == pytest.approx(
        fields["mach"]
    )
    x, y = solution.mesh.centroids.T
    assert fields["mach"][x < 0.2] == pytest.approx(2, abs=0.01)
    assert np.all(fields["mach"][(x > 1.5) & (y < 0.4)] < 1.8)


def test_the_arrays_are_the_columns_of_the_files(ramp, tmp_path):
    solution = ramp.solve(out=tmp_path / "run")
    solution.save(tmp_path / "saved")
    for folder in [tmp_path / "run", tmp_path / "saved"]:
        assert json.loads((folder / "summary.json").read_text()) == solution.summary
        assert (folder / "report.html").stat().st_size > 0
        for name, table in [
            ("surface", solution.surface),
            ("history", solution.history),
        ]:
            header, *rows = csv.reader(
                (folder / f"{name}.csv").read_text().splitlines()
            )
            assert header == list(table)
            for key, column in zip(header, np.array(rows).T, strict=True):
                assert np.array_equal(column.astype(table[key].dtype), table[key])


def test_a_flow_in_time_has_a_row_for_each_step(endless):
    steps = endless.set("time.end", 0.004).solve().time_steps
    assert steps["time"][-4:] == pytest.approx([0.001, 0.002, 0.003, 0.004])


def test_set_leaves_the_case_as_it_was(tmp_path):
    (tmp_path / "case.toml").write_text(SQUARE)
    case = fcfv.Case(tmp_path / "case.toml")
    turned = case.set("flow.alpha", 30)
    assert turned.solve().fields["velocity"][:, 1] == pytest.approx(0.5)
    assert case.solve().summary["alpha"] == 0
    assert turned.set("flow.alpha", None).solve().summary["alpha"] == 0


@pytest.mark.parametrize(
    "alpha", [3, 3.0, np.float32(3), np.int8(3), np.array(3.0), 0.1 + 0.2, 1e-7]
)
def test_a_number_of_any_type_arrives_with_all_its_digits(alpha):
    assert (
        fcfv.Case.parse(SQUARE).set("flow.alpha", alpha).solve().summary["alpha"]
        == alpha
    )


def test_text_paths_lists_and_dicts_arrive_whole(arrays, tmp_path):
    nodes, cells, faces = arrays
    name = 'a "wall", #1 = \\ é\U0001f600 .5'
    stream = {"type": "far-field", "mach": 1.5, "direction": np.array([1.0, 0.0])}
    case = fcfv.Case({"flow": {"mach": 2, "reynolds": None}})
    case = case.set("boundaries", {name: "slip-wall", "unmarked": stream})
    case = case.set("forces.boundaries", (name,)).set("forces.sensitivities", np.True_)
    solution = case.with_mesh(fcfv.Mesh(nodes, cells, {name: faces["floor"]})).solve()
    assert set(solution.surface["boundary"]) == {name}
    assert solution.fields["mach"][0] == pytest.approx(1.5, abs=0.01)
    assert "sensitivities" in solution.summary

    fcfv.Mesh(nodes, cells).write(tmp_path / "a b.su2")
    case = fcfv.Case.parse(SQUARE).set("mesh.file", tmp_path / "a b.su2")
    assert np.array_equal(
        case.set("boundaries.unmarked", "far-field").mesh().nodes, nodes
    )


def test_a_flux_may_be_given_as_lines_of_formulas(ramp):
    formulas = "s = abs(vn) + c\nslow = s\nshear = s\nfast = s * 1.0"
    own = ramp.set("fluxes.own.formulas", formulas).set("scheme.flux", "own")
    same = ramp.set("scheme.flux", "lax-friedrichs")
    assert own.solve().summary["cd"] == pytest.approx(
        same.solve().summary["cd"], rel=1e-2
    )


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda case: fcfv.Case("missing.toml"), "missing.toml"),
        (lambda case: fcfv.Case(SQUARE), "Case.parse"),
        (lambda case: fcfv.Case.parse("[flow"), "not valid TOML"),
        (lambda case: case.set("flow.mahc", 1).solve(), "mach"),
        (lambda case: case.set("flow.mach", float("nan")).solve(), "flow.mach"),
        (lambda case: case.set("flow.mach", 1j), "complex"),
        (lambda case: case.with_mesh("wing.su2"), "Mesh.read"),
        (lambda case: case.solve(threads=0), "from 1 to"),
        (lambda case: case.solve(out=Path(__file__) / "run"), "test_cases.py"),
    ],
)
def test_bad_input_is_an_error_that_names_its_cause(attempt, cause):
    with pytest.raises(fcfv.Error, match=cause):
        attempt(fcfv.Case.parse(SQUARE))


def test_doubts_are_warnings_at_the_callers_line(ramp):
    with pytest.warns(fcfv.FlowWarning, match="millimetres") as caught:
        ramp.set("flow.length", 0.001).mesh()
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(fcfv.FlowWarning, match="did not converge") as caught:
        solution = ramp.set("solver.max_steps", 1).solve()
    assert caught[0].message.code == "not-converged"
    assert solution.summary["converged"] is False


def test_the_command_is_installed_and_has_the_programs_exit_statuses(tmp_path):
    def run(*arguments):
        return subprocess.run(
            [COMMAND, *arguments],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            check=False,
        )

    assert run("--version").stdout.split() == ["fcfv", fcfv.__version__]
    (tmp_path / "naca.toml").write_text(
        run("init", "--example", "naca0012-transonic").stdout
    )
    assert run("run", "naca.toml", "--set", "mesh.cells=500").returncode == 0
    assert (tmp_path / "results/naca/report.html").stat().st_size > 0
    refused = run("run", "missing.toml")
    assert refused.returncode == 2
    assert "missing.toml" in refused.stderr
