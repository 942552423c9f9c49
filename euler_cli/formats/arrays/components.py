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
    if form.kind == "quat" and (order := _quaternion_order(archive, array, layout)):
        wxyz = tuple(form.rotation[order.index(letter)] for letter in "wxyz")
        return replace(layout, form=replace(form, rotation=wxyz, is_labelled=True))
    return layout


def _quaternion_order(archive: Archive, array: Stored, layout: Layout) -> str | None:
    if headings := neighbours.headings(archive, array, layout.width):
        places = layout.places[:, layout.form.rotation]
        orders = {"".join(headings[place][-1] for place in track).lower() for track in places}
        if len(orders) == 1 and sorted(order := orders.pop()) == sorted("wxyz"):
            return order
    return neighbours.quaternion_order(archive, array)
