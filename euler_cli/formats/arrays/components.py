"""Whether a file says which of a rotation's numbers is which. If not, an option must."""

from dataclasses import replace

from euler_cli.cells.table import ReadOptions
from euler_cli.formats.arrays import neighbours
from euler_cli.formats.arrays.archive import Archive
from euler_cli.formats.arrays.shapes import Layout
from euler_cli.formats.arrays.stored import Stored


def as_labelled(archive: Archive, array: Stored, layout: Layout, options: ReadOptions) -> Layout:
    """The layout, with its form labelled if the file says enough for that."""
    form = layout.form
    if form.is_labelled:
        return layout
    # Two axes are rows and columns, unless the user says otherwise. One axis could be either.
    if form.kind == "matrix" and len(form.shape) == 2 and not options.matrix_layout:
        return replace(layout, form=replace(form, is_labelled=True))
    if form.kind == "quat" and (order := neighbours.quaternion_order(archive, array)):
        wxyz = tuple(form.rotation[order.index(letter)] for letter in "wxyz")
        return replace(layout, form=replace(form, rotation=wxyz, is_labelled=True))
    return layout
