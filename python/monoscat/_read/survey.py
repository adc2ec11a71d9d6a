"""The traces of one or more gprMax or SEG-Y files, as channels between their antennas."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import _core
from .._base.errors import InputError
from .._files.gathers import Gather, first_seen
from .._files.variable import Variable
from .placement import Side


class Survey:
    def __init__(self, gathers: Sequence[Gather]) -> None:
        self._gathers, self._first = gathers, gathers[0]
        timings = {(each.traces.shape[1], each.time_step, each.time_start) for each in gathers}
        if len(timings) > 1:
            raise InputError("the listed files differ in the length, step or start of their traces")
        places = [each.places for each in gathers if each.places is not None]
        self._places = np.concatenate(places) if len(places) == len(gathers) else None
        # Headers that place only one side, or only roughly, do not tell the traces apart.
        if self._places is not None and len(np.unique(self._places, axis=0)) < len(self._places):
            self._places = None
        self.polarization = self._first.polarization

    def traces(self) -> Variable:
        """By channel and time."""
        parts = [each.traces for each in self._gathers]
        shape = sum(part.shape[0] for part in parts), parts[0].shape[1]
        return Variable(
            "the traces", shape, parts[0].dtype, lambda: np.concatenate([p.fetch() for p in parts])
        )

    def implied_keys(self, own: Mapping[str, Any]) -> dict[str, Any]:
        """The keys of [samples] that the files state, as far as they fit these."""
        first, axes = self._first, str(own.get("axes")).lower()
        times = {"time_step": first.time_step, "time_start": first.time_start}
        keys: dict[str, Any] = {
            key: time for key, time in times.items() if time and "times" not in own
        }
        sizes = np.concatenate([np.bincount(each.numbers[:, 1]) for each in self._gathers])
        if first.is_flat and "source" in axes and "receiver" in axes and not np.ptp(sizes):
            keys["shape"] = [len(sizes), int(sizes[0]), first.traces.shape[1]]
        return keys | {"variable": first.traces.name}

    def channels(self, placed: tuple[int, int] | None = None) -> NDArray[np.intp]:
        """Each trace's receiver and source, from 0. `placed` counts the antennas, if known."""
        shots = np.cumsum([0, *(each.numbers[:, 1].max() + 1 for each in self._gathers)])
        pairs = np.concatenate(
            [
                each.numbers + np.array([0, first])
                for each, first in zip(self._gathers, shots, strict=False)
            ]
        )
        if self._places is not None:
            # Places tell the antennas apart, but numbers that tell the same ones also order them.
            for side in (0, 1):
                by_place = first_seen(self._places[:, side])[1]
                both = len(np.unique(np.column_stack([by_place, pairs[:, side]]), axis=0))
                if not both == by_place.max() + 1 == pairs[:, side].max() + 1:
                    pairs[:, side] = by_place
        elif not pairs[:, 0].any() and (placed is None or placed[0] > 1):
            # In a B-scan the one receiver moves with the source.
            pairs[:, 0] = pairs[:, 1]
        if pairs.max() >= _core.MAX_DIRECTIONS:
            raise InputError(
                f"the traces have {pairs[:, 0].max() + 1} receivers and {pairs[:, 1].max() + 1}"
                f" sources, past the limit of {_core.MAX_DIRECTIONS} each"
            )
        return pairs

    def sides(self, dimension: int | None) -> tuple[Side, Side] | None:
        """The receivers and the sources, if the files place them."""
        if (places := self._places) is None:
            return None
        flat = [axis for axis in self._first.spare_axes if not np.ptp(places[..., axis])]
        if dimension == 2 and not flat:
            raise InputError(
                "the antennas lie in no plane of two axes, so the dimension cannot be 2"
            )
        if flat and dimension != 3:
            places = np.delete(places, flat[0], axis=2)
        pairs = self.channels()
        firsts = [np.unique(pairs[:, side], return_index=True)[1] for side in (0, 1)]
        return Side(False, places[firsts[0], 0]), Side(False, places[firsts[1], 1])

    def require_antennas_of(self, samples: "Survey") -> None:
        ours, theirs = self.sides(3), samples.sides(3)
        for our, their in zip(ours or (), theirs or (), strict=False):
            if not np.array_equal(our.coordinates, their.coordinates):
                raise InputError("its antennas do not stand where those of the samples do")
