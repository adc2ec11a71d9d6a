"""From the keys of [samples], or of a table like it, to data between an experiment's antennas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import Complexes
from .._base.errors import InputError
from .._files.array_child import WHOLE
from .._files.input import require_keys
from .._files.variable import MAX_RECORDING_BYTES, Variables, holding
from .._model.data import Data
from .columns import column_names, read_columns
from .detector import Detector, large_views
from .experiment_files import ExperimentFiles
from .formats import Contents, read_data
from .layout import KEY_AXES, read_axes
from .options import LoadOptions
from .placement import Side, geometry_arrays
from .polar import refuse_decibels
from .polarization import read_polarization
from .reading import Frames, Reading
from .recording import FORM_KEYS, PARTS, RECORDING_KEYS, Recording, read_recording
from .stored import Stored
from .survey import Survey
from .sweep import Sweep
from .tones import Tone
from .variables import agreed_wave_number, data_from_variables, known_variables

_MOST_MATRICES = 2**16


def _of_side(values: Complexes, axis: int, side: Side) -> Complexes:
    """The samples of these antennas."""
    name, count = ("receivers", "sources")[axis], values.shape[axis]
    if side.ports is not None:
        if max(side.ports) >= count:
            raise InputError(
                f"there is no port {max(side.ports) + 1}: the samples have {count} {name}"
            )
        return values.take(side.ports, axis)
    if count != len(side.coordinates):
        raise InputError(
            f"the samples have {count} {name}, but {len(side.coordinates)} are placed. Check the"
            " order of 'axes', or choose among them with the key 'ports'"
        )
    return values


@dataclass(frozen=True)
class SampleReader:
    files: ExperimentFiles
    options: LoadOptions
    experiment_keys: frozenset[str]
    tones: list[Tone]
    listed_tones: int
    """How many the experiment file itself lists."""
    sides: tuple[Side, Side] | None
    detector: Detector | None

    @property
    def _counts(self) -> tuple[int, int] | None:
        """The numbers of rows and of columns that the antennas have in the samples."""
        if self.sides is None:
            return None
        rows, columns = (max(s.ports) + 1 if s.ports else len(s.coordinates) for s in self.sides)
        return rows, columns

    def _tones_for(self, recording: Recording | None) -> list[Tone]:
        """Unless the experiment names any, the samples must."""
        if self.tones:
            return self.tones
        if recording is not None and recording.sweep is not None:
            raise InputError(
                "choose frequencies with the key 'frequency', in Hz: the samples have"
                f" {recording.sweep}"
            )
        if "host" in self.experiment_keys:
            raise InputError("[host] needs the key 'frequency', in Hz, or 'wavelength'")
        return [Tone(None, None, None)]

    def _read_text(self, contents: Contents) -> Sequence[Data]:
        """A table that places its own samples."""
        tones = self._tones_for(None)
        options: LoadOptions = {**self.options, "k": None}
        if contents.is_fresnel:
            if {"host", "k"} & self.experiment_keys:
                raise InputError("a Fresnel file gives its own wave numbers")
            return read_data(contents, [tone.hertz for tone in tones if tone.hertz], options)
        if len(tones) > 1:
            raise InputError("a table of angles holds one frequency")
        text, roles = contents.table, self.options.get("columns")
        is_long = text is not None and (roles or column_names(text))
        stated = read_columns(text, roles).frequencies() if text and is_long else None
        if stated and tones[0].hertz:
            Sweep(np.unique(stated[0]), bool(stated[1])).find(tones[0].hertz)
        return read_data(contents, None, {**options, "k": tones[0].k})

    def _stored(self, table: Mapping[str, Any]) -> Stored:
        counts = None if "variable" in table else self._counts
        own = set(self.files.paths(table["file"]))

        def opener(names: Any) -> list[Variables]:
            is_own = set(self.files.paths(names)) <= own
            return self.files.arrays(names, counts if is_own else None)

        return Stored(table, opener)

    def _of_survey(
        self, table: Mapping[str, Any], survey: Survey
    ) -> tuple[Stored, tuple[int, int] | None]:
        """With the keys that the files imply; and the numbers of receivers and of sources."""
        keys, counts = survey.implied_keys(table) | dict(table), self._counts
        if "axes" in table:
            return self._stored(keys), counts
        if "channels" not in table:
            keys["channels"] = pairs = survey.channels(counts) + 1
            counts = int(pairs[:, 0].max()), int(pairs[:, 1].max())
        joined = self.files.arrays(table["file"])[0] | {WHOLE: survey.traces()}
        keys |= {"file": WHOLE, "variable": None, "axes": ["channel", "time"]}
        return Stored(
            keys, lambda name: [joined] if name == WHOLE else self.files.arrays(name)
        ), counts

    def read(self, table: Mapping[str, Any]) -> Reading:
        sides, (first, *others) = self.sides, self.files.contents(table["file"])
        conjugate = bool(self.options.get("conjugate", first.touchstone))
        if self.detector is None and sides is None and not others and first.table is not None:
            if unread := set(table) - {"file", "variable"}:
                raise InputError(f"the key '{min(unread)}' needs [receivers] or [sinogram]")
            return Reading([self._read_text(first)], conjugate)
        if first.touchstone and sides is None:
            raise InputError("a Touchstone file needs [receivers]")
        survey = self.files.survey(table)
        stored, counts = (
            self._of_survey(table, survey) if survey else (self._stored(table), self._counts)
        )
        variables = stored.files({})[0]
        is_long_table = first.table is not None and WHOLE not in variables
        if (is_long_table or first.touchstone) and (unread := set(FORM_KEYS) & set(table)):
            raise InputError(f"the file states its own form: leave out the key '{min(unread)}'")
        kind = "sweep" if is_long_table and "frequency" in variables else "array"
        if self.detector and (views := large_views(stored, self.options.get("phase_unit"))):
            if len(tones := self._tones_for(None)) > 1 or tones[0].k is None:
                raise InputError("a camera's views need one wavelength, or one k")
            polarization = self.options.get("polarization")
            return Reading(
                [[self.detector.recorded(views, tones[0].k, tones[0].index, polarization)]],
                conjugate,
            )
        if not self.detector and "axes" in table and "row" in read_axes(stored.table, ()):
            raise InputError('the axes "row" and "column" are a camera\'s, and need [sinogram]')
        recording = read_recording(
            stored,
            "touchstone" if first.touchstone else kind,
            counts,
            sides is not None and sides[0] is sides[1],
            self.options.get("phase_unit"),
        )
        if conjugate and recording.traces:
            traces = [each.conjugated() for each in recording.traces]
            recording, conjugate = replace(recording, frames=traces), False

        name = stored.entries({})[0].name
        stated = {"polarization": survey.polarization} if survey and survey.polarization else {}
        polarization, doubts, notes = read_polarization(
            variables | holding(stated), name, self.options.get("polarization")
        )
        doubts += self.files.doubts(table["file"])
        known, angle_unit = known_variables(variables, name), self.options.get("angle_unit")
        if sides is not None:
            kept = {"k": known["k"]} if "k" in known else {}
            known, angle_unit = kept | holding(geometry_arrays(*sides)), "radians"
            name = "u_inf" if sides[0].far else "u_scattered"
        elif "format_version" in variables:
            known["format_version"] = variables["format_version"]
        tones = self._tones_for(recording)
        count = len(recording.frames) * len(tones)

        def placed(values: Complexes, tone: Tone) -> Data:
            if recording.is_film and (
                count > _MOST_MATRICES or count * values.nbytes > MAX_RECORDING_BYTES
            ):
                raise InputError(
                    f"all frames would be {count} matrices, past the limit of {_MOST_MATRICES} or"
                    f" of {MAX_RECORDING_BYTES // 2**20} MiB: choose one with the key 'frame'"
                )
            for axis, side in enumerate(sides or ()):
                values = _of_side(values, axis, side)
            refuse_decibels(values)
            if tone.k is None and "k" not in known:
                raise InputError("the key 'frequency' or 'k' is missing, or for light 'wavelength'")
            # A variable named k may be anything, so the experiment's own comes first. A table's
            # column of that name must agree with it.
            uses_k = tone.k is None or (is_long_table and kind != "sweep")
            used = {key: entry for key, entry in known.items() if key != "k" or uses_k}
            data: Data
            if self.detector:
                k = agreed_wave_number(used["k"].read() if "k" in used else None, tone.k, conjugate)
                data = self.detector.recorded(
                    values, k if k.imag else k.real, tone.index, polarization
                )
            else:
                arrays = used | holding({name: values})
                data = data_from_variables(
                    arrays, name, tone.k, angle_unit, polarization, conjugate
                )
            data._doubts, data._notes = (*doubts, *data._doubts), (*notes, *data._notes)
            return data

        def place(source: Recording) -> Frames:
            return [
                [placed(source.matrix(frame, tone, self.listed_tones), tone) for tone in tones]
                for frame in source.frames
            ]

        return Reading(place(recording), conjugate, recording, survey, place, recording.traces)

    def _table_like(self, samples: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
        """It takes from [samples] the keys that it lacks, if they fit its own."""
        unfit = {"times", "time_step"} if {"times", "time_step"} & set(own) else set()
        unfit |= {"time_start"} if "times" in own else set()
        unfit |= set(PARTS) if set(PARTS) & set(own) else set()
        unfit |= {"unit"} if "imaginary" in own else set()
        if isinstance(own.get("axes"), list) and own["axes"] != samples.get("axes"):
            axes = [str(axis).lower() for axis in own["axes"]]
            unfit |= {"shape", *(key for key, axis in KEY_AXES.items() if axis not in axes)}
        table = {key: value for key, value in samples.items() if key not in unfit} | dict(own)
        for key, held in PARTS.items():
            if key in table and key not in own and {"file", "variable"} & set(own):
                theirs, ours = (
                    self._stored(each).entries(table[key])[0] for each in (samples, table)
                )
                if ours is theirs:
                    raise InputError(f"it would take the samples' {held}: name its own")
        return table

    def read_beside(self, own: Any, table: Mapping[str, Any], samples: Reading) -> Reading:
        """A reference, or the samples of a calibrator. `table` is the one that gave `samples`."""
        reader = replace(
            self, detector=self.detector and replace(self.detector, takes_one_view=True)
        )
        reference = reader.read(self._table_like(table, require_keys(own, (), RECORDING_KEYS)))
        if reference.conjugate != samples.conjugate:
            raise InputError("only one of the two is a Touchstone file: set the key 'conjugate'")
        if reference.survey and samples.survey:
            reference.survey.require_antennas_of(samples.survey)
        if len(reference.frames) not in (1, len(samples.frames)):
            raise InputError(
                f"it has {len(reference.frames)} frames, but the samples {len(samples.frames)}:"
                " choose one with the key 'frame'"
            )
        if all(
            np.array_equal(a._recorded, b._recorded, equal_nan=True)
            for frame, series in enumerate(samples.frames)
            for a, b in zip(series, reference.frames[frame % len(reference.frames)], strict=True)
        ):
            raise InputError("it has the very samples of the object: name another file or variable")
        return reference
