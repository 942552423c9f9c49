"""What to tell the user of arrays that hold no rotations, and of those that were not read."""

from collections.abc import Mapping

from euler_cli.errors import NoTrackError
from euler_cli.formats.arrays import naming
from euler_cli.formats.arrays.archive import Archive
from euler_cli.formats.arrays.shapes import described
from euler_cli.formats.arrays.stored import Stored
from euler_cli.notes import Note, warning
from euler_cli.phrases import listed

_ROTATION_VECTORS = (
    "If they are rotation vectors, as SMPL's poses are, add --from rotvec --from-units rad."
)


def no_rotations(archive: Archive, sections: Mapping[str, Stored | None]) -> NoTrackError:
    """The refusal after looking at these sections, each an array or else a group of series."""
    finding, remedies = f"{archive.source.name}: no rotations found", []
    if lone := sections.get(""):
        finding += f" in its array of shape {described(lone.shape)}"
        remedies.append("Choose its numbers with --columns, counting along a row from 1.")
    elif sections:
        seen = (f"{name} ({described(a.shape)})" if a else name for name, a in sections.items())
        finding += f" among the arrays {listed(seen, 20)}"
        remedies.append("Choose an array with --section, and its numbers with --columns.")
    if any(map(_may_be_vectors, filter(None, sections.values()))):
        remedies.append(_ROTATION_VECTORS)
    if unread := archive.unread:
        things = (f"{archive.name(path)} is {what}" for path, (what, _) in unread.items())
        finding += f"; {listed(things, 4)}"
        remedies += dict.fromkeys(remedy for _, remedy in unread.values())
    return NoTrackError(
        f"{finding}.", " ".join(remedies) or "It holds no array of several numbers."
    )


def unread_rotations(archive: Archive) -> list[Note]:
    """A warning of what was not read, if by its name it may be the motion itself."""
    suspects = listed(
        f"{archive.name(path)} is {what}"
        for path, (what, _) in archive.unread.items()
        if naming.named_kind(str(path[-1])) or naming.names_triples(str(path[-1]))
    )
    if not suspects:
        return []
    return [warning(f"Not all was read: {suspects}. Name the array to read with --section.")]


def _may_be_vectors(array: Stored) -> bool:
    has_threes = 3 in array.shape or array.shape[-1] % 3 == 0
    return has_threes and (naming.names_triples(array.leaf) or not array.leaf)
