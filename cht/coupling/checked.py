"""A coolant whose every answer is checked, so that a slip in a user's solver is named where it is made."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cht.arrays import Floats
from cht.coupling.protocols import Coolant
from cht.errors import InputError
from cht.linalg import Matrix, diagonal

_MEMBERS = ("faces", "initial_temperature", "heat", "conductance")


class CheckedCoolant:
    """Raises TypeError for a missing member or a wrong shape, and InputError for a wrong value."""

    def __init__(self, coolant: Coolant) -> None:
        self._coolant, self._name = coolant, type(coolant).__name__
        if missing := [member for member in _MEMBERS if not hasattr(coolant, member)]:
            raise TypeError(f"{self._name} is no Coolant: it has no `{missing[0]}`. Give it {', '.join(_MEMBERS)}.")
        faces = coolant.faces
        if np.shape(faces)[1:] != (2, 2):
            raise TypeError(f"{self._name}.faces has the shape {np.shape(faces)}. Give both ends of each: (n, 2, 2).")
        self.faces = np.asarray(faces, dtype=float)

    def _by_face(self, given: ArrayLike | None, member: str, may_be_one: bool = True) -> Floats:
        count, key = len(self.faces), f"{self._name}.{member}"
        if given is None or (np.shape(given) != (count,) and not (may_be_one and np.ndim(given) == 0)):
            found = "None" if given is None else f"the shape {np.shape(given)}"
            raise TypeError(f"{key} gave {found}. Return a value for each of the {count} faces.")
        values = np.full(count, given, dtype=float)
        if len(wrong := np.flatnonzero(~np.isfinite(values))):
            raise InputError(f"it gave {values[wrong[0]]} on face {wrong[0]}. Make it finite.", key)
        return values

    def initial_temperature(self) -> Floats:
        return self._by_face(self._coolant.initial_temperature(), "initial_temperature")

    def heat(self, wall_temperature: Floats) -> Floats:
        return self._by_face(self._coolant.heat(wall_temperature), "heat", may_be_one=False)

    def conductance(self) -> Matrix:
        given: Any = self._coolant.conductance()
        is_matrix = np.shape(given) == (len(self.faces),) * 2
        matrix = sparse.csr_array(given) if is_matrix else diagonal(self._by_face(given, "conductance"))
        own = matrix.diagonal()
        if not (own.min() >= 0 and own.max() > 0):
            raise InputError(
                f"it runs from {own.min():g} to {own.max():g} W/K. Make it above zero: h times a face's area will do.",
                f"{self._name}.conductance",
            )
        return matrix
