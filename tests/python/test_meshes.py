import pickle

import numpy as np
import pytest

import fcfv

NODES = [[0, 0], [1, 0], [2, 0], [0, 1], [1, 1]]
CELLS = [[0, 1, 4, 3], [1, 2, 4]]


def test_mixed_shapes_come_back_in_a_form_that_makes_the_same_mesh():
    mesh = fcfv.Mesh(NODES, CELLS, {"floor": [[0, 1], [1, 2]]})
    for same in [mesh, pickle.loads(pickle.dumps(mesh))]:
        assert same.volumes.tolist() == [1, 0.5]
        assert same.cells.tolist() == [[0, 1, 4, 3], [1, 2, 4, -1]]
        assert same.boundaries["floor"].tolist() == [[0, 1], [1, 2]]
        assert len(same.boundaries["unmarked"]) == 3
    with pytest.raises(ValueError, match="read-only"):
        mesh.nodes[0, 0] = 1


def test_a_pyramid_has_a_third_of_its_box():
    nodes = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1]]
    mesh = fcfv.Mesh(nodes, [range(5)], {"some": [[0, 1, 2, 3], [0, 1, 4]]})
    assert (mesh.dimension, mesh.boundaries["some"].shape) == (3, (2, 4))
    assert mesh.volumes == pytest.approx(1 / 3)
    assert mesh.centroids[0] == pytest.approx([3 / 8, 3 / 8, 1 / 4])


@pytest.mark.parametrize("kind", ["i1", "u2", ">i4", "u8"])
def test_the_layout_and_the_type_of_an_array_do_not_matter(arrays, kind):
    nodes, cells, _ = arrays
    packed = np.zeros(len(nodes), [("flag", "u1"), ("point", "f8", 2)])
    packed["point"] = nodes
    for points in [np.asfortranarray(nodes), nodes.astype(">f8"), packed["point"]]:
        mesh = fcfv.Mesh(points, cells.astype(kind)[::-1])
        assert np.array_equal(mesh.nodes, nodes)
        assert np.array_equal(mesh.cells, cells[::-1])


def test_nodes_are_not_numbered_anew_in_silence():
    with pytest.warns(fcfv.FlowWarning, match="no cell uses 1 of the nodes"):
        fcfv.Mesh(NODES, CELLS[:1])


@pytest.mark.parametrize(
    ("nodes", "cells", "cause"),
    [
        ([0, 1, 2], CELLS, "shape"),
        ([[0, 0], [1]], CELLS, "real numbers"),
        (np.array(NODES) * 1j, CELLS, "real numbers"),
        (np.zeros((5, 0)), CELLS, "0 coordinates"),
        ([*NODES[:4], [np.nan, 1]], CELLS, "node 4"),
        (NODES, [], "no cells"),
        (NODES, [0, 1, 4], "rows of integers"),
        (NODES, [[0, 1.5, 4]], "rows of integers"),
        (NODES, [[0, 1, 2**32 + 4]], "uses node 4294967300"),
        (NODES, [[0, 1, -1, 3]], "uses node -1"),
        (NODES, np.array([[0, 1, 4, 2**64 - 1]], "u8"), "uses node 1844"),
        (NODES, [[0, 1, 2]], "no volume"),
    ],
)
def test_bad_arrays_are_refused_with_the_cause(nodes, cells, cause):
    with pytest.raises(fcfv.Error, match=cause):
        fcfv.Mesh(nodes, cells)


@pytest.mark.filterwarnings("ignore::fcfv.FlowWarning")
def test_damaged_arrays_give_an_error_or_a_valid_mesh(arrays):
    random, refused = np.random.default_rng(1), 0
    for _ in range(200):
        nodes, cells = arrays[0].copy(), arrays[1].copy()
        if random.random() < 0.5:
            nodes.flat[random.integers(nodes.size)] += random.choice(
                [np.nan, 1e300, 0.5, 0.01, -0.01]
            )
        else:
            cells.flat[random.integers(cells.size)] = random.integers(-3, 100)
        try:
            assert np.all(fcfv.Mesh(nodes, cells, arrays[2]).volumes > 0)
        except fcfv.Error as error:
            assert "help:" in str(error)
            refused += 1
    assert 50 < refused < 190
