"""A value that had to be settled, and how well it is founded.

One rule holds for all: what is given is never overruled, only what the file states is called so,
and a value that something speaks against brings a warning with the option that settles it.
"""

from enum import IntEnum
from typing import Generic, NamedTuple, TypeVar

from euler_cli.notes import Note, warning

Value = TypeVar("Value")


class Basis(IntEnum):
    USUAL = 0
    """Nothing tells, so the commonest value is taken."""
    INFERRED = 1
    """The data suggests it."""
    STATED = 2
    """The file says so."""
    GIVEN = 3
    """An option says so."""


class Guess(NamedTuple, Generic[Value]):
    value: Value
    basis: Basis
    option: str
    """The flag that settles it."""
    account: str = ""
    """A clause on where the value comes from, if the summary should have one."""
    doubt: str = ""
    """A sentence on how to confirm or correct it, if it may well be wrong."""

    @property
    def is_assumed(self) -> bool:
        return self.basis < Basis.STATED

    def notes(self) -> tuple[Note, ...]:
        if self.doubt:
            return (warning(f"{self.account}. {self.doubt}"),)
        return (Note(f"{self.account}."),) if self.account else ()


def given(value: Value | None, option: str) -> Guess[Value] | None:
    """What an option says, if it was used."""
    return None if value is None else Guess(value, Basis.GIVEN, option)


def best_founded(*guesses: Guess[Value] | None, read_as: str = "") -> Guess[Value] | None:
    """The guess with the firmest basis. If an option overrules the file, that is a doubt.

    `read_as` words the given value for the warning, where its own spelling will not do.
    """
    known = sorted(filter(None, guesses), key=lambda guess: guess.basis)
    if not known:
        return None
    best = known[-1]
    for other in known:
        if other.basis is Basis.STATED and other.value != best.value:
            return best._replace(
                account=f"{other.account}, but it was read as {read_as or best.value}",
                doubt=f"Leave out {best.option} to follow the file.",
            )
    return best
