"""Partitioned coupling of a solid and its coolants, by exchanging wall temperatures and heat flows."""

from cht.coupling.conjugate import Conjugate, FiniteElementSolid, couple, wetted_spans
from cht.coupling.loop import Exchange, Settings, exchange
from cht.coupling.protocols import Coolant, Solid
from cht.coupling.transfer import transfer

__all__ = [
    "Conjugate",
    "Coolant",
    "Exchange",
    "FiniteElementSolid",
    "Settings",
    "Solid",
    "couple",
    "exchange",
    "transfer",
    "wetted_spans",
]
