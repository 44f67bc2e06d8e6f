"""Tiny flows, so that the tests are quick even in a build that is not optimised."""

import numpy as np
import pytest

import fcfv


def channel(columns, rows, floor):
    """The arrays of a channel of height 1 over `floor(x)`, for x from 0 to 2."""
    x, height = np.meshgrid(np.linspace(0, 2, columns + 1), np.linspace(0, 1, rows + 1))
    nodes = np.column_stack([x.ravel(), (height + (1 - height) * floor(x)).ravel()])
    n = np.arange(x.size).reshape(x.shape)
    corners = [n[:-1, :-1], n[:-1, 1:], n[1:, 1:], n[1:, :-1]]
    sides = {"floor": n[0], "top": n[-1], "inlet": n[:, 0], "outlet": n[:, -1]}
    faces = {name: np.column_stack([it[:-1], it[1:]]) for name, it in sides.items()}
    return nodes, np.stack(corners, axis=-1).reshape(-1, 4), faces


@pytest.fixture
def arrays():
    """A ramp of 10° that starts at x = 0.5."""
    return channel(12, 6, lambda x: np.tan(np.radians(10)) * np.maximum(x - 0.5, 0))


@pytest.fixture
def ramp(arrays):
    """That ramp at Mach 2."""
    open_sides = dict.fromkeys(["top", "inlet", "outlet"], "far-field")
    sections = {"flow": {"mach": 2}, "boundaries": {"floor": "slip-wall", **open_sides}}
    return fcfv.Case(sections).with_mesh(fcfv.Mesh(*arrays))


@pytest.fixture
def endless():
    """A flow in time that no test waits for."""
    return fcfv.Case(
        {
            "mesh": {"generate": "tube", "cells": 20},
            "flow": {"mach": 0.8},
            "initial": {"density": "1 + 0.1 * x"},
            "time": {"end": 1000, "step": 0.001},
        }
    )
