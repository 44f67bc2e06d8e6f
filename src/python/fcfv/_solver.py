"""A case that is solved again and again."""

from __future__ import annotations

from typing import Any, NoReturn

from numpy.typing import ArrayLike

from . import _native
from ._case import Case
from ._mesh import Mesh
from ._solution import Solution, announce
from ._values import Floats, Value, floats, refusal, thread_count, toml
from ._warnings import warn_all


class Solver:
    """A solver that starts each solve from the last, and lets you at its equations.

    A call that raises, or is interrupted, leaves it as it was. `copy.copy` gives one
    that goes its own way from the same state.

    Args:
        case: It is checked at once.
        threads: The default is one for each core.

    Raises:
        Error: With every fault of the case and its mesh.
    """

    def __init__(self, case: Case, *, threads: int | None = None) -> None:
        if not isinstance(case, Case):
            raise refusal(
                f"a Solver takes a Case, and this is a {type(case).__name__}",
                "use Solver(Case(path))",
            )
        self._told: list[tuple[str, str | None]] = []
        self._become(_native.Solver.of(case._native, thread_count(threads)))

    def _become(self, native: _native.Solver) -> Solver:
        """Takes a changed case, after the warnings that are new."""
        problem = native.problem()
        told = problem.warnings()
        warn_all(warning for warning in told if warning not in self._told)
        self._native, self._told, self._mesh = native, told, Mesh._of(problem.mesh())
        return self

    @property
    def mesh(self) -> Mesh:
        """The mesh as it now stands."""
        return self._mesh

    def set(self, key: str, value: Value) -> Solver:
        """Changes a key, with the values that `Case.set` takes, and returns this solver.

        The state stays, unless the key makes another mesh.
        """
        return self._become(self._native.set(key, toml(value)))

    def move_nodes(self, nodes: ArrayLike) -> Solver:
        """Puts the mesh's nodes in new places, and returns this solver.

        The cells, the boundaries' conditions and the state stay.

        Args:
            nodes: In the shape of `mesh.nodes`.

        Raises:
            Error: If a cell would be inside out, or have no volume.
        """
        points = floats(nodes, "nodes")
        dimension, count, _ = self._mesh._native.counts()
        if points.shape != (count, dimension):
            raise refusal(
                f"the nodes have the shape {points.shape}, and need {(count, dimension)}",
                "give a row for each of the mesh's nodes, with those that stay",
            )
        return self._become(self._native.move_nodes(points))

    def solve(self) -> Solution:
        """Solves from the present state, which the result replaces, converged or not."""
        native, found = self._native.solve()
        solution = announce(found)
        self._native = native
        return solution

    def reset(self) -> Solver:
        """Makes the next solve a cold start, and returns this solver."""
        self._native = self._native.reset()
        return self

    def state(self) -> Floats:
        """The unknowns of the last solve, or else of a cold start.

        There is a row for each cell and then for each face. The columns are density,
        momentum, total energy, and density times each scalar.
        """
        return self._native.state()

    def set_state(self, state: ArrayLike) -> Solver:
        """Makes the next solve start from `state`, and returns this solver."""
        self._native = self._native.set_state(self._vector(state, "state").ravel())
        return self

    def residual(self, state: ArrayLike) -> Floats:
        """The discrete equations, in the shape of `state`. A solution makes them zero."""
        rows = self._vector(state, "state")
        return self._native.evaluate(rows.ravel(), None).reshape(rows.shape)

    def product(self, state: ArrayLike, change: ArrayLike) -> Floats:
        """The exact derivative of `residual` at `state` along `change`, in its shape."""
        at, along = self._vector(state, "state"), self._vector(change, "change")
        return self._native.evaluate(at.ravel(), along.ravel()).reshape(along.shape)

    def _vector(self, values: ArrayLike, name: str) -> Floats:
        array, width = floats(values, name), self._native.width()
        if array.shape[1:] not in [(), (width,)]:
            raise refusal(
                f"the {name} has the shape {array.shape}",
                f"give rows of {width}, as Solver.state does, or those rows in one line",
            )
        return array

    def __copy__(self) -> Solver:
        solver = type(self).__new__(type(self))
        vars(solver).update(vars(self))
        return solver

    def __deepcopy__(self, memo: dict[int, Any]) -> Solver:
        return self.__copy__()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Solver cannot be pickled: send its Case and its state()")

    def __repr__(self) -> str:
        return f"<fcfv.Solver on {self._mesh!r}>"
