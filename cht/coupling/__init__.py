"""Partitioned coupling of a solid and its coolants, by exchanging wall temperatures and heat flows."""

from cht.coupling.conjugate import Conjugate, couple
from cht.coupling.loop import Settings, exchange
from cht.coupling.protocols import Coolant, Solid
from cht.coupling.transfer import transfer
from cht.coupling.transient import march
from cht.stepping.timing import Timing

__all__ = [
    "Conjugate",
    "Coolant",
    "Settings",
    "Solid",
    "Timing",
    "couple",
    "exchange",
    "march",
    "transfer",
]
