"""From a section to a relaxed mesh that carries its names."""

from contextlib import suppress
from dataclasses import replace
from typing import Literal

import numpy as np

from cht.arrays import Floats, Ints
from cht.errors import InputError, suggest
from cht.geometry.section import Section
from cht.mesh import delaunay, frontal, layers
from cht.mesh.mesh import Mesh
from cht.mesh.outline import Outline, trace
from cht.mesh.quality import quality
from cht.mesh.relax import DEFAULT_ITERATIONS, Relaxation, relax, restore_delaunay
from cht.mesh.sizing import SizeField, size_field
from cht.mesh.subdivide import FoldedError, subdivide

GENERATORS = {"meshpy": delaunay.triangulate, "gmsh": frontal.triangulate}


def generate(
    section: Section,
    size: float | SizeField | None = None,
    generator: Literal["meshpy", "gmsh"] = "meshpy",
    lloyd: int = DEFAULT_ITERATIONS,
) -> Relaxation:
    """Mesh a section, and relax it by at most `lloyd` steps. `size` is an edge length in metres, or a whole field.

    A fine mesh is cut from a coarser one, and it is that one which is relaxed.
    """
    if generator not in GENERATORS:
        raise InputError(f"'{generator}' is not known. {suggest(generator, GENERATORS)}", "mesh.generator")
    field = size if isinstance(size, SizeField) else size_field(section, size)
    made = _generate(section, field.coarse, generator, lloyd)
    if not field.halvings:
        return made
    with suppress(FoldedError):
        mesh = made.mesh
        for _ in range(field.halvings):
            mesh = subdivide(mesh, section)
        mesh = restore_delaunay(mesh)
        if quality(mesh, with_layers=False).min_angle > made.history[-1].min_angle / 2:
            return replace(made, mesh=mesh)
    # The slivers in a cusp are thinner than their curves' sag.
    return _generate(section, field, generator, lloyd)


def _generate(section: Section, field: SizeField, generator: str, lloyd: int) -> Relaxation:
    for edge in (edge for edge in section.edges if edge.is_joint):
        # A coating that ends against a region puts a node on it for each row.
        if rows := [field.rows[name] for name in section.layers_ended_by(edge) if name in field.rows]:
            line = edge.curve.polyline
            field = field.refined(line, np.full(len(line), 1.5 * edge.curve.length / max(rows)))
    outline = trace(section, field)
    thin = {list(section.regions).index(name): name for name in field.rows}
    core, kept = outline.without(section, thin)
    points, triangles = GENERATORS[generator](core, field)
    if thin:
        triangles = np.concatenate([kept, len(outline.points) + np.arange(len(points) - len(kept))])[triangles]
        points = np.concatenate([outline.points, points[len(kept) :]])
    for face, name in ((face, thin[region]) for face, region in outline.solid_faces() if region in thin):
        ends = [index for index, edge in enumerate(section.edges) if name in section.layers_ended_by(edge)]
        on_ends = outline.inner_nodes(ends)
        inner, own = layers.fill(face, outline.points, on_ends, section.layers[name], field.rows[name])
        triangles = np.concatenate(
            [triangles, own + (own >= len(outline.points)) * (len(points) - len(outline.points))]
        )
        points = np.concatenate([points, inner])
    return relax(_named(section, outline, points, triangles, tuple(field.rows)), field, lloyd)


def _named(section: Section, outline: Outline, points: Floats, triangles: Ints, thin: tuple[str, ...]) -> Mesh:
    def segments_of(edges: list[int]) -> Ints:
        return outline.segments[np.isin(outline.edge, edges)]

    edges = list(enumerate(section.edges))
    mesh = Mesh(
        points,
        triangles,
        region=outline.region_at(points[triangles].mean(axis=1)),
        region_names=tuple(section.regions),
        boundaries={name: segments_of([k for k, edge in edges if name in edge.names]) for name in section.names},
        walls={name: segments_of([k for k, edge in edges if edge.channel == name]) for name in section.channels},
        layers=thin,
    )
    wanted = sum(face.area for face, _ in outline.solid_faces())
    kept_nodes = np.array_equal(points[: len(outline.points)], outline.points)
    if not kept_nodes or mesh.region.min() < 0 or mesh.areas.min() <= 0 or abs(mesh.areas.sum() / wanted - 1) > 1e-7:
        raise InputError("the triangles do not fill the section. Try the other generator.", "mesh.generator")
    return mesh
