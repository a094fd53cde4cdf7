from dataclasses import replace

import numpy as np
import pytest
from exact import vane_mesh

from cht.errors import InputError
from cht.mesh.mesh import twins


def test_the_edges_obey_eulers_formula_and_pair_as_sorting_does():
    mesh = vane_mesh()
    # Cavities A and B are holes. The slot opens C to the outside.
    assert len(mesh.points) - len(mesh.edges) + len(mesh.triangles) == 1 - 2
    np.testing.assert_array_equal(mesh.twins, twins(mesh.triangles))


def test_a_triangle_that_runs_the_wrong_way_is_refused():
    triangles = vane_mesh().triangles.copy()
    triangles[100] = triangles[100, ::-1]
    with pytest.raises(InputError, match="anticlockwise"):
        len(replace(vane_mesh(), triangles=triangles).surface)
