"""The header and the parameters of a C3D file, from any of its three kinds of processor."""

import math
from enum import IntEnum
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from euler_cli.formats.damage import DamageError, read_at

BLOCK_BYTES = 512
_TEXT, _BYTE, _WORD, _FLOAT = -1, 1, 2, 4


class Processor(IntEnum):
    INTEL = 84
    DEC = 85
    MIPS = 86

    def words(self, data: bytes) -> NDArray[np.uint16]:
        """Bytes as unsigned counts, which is what C3D's signed ones mean past 32,767."""
        return np.frombuffer(data, ">u2" if self is Processor.MIPS else "<u2")

    def floats(self, data: bytes) -> NDArray[np.float32]:
        if self is not Processor.DEC:
            return np.frombuffer(data, ">f4" if self is Processor.MIPS else "<f4").astype("f4")
        # With its two halves swapped, a DEC float reads as an IEEE float four times as large.
        swapped = np.frombuffer(data, "<u2").reshape(-1, 2)[:, ::-1].copy()
        with np.errstate(all="ignore"):
            return np.asarray(swapped.view("<f4").ravel() / 4, np.float32)


class Parameters:
    """Values by names such as POINT:RATE, and what the header says of the markers' block."""

    def __init__(self, file: BinaryIO) -> None:
        header = read_at(file, 0, BLOCK_BYTES)
        start = (header[0] - 1) * BLOCK_BYTES
        _, _, blocks, processor = read_at(file, start, 4)
        if processor not in tuple(Processor):
            raise DamageError(f"its processor type is {processor}, not 84, 85 or 86")
        self.processor = Processor(processor)
        words = self.processor.words(header).tolist()
        points, analog_values, self.first_frame, self.last_frame = words[1:5]
        scale, _, self.frame_rate = self.processor.floats(header[12:24]).tolist()
        self.data_block: int = words[8]
        self.frame_bytes: int = (4 * points + analog_values) * (_FLOAT if scale < 0 else _WORD)
        # Some writers count too few blocks, so all that precedes the data is searched.
        size = max(blocks, self.data_block - header[0]) * BLOCK_BYTES
        self._values = self._parse(read_at(file, start, size))

    def numbers(self, name: str) -> list[float]:
        value = self._values.get(name)
        numbers = value.tolist() if isinstance(value, np.ndarray) else []
        return [number for number in numbers if math.isfinite(number)]

    def number(self, name: str) -> float:
        """A parameter's first number, or zero if it is absent."""
        return next(iter(self.numbers(name)), 0)

    def strings(self, name: str) -> list[str]:
        """A parameter's strings. A list of over 255 goes on in NAME2, NAME3 and so on."""
        found: list[str] = []
        part, number = name, 1
        while isinstance(value := self._values.get(part), list):
            found += value
            number += 1
            part = f"{name}{number}"
        return found

    def _parse(self, data: bytes) -> dict[str, Any]:
        """Follow the chain of records. A group may come before or after its parameters."""
        groups: dict[int, str] = {}
        members: list[tuple[int, str, Any]] = []
        position = 4
        while position + 2 <= len(data):
            # A negative length marks a locked record, and a negative group number a group.
            length, group = np.frombuffer(data, np.int8, 2, position).tolist()
            if not (length and group):
                break
            link = position + 2 + abs(length)
            if link + 2 > len(data):
                raise DamageError("its parameters break off")
            name = data[position + 2 : link].decode("latin-1").strip().upper()
            if group < 0:
                groups[-group] = name
            else:
                members.append((group, name, self._value(data, link + 2)))
            step = int(self.processor.words(data[link : link + 2])[0])
            if not step:
                break
            position = link + step
        return {f"{groups.get(group)}:{name}": value for group, name, value in members}

    def _value(self, data: bytes, position: int) -> Any:
        """Numbers or strings. None if they are malformed, as unused ones often are."""
        if position + 2 > len(data):
            return None
        kind = int.from_bytes(data[position : position + 1], signed=True)
        start = position + 2 + data[position + 1]
        shape = list(data[position + 2 : start])
        stop = start + math.prod(shape) * abs(kind)
        if stop > len(data):
            return None
        value = data[start:stop]
        if kind == _TEXT:
            width = max(shape[0], 1) if shape else 1
            return [_decoded(value[at : at + width]) for at in range(0, len(value), width)]
        if kind == _FLOAT:
            return self.processor.floats(value)
        if kind == _WORD:
            return self.processor.words(value)
        return np.frombuffer(value, np.uint8) if kind == _BYTE else None


def _decoded(text: bytes) -> str:
    text = text.partition(b"\0")[0].strip()
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin-1")
