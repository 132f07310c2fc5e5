"""Screening and inspecting the rows of a batch, each of them once."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ..._utils.arrays import Floats, Ints, as_index, row_slices, take_rows
from ..quality import FIGURES, Quality
from ..screen import Survey, rounding_floor, screen, survey, surveyed
from ..signals import Batch, Compared, Signals, spread_samples
from .inspection import Inspection, inspection_of

# The values that are copied at one time, to hold a header against them.
_COPIED = 2**19


def compare_channels(
    batch: Batch,
    groups: dict[str, Ints],
    some: Floats,
    read: Callable[[Ints], Iterable[Floats]],
    inspection: Inspection | None,
) -> Compared:
    """Let the channels of each type decide together, without using ``batch.data``.

    ``some`` holds their `spread_samples`, and ``read`` gives rows, a few at a time.
    """
    floors = dict.fromkeys(groups, 0.0)
    passbands = dict.fromkeys(groups, batch.passband)
    filtered = bool(batch.checks) and batch.passband != (0, batch.sfreq / 2)
    for kind, channels in groups.items():
        if batch.dropout and some.size:
            floors[kind] = rounding_floor(some[channels], kind, filtered)
        if inspection is not None:
            passbands[kind] = inspection.correct_header(read, channels, batch.passband)
    return Compared(floors, passbands)


class Findings:
    """What is known of a batch's signals, which have a row for each epoch and channel.

    ``groups`` gives the channels of each type.
    """

    def __init__(self, batch: Batch, data: Floats, groups: dict[str, Ints]) -> None:
        self._batch = batch
        n_times = data.shape[1]
        self._inspection = None
        if batch.checks:
            # Blocks do not overlap, so threads may fill these side by side.
            self._table = np.full((len(FIGURES), len(data)), np.nan)
            self._inspected = np.zeros(len(data), bool)
            if n_times:
                self._inspection = inspection_of(batch.edges, batch.sfreq)

        def read(rows: Ints) -> Iterator[Floats]:
            for part in row_slices(len(rows), n_times, _COPIED):
                yield take_rows(data, rows[part])

        compared = batch.compared
        if compared is None:
            some = data[: len(batch.ch_types), spread_samples(n_times)]
            inspection = self._inspection if batch.judged is None else None
            compared = compare_channels(batch, groups, some, read, inspection)
        self._floors = compared.floors
        #: By channel type: the header's pass band, as far as the data bear it out.
        self.passbands = compared.passbands
        if self._inspection is not None and batch.judged is not None:
            self._table[:] = batch.judged.figures.reshape(self._table.shape)
            self._inspected = ~np.isnan(self._table).all(axis=0)
            self.passbands = batch.judged.passbands

    @property
    def figures(self) -> Floats:
        """All figures, as (n_figures, n_epochs, n_channels); NaN in unused signals."""
        return self._table.reshape(len(FIGURES), *self._batch.data.shape[:2])

    def screen(self, data: Floats, kind: str) -> Survey:
        """Screen some signals of one type."""
        floor, dropout = self._floors[kind], self._batch.dropout
        if self._inspection is None:
            return survey(data, self._batch.edges, floor, dropout)
        return self._inspection.survey(data, floor, dropout)

    def screen_filtered(self, data: Floats) -> NDArray[np.uint8]:
        """Screen signals in a band, where only their own rounding error counts."""
        return screen(data, self._batch.edges, 0.0, 0)

    def share(self, sums: Survey, signals: Signals) -> None:
        """Spare the measures a survey of their own."""
        signals.remember(surveyed, sums)

    def inspect(self, data: Floats, rows: Ints, sums: Survey) -> Quality | None:
        """Give the figures of some usable rows, or None if there are no checks."""
        if self._inspection is None:
            return None
        index = as_index(rows)
        seen = self._inspected[index]
        if not (n_seen := np.count_nonzero(seen)):
            table = self._inspection.figures(data, sums)
        else:
            table = self._table.take(rows, axis=1)
            if n_seen < len(rows):
                table[:, ~seen] = self._inspection.figures(data[~seen], sums.of(~seen))
        self._table[:, index], self._inspected[index] = table, True
        return Quality.of(table)
