"""Write a mesh with its names, so that it reads back here and in other programs."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from cht.arrays import Floats, Ints, Mask
from cht.errors import InputError
from cht.mesh.files.contents import BOUNDARY, ESCAPED, IN_METRES, REGION, escaped
from cht.mesh.mesh import Mesh
from cht.mesh.quality import radius_ratios

EXPORTED = (".msh", ".vtu", ".xdmf")


def write_mesh(mesh: Mesh, path: str | Path, *, is_in_metres: bool = True) -> None:
    """As Gmsh 4.1, VTU or XDMF, by the path's ending. XDMF keeps its numbers in a .h5 file beside it."""
    path, groups = Path(path), {**{f"channel-{name}": own for name, own in mesh.walls.items()}, **mesh.boundaries}
    if path.suffix not in EXPORTED:
        raise InputError(f"cannot write a mesh as '{path.suffix}'. Choose from: {', '.join(EXPORTED)}.")
    places = np.arange(len(mesh.surface))
    sides = {name: np.isin(places, mesh.surface_index(edges)) for name, edges in groups.items() if len(edges)}
    if path.suffix == ".msh":
        with path.open("w", encoding="ascii", newline="\n") as stream:
            stream.writelines(f"{line}\n" for line in _msh(mesh, sides, is_in_metres))
    else:
        _write_arrays(mesh, sides, is_in_metres, path)


def _write_arrays(mesh: Mesh, sides: dict[str, Mask], is_in_metres: bool, path: Path) -> None:
    """Each name is an array of ones and zeros, since an edge may have several."""
    import meshio

    no_cells, no_edges = (np.zeros(len(cells), dtype=np.uint8) for cells in (mesh.triangles, mesh.surface))
    marks = {REGION + escaped(name): [mesh.in_region(name), no_edges] for name in mesh.region_names}
    marks |= {BOUNDARY + escaped(name): [no_cells, own] for name, own in sides.items()}
    marks |= {IN_METRES: [no_cells + 1, no_edges + 1]} if is_in_metres else {}
    shown = {"region": mesh.region, "quality": mesh.by_triangle(radius_ratios)}
    arrays = {name: [values, values[mesh.surface_triangles]] for name, values in shown.items()}
    arrays |= {name: [own.astype(np.uint8) for own in parts] for name, parts in marks.items()}
    blocks = [("triangle", mesh.triangles), ("line", mesh.surface)]
    meshio.Mesh(np.pad(mesh.points, ((0, 0), (0, 1))), blocks, cell_data=arrays).write(path, compression=None)


def _msh(mesh: Mesh, sides: dict[str, Mask], is_in_metres: bool) -> Iterator[str]:
    """Each set of names that some edges share becomes a curve, and each region a surface."""
    sets, curve = np.unique(np.array([np.zeros(len(mesh.surface)), *sides.values()]).T, axis=0, return_inverse=True)
    entities = [(1, k + 1, np.flatnonzero(own), mesh.surface[curve.ravel() == k]) for k, own in enumerate(sets)]
    entities = [entity for entity in entities if len(entity[2])]
    curves, regions = len(entities), mesh.region_names
    entities += [(2, k, np.array([len(sides) + k]), mesh.triangles_of(name)) for k, name in enumerate(regions, 1)]

    yield from ("$MeshFormat", "4.1 0 8", "$EndMeshFormat")
    yield from ("$Comments", ESCAPED, *([IN_METRES] if is_in_metres else []), "$EndComments")
    yield from ("$PhysicalNames", str(len(sides) + len(regions)))
    yield from (f'{1 + (k > len(sides))} {k} "{escaped(name)}"' for k, name in enumerate([*sides, *regions], 1))
    yield from ("$EndPhysicalNames", "$Entities", f"0 {curves} {len(regions)} 0")
    for _, tag, groups, cells in entities:
        points = mesh.points[cells.ravel()]
        box = [*points.min(axis=0).tolist(), 0, *points.max(axis=0).tolist(), 0]
        yield " ".join(map(str, [tag, *box, len(groups), *groups, 0]))
    count = len(mesh.points)
    yield from ("$EndEntities", "$Nodes", f"1 {count} 1 {count}", f"2 1 0 {count}")
    yield from (_rows(np.arange(1, count + 1)[:, None], "%d"), _rows(mesh.points, "%r %r 0"))
    count, done = sum(len(cells) for *_, cells in entities), 0
    yield from ("$EndNodes", "$Elements", f"{len(entities)} {count} 1 {count}")
    for dimension, tag, _, cells in entities:
        yield f"{dimension} {tag} {dimension} {len(cells)}"
        yield _rows(1 + np.column_stack([done + np.arange(len(cells)), cells]), "%d" + " %d" * cells.shape[1])
        done += len(cells)
    yield "$EndElements"


def _rows(values: Floats | Ints, form: str) -> str:
    return "\n".join([form] * len(values)) % tuple(values.ravel().tolist())
