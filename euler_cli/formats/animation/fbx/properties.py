"""The named properties of an FBX object."""

import numpy as np

from euler_cli.formats.animation.fbx.records import FbxRecord
from euler_cli.rotation.types import Floats

# A property's name and three labels of its type come first.
_FIRST_VALUE = 4


class Properties:
    """Those that a record lists, and behind them those of the `template` for its kind."""

    def __init__(self, owner: FbxRecord, template: "Properties | None" = None) -> None:
        self._own = {entry.text(0): entry for entry in owner.child("Properties70").all("P")}
        self._template = template

    def integer(self, name: str, default: int) -> int:
        entry = self._find(name)
        return entry.integer(_FIRST_VALUE) if entry else default

    def number(self, name: str, default: float) -> float:
        entry = self._find(name)
        return entry.number(_FIRST_VALUE) if entry else default

    def vector(self, name: str, default: float = 0.0) -> Floats:
        """Shaped (3, 1), to go with any number of rows."""
        entry = self._find(name)
        if entry is None:
            return np.full((3, 1), default)
        return np.array([[entry.number(_FIRST_VALUE + axis)] for axis in range(3)])

    def _find(self, name: str) -> FbxRecord | None:
        if name in self._own or self._template is None:
            return self._own.get(name)
        return self._template._find(name)


def read_template(root: FbxRecord, kind: str) -> Properties | None:
    """The defaults that the file defines for objects of this kind."""
    for definition in root.child("Definitions").all("ObjectType"):
        if definition.text(0) == kind:
            return Properties(definition.child("PropertyTemplate"))
    return None
