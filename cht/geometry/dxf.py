"""Shapes from DXF drawings, through ezdxf, which is loaded only when one is read."""

import io
import logging
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from cht import limits
from cht.arrays import Floats, cross, dot, extent, norm
from cht.errors import InputError, suggest
from cht.files.text import find_file, read_text
from cht.geometry.compounds import compound, with_place_names
from cht.geometry.curves import Spline
from cht.geometry.shapes import Shape
from cht.geometry.strokes import Stroke, chain

_CURVES = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE"}
_SURFACES = {"REGION", "BODY", "3DSOLID", "3DFACE", "SURFACE", "PLANESURFACE", "MESH", "POLYFACE"}
_UNREAD = {*_SURFACES, "MLINE", "HELIX", "XREF"}
_UNITS = {1: ("in", 0.0254), 2: ("ft", 0.3048), 4: ("mm", 1e-3), 5: ("cm", 1e-2), 6: ("m", 1.0), 13: ("μm", 1e-6)}
_SILENT = logging.NullHandler()
_DEEPEST_BLOCK = 32
_KINK = np.radians(0.5)
_LEAST_SAMPLES, _SAMPLES_IN_SPAN = 96, 16


@dataclass(frozen=True, eq=False)
class Drawing:
    """A `shape` in the drawing's own numbers. `unit` is the name and the size in metres of what it says those are."""

    shape: Shape
    unit: tuple[str, float] | None
    notes: tuple[str, ...]


def read_drawing(path: str | Path, layers: Collection[str] | None = None) -> Drawing:
    """The closed outlines in model space: on these `layers`, or else on all that show. Inner loops are holes."""
    from ezdxf.lldxf.const import DXFError

    path = Path(path)
    document, notes = _open(path), list[str]()
    try:
        chosen = list(_shown(document, layers, notes))
        strokes = [stroke for entity, layer in chosen for stroke in _strokes(entity, layer)]
    except InputError:
        raise
    except (DXFError, ArithmeticError, IndexError, ValueError) as error:
        raise InputError(f"'{path}' has a damaged curve or block ({error}). Save it again from CAD.") from None
    limits.PIECES.check(len(strokes), f"'{path}' has", "Choose fewer `layers`")
    loops, liberties = chain(strokes) if strokes else ([], [])
    if not loops:
        raise InputError(
            f"'{path}' has no closed outline{' on those layers' * bool(layers)}{''.join(f'; {n}' for n in notes)}. "
            "Draw one in model space with lines, arcs, splines or polylines."
        )
    unit = _UNITS.get(document.header.get("$INSUNITS", 0))
    shape = compound(loops)
    return Drawing(with_place_names(shape), unit, (*notes, *liberties, *_islands(shape)))


def _islands(shape: Shape) -> Iterator[str]:
    """A border round the sheet turns the part into a hole, and its holes into bodies."""
    holes = [loop.polygon for loop in shape.loops if not shape.lies_inside(loop)]
    bodies = np.array([loop.polygon for loop in shape.loops if shape.lies_inside(loop)])
    if holes and len(shapely.STRtree(holes).query(bodies, "within")[0]):
        yield (
            "an outline lies inside a hole, and is read as a body of its own. If the outermost is the sheet's border, "
            "leave it out with `layers`"
        )


def _open(path: Path) -> Any:
    from ezdxf import filemanagement, recover

    found = find_file(path)
    with found.open("rb") as stream:
        start = stream.read(22)
        stream.seek(max(found.stat().st_size - 256, 0))
        is_whole = b"EOF" in stream.read().replace(b"\0", b"")
    if start.startswith(b"AC10"):
        raise InputError(f"'{path}' is a DWG file. Save it as DXF.")
    if not is_whole:
        raise InputError(
            f"'{path}' does not end as a DXF file does, so it is cut off or is none. Save it again as DXF."
        )
    logging.getLogger("ezdxf").addHandler(_SILENT)
    try:
        if start.startswith(b"AutoCAD Binary DXF"):
            return filemanagement.readfile(found)
        with suppress(Exception):
            if len((document := filemanagement.readfile(found)).modelspace()):
                return document
        # An editor may have added a byte-order mark or spaces, or changed the encoding or the line ends.
        lines = map(str.rstrip, read_text(found).content.lstrip("\n").split("\n"))
        return recover.read(io.BytesIO("\n".join(lines).encode()))[0]
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"cannot read '{path}' as DXF ({str(error).strip()}). Save it again from CAD.") from None


def _shown(document: Any, layers: Collection[str] | None, notes: list[str]) -> Iterator[tuple[Any, str]]:
    """The curves that make outlines, each with its layer. Dashed ones are centre lines or hidden edges."""
    table = {layer.dxf.name.lower(): layer for layer in document.layers}
    frozen = {name for name, layer in table.items() if layer.is_frozen()}
    found = list(_exploded(document.modelspace(), "0", 0, Counter(), frozen))
    used = list(dict.fromkeys(layer for entity, layer in found if _kind(entity) in _CURVES))
    for name in (name for name in layers or () if name.lower() not in map(str.lower, used)):
        raise InputError(f"the drawing has no curves on a layer '{name}'. {suggest(name, used)}", ".layers")
    hidden = {name for name, layer in table.items() if layer.is_off() or layer.is_frozen()} | {"defpoints"}
    wanted = {name.lower() for name in layers} if layers else {layer.lower() for _, layer in found} - hidden
    if not layers and (off := [name for name in used if name.lower() in hidden - {"defpoints"}]):
        notes.append(f"layers that are off or frozen are left out: {', '.join(off)}")
    found = [(entity, layer) for entity, layer in found if layer.lower() in wanted]
    if unread := sorted({_kind(entity) for entity, _ in found} & _UNREAD):
        notes.append(f"entities of the kinds {', '.join(unread)} are left out, unless you explode them into curves")

    def is_dashed(entity: Any, layer: str) -> bool:
        style = entity.dxf.linetype
        style = table[layer.lower()].dxf.linetype if style.upper() == "BYLAYER" and layer.lower() in table else style
        pattern = document.linetypes.get(style).simplified_line_pattern() if style in document.linetypes else ()
        return len(pattern) > 1 or style.upper().startswith(("CENTER", "HIDDEN", "DASH", "PHANTOM", "DOT"))

    curves = [(entity, layer) for entity, layer in found if _kind(entity) in _CURVES]
    solid = [each for each in curves if not is_dashed(*each)]
    if layers or len(solid) in (0, len(curves)):
        solid = curves
    else:
        notes.append(f"dashed curves ({len(curves) - len(solid)}) are left out, unless `layers` names theirs")
    for entity, layer in solid:
        yield entity, table[layer.lower()].dxf.name if layer.lower() in table else layer


def _kind(entity: Any) -> str:
    if entity.dxftype() == "INSERT" and entity.is_xref():
        return "XREF"
    is_surface = entity.dxftype() == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh)
    return "POLYFACE" if is_surface else str(entity.dxftype())


def _exploded(
    entities: Iterable[Any], parent: str, depth: int, count: Counter[str], frozen: Collection[str]
) -> Iterator[tuple[Any, str]]:
    """What a block holds on layer 0 takes the layer on which the block is placed. If that is frozen, all of it does."""
    if depth > _DEEPEST_BLOCK:
        raise InputError("a block of the drawing holds itself. Explode its blocks.")
    for entity in entities:
        if not entity.dxf.is_supported("layer") or entity.dxf.get("invisible", 0):
            continue
        layer = parent if entity.dxf.layer == "0" or (depth and parent.lower() in frozen) else entity.dxf.layer
        count["pieces"] += entity.mcount if entity.dxftype() == "INSERT" else 1
        limits.PIECES.check(count["pieces"], "the drawing has at least", "Leave only the section in it")
        if _kind(entity) != "INSERT":
            yield entity, layer
            continue
        for placed in entity.multi_insert() if entity.mcount > 1 else [entity]:
            parts = list(placed.virtual_entities())
            for part in (part for part in parts if part.dxf.get("linetype", "").upper() == "BYBLOCK"):
                part.dxf.linetype = entity.dxf.linetype
            yield from _exploded(parts, layer, depth + 1, count, frozen)


def _strokes(entity: Any, layer: str) -> Iterator[Stroke]:
    kind, given = entity.dxftype(), entity.dxf
    if kind == "LINE":
        yield Stroke(layer, _level([given.start, given.end]))
    elif kind in ("ARC", "CIRCLE"):
        turn = (given.end_angle - given.start_angle) % 360 if kind == "ARC" else 0.0
        centre, *_ = _level([entity.ocs().to_wcs(given.center), *entity.vertices([0, 90])])
        if kind == "CIRCLE" or (given.end_angle != given.start_angle and min(turn, 360 - turn) < 1e-9):
            yield Stroke(layer, centre[None], radius=abs(given.radius))
            return
        # Seen from below, as after mirroring, it turns the other way. In halves, a nearly whole one keeps its size.
        angles = given.start_angle + np.linspace(0, turn, 2 if turn < 200 else 3)
        bulge = np.sign(given.extrusion.z) * np.tan(np.radians(angles[1] - angles[0]) / 4)
        yield from (Stroke(layer, _level(entity.vertices(ends)), bulge) for ends in pairwise(angles))
    elif kind == "ELLIPSE":
        turn = (given.end_param - given.start_param) % (2 * np.pi)
        is_whole = min(turn, 2 * np.pi - turn) < 1e-6
        shares = np.linspace(0, 1, 4 * _LEAST_SAMPLES + 1) if is_whole else _crowded(4 * _LEAST_SAMPLES)
        yield _smooth(layer, _level(entity.vertices(given.start_param + (2 * np.pi if is_whole else turn) * shares)))
    elif kind == "SPLINE" and entity.closed and not entity.control_point_count():
        yield _smooth(layer, _closed_through(_level(entity.fit_points)))
    elif kind == "SPLINE":
        yield from (_smooth(layer, points) for points in _smooth_runs(entity.construction_tool()))
    else:
        if kind == "POLYLINE":
            # The frame of a smoothed polyline is no part of its curve.
            entity.vertices[:] = [vertex for vertex in entity.vertices if not vertex.dxf.flags & 16]
        yield from (stroke for part in entity.virtual_entities() for stroke in _strokes(part, layer))


def _level(vertices: Iterable[Any]) -> Floats:
    points = np.array([tuple(vertex) for vertex in vertices])
    if not np.isfinite(points).all():
        raise InputError("a curve of the drawing has a coordinate that is no number. Save it again from CAD.")
    if np.ptp(points[:, 2]) > 1e-4 * extent(points[:, :2]) + 1e-9 * np.abs(points).max():
        raise InputError("the curve at {at} leaves the x-y plane. Export a flat section in that plane.", at=points[0])
    return points[:, :2]


def _crowded(steps: int) -> Floats:
    """Shares from 0 to 1, closer together at the ends, where a spline through them would straighten out."""
    even = np.linspace(0, 1, steps + 1)
    near = even[1] * np.array([1 / 8, 1 / 4, 1 / 2])
    return np.sort(np.concatenate([even, near, 1 - near]))


def _smooth_runs(spline: Any) -> Iterator[Floats]:
    """Close points along a B-spline, from each of its kinks to the next."""
    knots, repeats = np.unique(spline.knots()[spline.degree : spline.count + 1], return_counts=True)
    breaks = [0]
    for k in np.flatnonzero(repeats[1:-1] >= spline.degree) + 1:
        step = 1e-5 * min(np.diff(knots[k - 1 : k + 2]))
        into, out = np.diff(_on(spline, knots[k] + np.array([-step, 0, step])), axis=0)
        if spline.degree == 1 or abs(np.arctan2(cross(into, out), dot(into, out))) > _KINK:
            breaks.append(int(k))
    for first, last in pairwise([*breaks, len(knots) - 1]):
        shares = _crowded((last - first) * max(_SAMPLES_IN_SPAN, -(-_LEAST_SAMPLES // (last - first))))
        yield _level(spline.points(np.interp(first + (last - first) * shares, np.arange(len(knots)), knots)))


def _closed_through(fit: Floats) -> Floats:
    """Close points along a spline that is given only by points to pass through, and that ezdxf would leave open."""
    loop = np.concatenate([fit[norm(fit - np.roll(fit, -1, axis=0)) > 0], fit[:1]])
    spline = Spline(loop, periodic=True)
    places = np.linspace(0, spline.length, max(8 * _LEAST_SAMPLES, _SAMPLES_IN_SPAN * len(loop)), endpoint=False)
    return np.concatenate([spline.at(places), loop[:1]])


def _on(spline: Any, parameters: Floats) -> Floats:
    return np.array([vertex.xyz[:2] for vertex in spline.points(parameters)])


def _smooth(layer: str, points: Floats) -> Stroke:
    """A line, if the points lie on one."""
    chord = points[-1] - points[0]
    if np.abs(cross(points - points[0], chord)).max() < 1e-8 * dot(chord, chord) or extent(points) == 0:
        return Stroke(layer, points[[0, -1]])
    is_apart = norm(np.diff(points, axis=0)) > 1e-7 * extent(points)
    return Stroke(layer, np.concatenate([points[:-1][is_apart], points[-1:]]))
