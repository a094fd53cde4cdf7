"""Let one run use what an earlier one made, such as a mesh or a factorisation.

Nothing here knows which key of a case affects what. A thing is used again only if all that it was made from is the
same, so a run gives the same answer with a memory as without, to the accuracy of its linear solves.
"""

import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

_Made = TypeVar("_Made")

Memory = dict[str, list[tuple[Any, Any]]]
"""For each kind of thing: what the last few were made from, and each itself. The latest is last."""

_memory: ContextVar[Memory | None] = ContextVar("memory", default=None)


@contextmanager
def reusing(memory: Memory) -> Iterator[None]:
    token = _memory.set(memory)
    try:
        yield
    finally:
        _memory.reset(token)


def reused(
    kind: str, source: Any, make: Callable[[], _Made], room: int = 3, same: Callable[[Any, Any], bool] = operator.eq
) -> _Made:
    """`make()`; or, within `reusing`, what it gave for the `same` source, if that is among the last `room`."""
    if (memory := _memory.get()) is None:
        return make()
    kept = memory.setdefault(kind, [])
    place = next((k for k, (other, _) in enumerate(kept) if same(source, other)), None)
    entry: tuple[Any, _Made] = (source, make()) if place is None else kept.pop(place)
    kept[:] = [*kept, entry][-room:]
    return entry[1]
