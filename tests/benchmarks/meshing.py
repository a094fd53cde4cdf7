"""The vane with 130,000 nodes."""

import os
from functools import partial

import numpy as np
from contest import agree, alternate, apart, faster, timed

_OURS, _GMSH = 0.0915e-3, 0.0805e-3
"""The sizes that give as many nodes. Gmsh's is the same everywhere."""


def _measured(points, triangles):
    from cht.mesh import Mesh, quality

    mesh = Mesh(points, triangles, np.zeros(len(triangles), dtype=int), ("vane",))
    return len(points), abs(mesh.areas.sum()), quality(mesh)


def cht():
    from exact import vane_section

    from cht.mesh import generate

    section = vane_section()
    with timed():
        mesh = generate(section, _OURS).mesh
    return _measured(mesh.points, mesh.triangles)


def gmsh():
    import gmsh
    from exact import vane_section

    from cht.geometry.chains import chains
    from cht.geometry.section import VOID
    from cht.mesh.mesh import signed_areas

    section, geo = vane_section(), gmsh.model.geo
    gmsh.initialize()
    options = {"General.Terminal": 0, "General.NumThreads": os.cpu_count(), "Mesh.MeshSizeMax": 1000 * _GMSH}
    for name, value in options.items():
        gmsh.option.setNumber(name, value)
    corners, curves, ends, outlines = [geo.addPoint(*1000 * at, 0) for at in section.vertices], [], [], []
    for edge in section.edges:
        along = 1000 * edge.curve.at(np.linspace(0, edge.curve.length, 2 if len(edge.curve.stations) == 2 else 200))
        points = [corners[edge.first], *(geo.addPoint(*at, 0) for at in along[1:-1]), corners[edge.last]]
        sense = -1 if edge.left == VOID else 1
        curves.append(sense * (geo.addSpline(points) if len(points) > 2 else geo.addLine(*points)))
        ends.append((edge.first, edge.last)[::sense])
        outlines.append(along)
    rings = sorted(chains(np.array(ends)), key=lambda ring: -np.ptp(np.concatenate([outlines[k] for k in ring])[:, 0]))
    geo.addPlaneSurface([geo.addCurveLoop([curves[k] for k in ring]) for ring in rings])
    geo.synchronize()
    with timed():
        gmsh.model.mesh.generate(2)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    used, triangles = np.unique(gmsh.model.mesh.getElementsByType(2)[1], return_inverse=True)
    points = coordinates.reshape(-1, 3)[np.argsort(tags), :2][np.searchsorted(np.sort(tags), used)] / 1000
    triangles = triangles.reshape(-1, 3)
    return _measured(points, triangles if signed_areas(points[triangles]).sum() > 0 else triangles[:, ::-1])


def rows(_, rounds):
    trials = alternate({"cht": partial(apart, cht), "Gmsh": partial(apart, gmsh)}, rounds)
    (nodes, area, quality), (their_nodes, their_area, their_quality) = (each[0].answer for each in trials.values())
    agree("The share by which the nodes differ", abs(nodes / their_nodes - 1), 0.02)
    agree("The share by which the areas differ", abs(area / their_area - 1), 1e-4)
    agree("What the mean quality lacks of 1", 1 - quality.mean_quality, 0.02)
    agree("What the least angle lacks of 60°", 60 - quality.min_angle, 30)
    own, other = (f"quality {each.mean_quality:.3f}, {each.min_angle:.0f}°" for each in (quality, their_quality))
    yield faster(f"Meshing the vane: {nodes:,} nodes, {own}", trials["cht"], f"Gmsh: {other}", trials["Gmsh"], 4)
