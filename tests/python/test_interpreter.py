"""Living in someone else's process: its threads, its signals and its children."""

import _thread
import multiprocessing
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fcfv


def interrupt(call):
    """The timer is Python code, so it can only fire in a call that releases the GIL."""
    timer = threading.Timer(0.3, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        call()


def run_script(script, case):
    command = [sys.executable, "-c", script]
    return subprocess.run(
        command, input=pickle.dumps(case), capture_output=True, timeout=120, check=False
    )


def test_ctrl_c_leaves_a_solver_as_it_was(endless):
    solver = fcfv.Solver(endless)
    before = solver.state()
    interrupt(solver.solve)
    assert np.array_equal(solver.state(), before)
    assert solver.set("time.end", 0.002).solve().summary["time"] == pytest.approx(0.002)


def test_ctrl_c_saves_a_run_that_has_a_folder(endless, tmp_path):
    interrupt(lambda: endless.solve(out=tmp_path))
    assert '"interrupted"' in (tmp_path / "summary.json").read_text()
    assert (tmp_path / "restart.fcfv").stat().st_size > 0


def test_a_real_signal_ends_a_script_that_is_in_its_adjoints(ramp):
    script = """
import os, pickle, signal, sys, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
solution = pickle.load(sys.stdin.buffer).solve()
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
solution.adjoints(*["cd"] * 100_000)
"""
    assert run_script(script, ramp).stderr.split()[-1] == b"KeyboardInterrupt"


def test_threads_may_share_a_case(ramp):
    with ThreadPoolExecutor(3) as pool:
        lifts = set(pool.map(lambda _: ramp.solve(threads=2).summary["cl"], range(3)))
    assert lifts == {ramp.solve(threads=2).summary["cl"]}


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_cases_and_solutions_cross_to_other_processes_after_a_solve(ramp, method):
    cases = [ramp.set("flow.alpha", alpha) for alpha in [0, -1]]
    own = [case.solve() for case in cases]
    with multiprocessing.get_context(method).Pool(2) as pool:
        theirs = pool.map_async(fcfv.Case.solve, cases).get(timeout=120)
    for mine, other in zip(own, theirs, strict=True):
        assert np.array_equal(mine.fields["mach"], other.fields["mach"])
        assert np.array_equal(mine.mesh.nodes, other.mesh.nodes)
    with pytest.raises(fcfv.Error, match="copy"):
        theirs[0].adjoint("cl")


def test_errors_and_warnings_can_be_pickled():
    assert str(pickle.loads(pickle.dumps(fcfv.Error("cause")))) == "cause"
    assert pickle.loads(pickle.dumps(fcfv.FlowWarning("doubt", "code"))).code == "code"


def test_the_interpreter_may_end_while_a_thread_solves(endless):
    script = """
import pickle, sys, threading, time
threading.Thread(target=pickle.load(sys.stdin.buffer).solve, daemon=True).start()
time.sleep(0.3)
"""
    ended = run_script(script, endless)
    assert (ended.returncode, ended.stderr) == (0, b"")
