"""Frontal Delaunay triangulation with Gmsh, which is loaded only when it is asked for."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import shapely
from scipy.spatial import Delaunay

from cht.arrays import Floats, Ints, extent
from cht.errors import InputError
from cht.mesh.mesh import signed_areas
from cht.mesh.outline import Outline
from cht.mesh.seeds import seed
from cht.mesh.sizing import SizeField

_ONE_AT_A_TIME = threading.Lock()
_OPTIONS = {
    "General.Terminal": 0,
    "Geometry.AutoCoherence": 0,
    "Mesh.Algorithm": 6,
    "Mesh.ElementOrder": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFromPoints": 0,
}
_TRIANGLE = 2


def triangulate(outline: Outline, size: SizeField) -> tuple[Floats, Ints]:
    """Points, those of the outline first, and triangles."""
    # Gmsh's tolerances are absolute, so it sees the section at unit size.
    origin, scale = outline.points.min(axis=0), extent(outline.points)
    samples = np.concatenate([outline.points, seed(outline, size)])
    with _session() as gmsh:
        _add_faces(gmsh, outline, (outline.points - origin) / scale)
        with _background(gmsh, (samples - origin) / scale, size(samples) / scale):
            try:
                gmsh.model.mesh.generate(2)
            except Exception as error:
                raise InputError(f"Gmsh failed: {error}. Try 'meshpy', or another size.", "mesh.generator") from None
        given = [gmsh.model.mesh.getNodes(0, tag + 1)[0][0] for tag in range(len(outline.points))]
        inner, coordinates, _ = gmsh.model.mesh.getNodes(2)
        corners = gmsh.model.mesh.getElementsByType(_TRIANGLE)[1]

    tags = np.concatenate([given, inner]).astype(np.int64)
    node = np.empty(tags.max() + 1, dtype=np.int64)
    node[tags] = np.arange(len(tags))
    points = np.concatenate([outline.points, origin + scale * coordinates.reshape(-1, 3)[:, :2]])
    triangles = node[corners.astype(np.int64)].reshape(-1, 3)
    return points, np.where(signed_areas(points[triangles])[:, None] > 0, triangles, triangles[:, ::-1])


def not_loaded(reason: str, otherwise: str, key: str = "") -> InputError:
    return InputError(
        f"Gmsh did not load ({reason}). On Debian or Ubuntu install libglu1-mesa, libgl1, libxcursor1, libxft2, "
        f"libxinerama1 and libgomp1, and on Fedora mesa-libGLU and the like; or {otherwise}.",
        key,
    )


@contextmanager
def _session() -> Iterator[Any]:
    """A model of our own, which leaves any session of the user's as it was."""
    try:
        import gmsh
    except (ImportError, OSError) as error:
        raise not_loaded(str(error), "use 'meshpy'", "mesh.generator") from None
    with _ONE_AT_A_TIME:
        ours = not gmsh.isInitialized()
        if ours:
            # An interruptible session sets a signal handler, which fails off the main thread.
            gmsh.initialize(readConfigFiles=False, interruptible=False)
        earlier = {name: gmsh.option.getNumber(name) for name in _OPTIONS}
        model = gmsh.model.getCurrent()
        for name, value in _OPTIONS.items():
            gmsh.option.setNumber(name, value)
        gmsh.model.add("cht")
        try:
            yield gmsh
        finally:
            if ours:
                gmsh.finalize()
            else:
                gmsh.model.remove()
                gmsh.model.setCurrent(model)
                for name, value in earlier.items():
                    gmsh.option.setNumber(name, value)


def _add_faces(gmsh: Any, outline: Outline, points: Floats) -> None:
    """Each segment is a line that is not divided further, so the boundary nodes are the outline's own."""
    geo = gmsh.model.geo
    for tag, (x, y) in enumerate(points.tolist(), 1):
        geo.addPoint(x, y, 0, tag=tag)
    line: dict[tuple[float, ...], int] = {}
    for (first, last), (a, b) in zip(outline.segments.tolist(), outline.points[outline.segments].tolist(), strict=True):
        line[*a, *b] = tag = geo.addLine(first + 1, last + 1)
        line[*b, *a] = -tag
        geo.mesh.setTransfiniteCurve(tag, 2)
    for face, _ in outline.solid_faces():
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(face)]
        loops = [[line[*ends] for ends in np.hstack([ring[:-1], ring[1:]]).tolist()] for ring in rings]
        geo.addPlaneSurface([geo.addCurveLoop(loop) for loop in loops])
    geo.synchronize()


@contextmanager
def _background(gmsh: Any, points: Floats, sizes: Floats) -> Iterator[None]:
    """Give Gmsh the size field as values on triangles, which is far faster than a call back into Python."""
    cells = Delaunay(points).simplices
    x, y = points[cells].transpose(2, 0, 1)
    view = gmsh.view.add("size")
    gmsh.view.addListData(view, "ST", len(cells), np.hstack([x, y, 0 * x, sizes[cells]]).ravel())
    field = gmsh.model.mesh.field.add("PostView")
    gmsh.model.mesh.field.setNumber(field, "ViewTag", view)
    gmsh.model.mesh.field.setAsBackgroundMesh(field)
    try:
        yield
    finally:
        gmsh.view.remove(view)
