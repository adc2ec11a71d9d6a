"""The data of [samples], [reference] or [calibrator], as they stand in their files."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from .._base.doubts import Doubt
from .._model.data import Data
from .recording import Recording
from .survey import Survey
from .traces import Traces, levelled_beside

Frames = list[Sequence[Data]]
"""By frame and frequency."""

_LEVELLED_NOTE = "the baselines of the traces drifted slowly, and were taken off"


@dataclass(frozen=True)
class Reading:
    frames: Frames
    conjugate: bool
    """Whether the files have the other time factor."""
    recording: Recording | None = None
    survey: Survey | None = None
    place: Callable[[Recording], Frames] | None = None
    """Makes the frames of this recording, or of one like it."""
    traces: Sequence[Traces] = ()
    """The traces that the frames were made of, perhaps levelled. Empty for spectra."""

    def at(self, frame: int, tone: int) -> Data:
        """A single frame serves all."""
        return self.frames[frame % len(self.frames)][tone]

    def _recorded_and_level(self, frame: int) -> tuple[Traces, Traces] | None:
        if not self.recording or not self.traces:
            return None
        frame %= len(self.traces)
        return self.recording.traces[frame], self.traces[frame]

    def levelled(self, frequencies: Sequence[float], reference: Self | None = None) -> Self:
        """Without any drift of its traces. The reference must have been levelled."""
        if not self.recording or not self.place or not self.traces:
            return self
        traces, lowest = [], min(frequencies)
        for frame, each in enumerate(self.traces):
            empty = reference._recorded_and_level(frame) if reference else None
            traces.append(levelled_beside(each, *empty, lowest) if empty else each.levelled(lowest))
        if all(map(operator.is_, traces, self.traces)):
            return self
        frames = self.place(replace(self.recording, frames=traces))
        for data in (data for series in frames for data in series):
            data._notes = (*data._notes, _LEVELLED_NOTE)
        return replace(self, frames=frames, traces=traces)

    def judge(
        self, frame: int, frequencies: Sequence[float], reference: Self | None
    ) -> list[Doubt]:
        """The faults of a frame's traces."""
        if not (own := self._recorded_and_level(frame)):
            return []
        empty = reference._recorded_and_level(frame) if reference else None
        doubts = own[0].judge_digitiser("traces")
        doubts += empty[0].judge_digitiser("reference's traces") if empty else []
        # Wrapped numbers would draw every other doubt.
        if wrapped := [doubt for doubt in doubts if doubt.code == "traces_wrapped"]:
            return wrapped
        return doubts + own[1].judge_echoes(frequencies, empty[1] if empty else None)
