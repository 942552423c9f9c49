"""The count, extremes, mean and spread of many curves, gathered batch by batch."""

import numpy as np

from euler_cli.rotation.continuity.chains import Carry, run_lengths
from euler_cli.rotation.types import Floats, Ints


class Moments:
    """Of each curve in each group. NaN is a gap.

    A batch's squares are taken about its own mean, and then joined to those before (Chan, Golub
    and LeVeque, 1979). So an angle that has wound far from 0 loses no digits of its spread.
    """

    def __init__(self, curves: int) -> None:
        self.rows: dict[int, int] = {}
        """The rows of each group, gaps included, in the order in which the groups first came."""
        self._counts, self._means, self._squares = Carry(curves), Carry(curves), Carry(curves)
        self._least, self._greatest = Carry(curves), Carry(curves)

    def add(self, values: Floats, groups: Ints) -> None:
        """`values` are (curves, rows), and `groups` has the number of each row's group."""
        by_group = np.argsort(groups, kind="stable")
        starts = np.flatnonzero(np.diff(groups[by_group], prepend=-1))
        numbers, lengths = groups[by_group[starts]], run_lengths(starts, len(groups))
        for index in np.argsort(by_group[starts]):
            number = int(numbers[index])
            self.rows[number] = self.rows.get(number, 0) + int(lengths[index])
        values = values[:, by_group] if len(starts) > 1 else values
        for carry, extreme in ((self._least, np.fmin), (self._greatest, np.fmax)):
            found = extreme.reduceat(values, starts, axis=1)
            carry.store(numbers, extreme(carry.recall(numbers), found))

        is_known = ~np.isnan(values)

        def summed(terms: Floats) -> Floats:
            return np.add.reduceat(np.where(is_known, terms, 0.0), starts, axis=1)

        counts = summed(np.ones(1))
        means = summed(values) / np.maximum(counts, 1)
        squares = summed((values - np.repeat(means, lengths, axis=1)) ** 2)
        self._join(numbers, counts, means, squares)

    def of(self, group: int) -> Floats:
        """(curves, 6): the gaps, least, greatest, range, mean and sample standard deviation."""
        carries = (self._counts, self._least, self._greatest, self._means, self._squares)
        counts, least, greatest, means, squares = (
            carry.recall(np.array([group]))[:, 0] for carry in carries
        )
        means = np.where(counts > 0, means, np.nan)
        deviations = np.sqrt(squares / np.where(counts > 1, counts - 1, np.nan))
        gaps = self.rows[group] - counts
        return np.stack([gaps, least, greatest, greatest - least, means, deviations], axis=1)

    def _join(self, numbers: Ints, counts: Floats, means: Floats, squares: Floats) -> None:
        old_counts, old_means, old_squares = (
            np.nan_to_num(carry.recall(numbers))
            for carry in (self._counts, self._means, self._squares)
        )
        share = counts / np.maximum(old_counts + counts, 1)
        shift = means - old_means
        self._counts.store(numbers, old_counts + counts)
        self._means.store(numbers, old_means + shift * share)
        self._squares.store(numbers, old_squares + squares + shift**2 * old_counts * share)
