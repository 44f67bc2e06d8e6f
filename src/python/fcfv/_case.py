"""Cases."""

from __future__ import annotations

import copy
import os
from collections.abc import Mapping
from typing import Any

from . import _native
from ._mesh import Mesh
from ._solution import Solution, announce
from ._values import Path, Value, assignments, refusal, thread_count, toml
from ._warnings import warn_all


class Case:
    """A case file with any overrides. It never changes: `set` gives a new one.

    Its values are checked all together, when it is solved.

    Args:
        source: The path of a case file, whose own paths are relative to its folder;
            or a dict of its sections, whose paths are relative to the working folder.

    Raises:
        Error: If the file cannot be read, or is not TOML.
    """

    def __init__(self, source: Path | Mapping[str, Any]) -> None:
        if isinstance(source, Mapping):
            self._open(None, "\n".join(assignments(source)))
        elif isinstance(source, str) and "\n" in source:
            raise refusal("this is text, and not a path", "use Case.parse(text)")
        else:
            self._open(os.path.abspath(source), "")

    @classmethod
    def parse(cls, text: str) -> Case:
        """A case from the text of a case file."""
        case = cls.__new__(cls)
        case._open(None, text)
        return case

    def _open(self, path: str | None, text: str) -> None:
        self._source = path, text
        self._overrides: tuple[tuple[str, str], ...] = ()
        self._mesh: Mesh | None = None
        self._native = _native.Case.read(path) if path else _native.Case.parse(text)

    def set(self, key: str, value: Value) -> Case:
        """A copy with a dotted key overridden, as by the program's `--set`.

        The value is a number, a bool, text or a path, or a list, an array or a dict of
        those. `None` removes the key.
        """
        return self._with_override(key, toml(value))

    def _with_override(self, key: str, written: str) -> Case:
        case = copy.copy(self)
        case._overrides += ((key, written),)
        case._native = self._native.set(key, written)
        return case

    def with_mesh(self, mesh: Mesh) -> Case:
        """A copy on this mesh, each of whose boundaries needs a condition in the case."""
        if not isinstance(mesh, Mesh):
            raise refusal(
                f"with_mesh takes a Mesh, and this is a {type(mesh).__name__}",
                "use Mesh(nodes, cells, boundaries) or Mesh.read(path)",
            )
        case = copy.copy(self)
        case._mesh, case._native = mesh, self._native.with_mesh(mesh._native)
        return case

    def mesh(self) -> Mesh:
        """Checks the case, and reads or generates its mesh."""
        return Mesh._of(self._prepare(None).mesh())

    def solve(self, *, out: Path | None = None, threads: int | None = None) -> Solution:
        """Solves from a cold start.

        A solve that does not converge is no error. It gives a `FlowWarning`, and its
        summary says so.

        Args:
            out: A folder to fill as `fcfv run` does. Ctrl-C then waits until the step
                has ended and its state is saved; a second one does not.
            threads: The default is one for each core.

        Raises:
            Error: With every fault of the case and its mesh.
        """
        threads = thread_count(threads)
        native, told = self._prepare(threads).solve(threads, out)
        warn_all(told)
        return announce(native)

    def _prepare(self, threads: int | None) -> _native.Problem:
        problem = self._native.prepare(threads)
        warn_all(problem.warnings())
        return problem

    def __copy__(self) -> Case:
        case = type(self).__new__(type(self))
        vars(case).update(vars(self))
        return case

    def __getstate__(self) -> tuple[Any, ...]:
        return self._source, self._overrides, self._mesh

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        source, overrides, mesh = state
        self._open(*source)
        case = self if mesh is None else self.with_mesh(mesh)
        for key, written in overrides:
            case = case._with_override(key, written)
        vars(self).update(vars(case))

    def __repr__(self) -> str:
        changes = [f"{key}={written}" for key, written in self._overrides]
        return f"<fcfv.Case: {', '.join([self._source[0] or 'no file', *changes])}>"
