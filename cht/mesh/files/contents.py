"""What any reader finds in a mesh file, before it is checked."""

import re
from dataclasses import dataclass, field
from typing import Literal
from urllib.parse import quote

import numpy as np

from cht.arrays import Floats, Ints
from cht.errors import InputError

Kind = Literal["line", "triangle", "quad"]
CORNERS: dict[Kind, int] = {"line": 2, "triangle": 3, "quad": 4}

IN_METRES, REGION, BOUNDARY = "cht:metres", "cht:region:", "cht:boundary:"
"""How an exported mesh marks its unit, and in a format without groups, the arrays that stand for them."""
ESCAPED = "cht:escaped-names"


@dataclass(frozen=True, eq=False)
class Block:
    """Cells of one kind, by their `corners`. `groups` gives the places of those that each name takes in."""

    kind: Kind
    corners: Ints
    groups: dict[str, Ints]


@dataclass(frozen=True, eq=False)
class Contents:
    """`points` are (n, 2) or (n, 3). `node_groups` are names for nodes, where a format marks its sides in that way."""

    points: Floats
    blocks: list[Block]
    node_groups: dict[str, Ints] = field(default_factory=dict)
    is_in_metres: bool = False
    notes: list[str] = field(default_factory=list)


def places_of(tags: Ints, nodes: Ints, by_tag: Ints | None = None) -> Ints:
    """The place in `tags` of each of the `nodes`. `by_tag` is the order that sorts the tags, if it is at hand."""
    by_tag = np.argsort(tags) if by_tag is None else by_tag
    has_no_gaps = len(tags) > 0 and tags[by_tag[-1]] - tags[by_tag[0]] == len(tags) - 1
    ranks = nodes - tags[by_tag[0]] if has_no_gaps else np.searchsorted(tags, nodes, sorter=by_tag)
    places = by_tag[ranks % max(len(tags), 1)]
    if len(unknown := nodes[tags[places] != nodes]):
        raise ValueError(f"a cell has the node {unknown[0]}, which is not listed")
    return np.asarray(places)


def escaped(name: str) -> str:
    """With %XX, as in a web address, for whatever could end a string or open a tag."""
    return re.sub(r"""[%"'<>&\\]|[^ -~]""", lambda found: quote(found[0], errors="replace"), name)


def not_flat(what: str) -> InputError:
    return InputError(f"it is a 3D mesh: it has {what}. Mesh a section in the x-y plane, as `gmsh -2` does.")
