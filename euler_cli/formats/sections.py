"""Pick one table of a file that has several."""

from collections.abc import Sequence

from euler_cli.errors import EulerError
from euler_cli.phrases import listed


def choose_section(wanted: str | None, sections: Sequence[str], file: str) -> str:
    """The section of that name, in any letter case; by default the first."""
    if wanted is None:
        return sections[0]
    alike = [name for name in sections if name.casefold() == wanted.casefold()]
    if not alike:
        raise EulerError(
            f"{file} has no section {wanted!r}.", f"Give --section one of: {listed(sections, 30)}."
        )
    return wanted if wanted in alike else alike[0]
