"""A TOML file that says where an experiment's numbers are, and how they were taken."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._base.arguments import truth_value, whole_number
from .._base.arrays import Complexes
from .._base.doubts import Doubt
from .._base.errors import InputError
from .._files.input import naming, read_start, read_toml, require_keys
from .._files.output import PathLike
from .._files.scene import load_object, scene_files
from .._files.variable import MAX_RECORDING_BYTES, Variables, holding
from .._model.data import Data
from .._scene.scene import Scene
from .columns import column_names, read_columns
from .detector import Detector, read_detector
from .formats import Contents, open_file, read_data
from .layout import KEY_AXES
from .long_table import numbered_variables
from .options import Companions, LoadOptions, checked_options, finished
from .placement import Side, geometry_arrays, read_side
from .polarization import read_polarization
from .recording import RECORDING_KEYS, Recording, read_recording
from .stored import Stored, as_list
from .tones import Tone, chosen_tones, listed_tones
from .traces import Traces
from .variables import agreed_wave_number, data_from_variables, known_variables

_KEYS = (
    "frequency",
    "dimension",
    "reference",
    "calibrator",
    "host",
    "receivers",
    "sources",
    "sinogram",
)
_MOST_MATRICES = 2**16


def is_experiment(path: PathLike) -> bool:
    start = read_start(path, 100_000).replace(b"\0", b"")
    return Path(path).suffix.lower() == ".toml" or bool(
        re.search(rb"(?m)^\[samples\]\s*(#.*\s*)?^file *=", start)
    )


@dataclass(frozen=True)
class _Reading:
    """The data of [samples] or of [reference], as they stand in their files."""

    frames: list[Sequence[Data]]
    conjugate: bool
    """Whether the files have the other time factor."""
    recording: Recording | None = None

    def at(self, frame: int, tone: int) -> Data:
        """A single frame serves all."""
        return self.frames[frame % len(self.frames)][tone]

    def traces(self, frame: int) -> Traces | None:
        found = self.recording.frames[frame] if self.recording else None
        return found if isinstance(found, Traces) else None


def _extent(sides: tuple[Side, Side]) -> tuple[int, int]:
    """The numbers of rows and of columns that these antennas have in the samples."""
    rows, columns = (max(side.ports) + 1 if side.ports else len(side.coordinates) for side in sides)
    return rows, columns


def _require_count(values: Complexes, axis: int, side: Side) -> Complexes:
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


def _state_host(data: Data, tone: Tone) -> None:
    """The contrast of TE waves in sound is no speed, so such data get no physical values."""
    if tone.wave_kind and (tone.wave_kind, data.polarization) != ("sound", "te"):
        data.wave_kind, data.frequency = tone.wave_kind, tone.hertz


class Experiment:
    def __init__(self, path: PathLike, frequencies: list[float] | None, given: LoadOptions) -> None:
        """The caller's frequencies and options replace the file's."""
        table = read_toml(path)
        if "samples" not in table and {"scatterer", "medium", "scene", "data"} & set(table):
            raise InputError(
                "it is a scene or a study, not an experiment: use monoscat simulate or monoscat"
                " study"
            )
        self._table = require_keys(table, ["samples"], (*_KEYS, *LoadOptions.__annotations__))
        self._folder = Path(path).parent
        self._opened: dict[Path, Contents] = {}
        self._scene_files: list[Path] = []
        self._arrays: dict[tuple[str, bool], tuple[Variables, list[Doubt]]] = {}
        self._detector: Detector | None = None
        self.is_film = False
        """Whether `load` has given all the frames of an axis."""
        own = {
            key: table[key] for key in LoadOptions.__annotations__ if key in table and key != "k"
        }
        for key, value in own.items():
            if LoadOptions.__annotations__[key] is bool:
                truth_value(value, key)
        self._options = checked_options({**own, **given})
        with naming("[samples]"):
            self._samples = dict(
                require_keys(table["samples"], ["file"], (*RECORDING_KEYS, "total"))
            )
            self._total = truth_value(self._samples.pop("total", False), "total")
        if "calibrator" in table and table.get("calibration", "antennas") != "antennas":
            raise InputError('[calibrator] is only for calibration = "antennas"')
        if "calibrator" in table:
            self._options.setdefault("calibration", "antennas")
        if "variable" in given or ("variable" in own and "variable" not in self._samples):
            self._samples["variable"] = self._options["variable"]
        if "frame" in given or ("frame" in own and "frame" not in self._samples):
            self._samples["frame"] = self._options.get("frame")
        self._options.pop("frame", None)
        self._listed = listed_tones(table)
        self._tones = chosen_tones(table, self._listed, frequencies, given.get("k"))
        if any(tone.wave_kind == "sound" for tone in (*self._listed, *self._tones)):
            self._options.setdefault("polarization", "tm")

    @property
    def files(self) -> list[Path]:
        """Those that have been read."""
        return [*self._opened, *self._scene_files]

    @property
    def is_series(self) -> bool:
        return any(isinstance(self._table.get(key), list) for key in ("frequency", "k"))

    def _open(self, name: Any) -> Contents:
        if not isinstance(name, str):
            raise InputError(f"file must be a path in quotes, got {name!r}")
        path = self._folder / name
        if path not in self._opened:
            with naming(path):
                self._opened[path] = open_file(path)
        return self._opened[path]

    def _sides(self) -> tuple[Side, Side] | None:
        table = self._table
        if "sinogram" in table and (extra := {"receivers", "sources", "calibrator"} & set(table)):
            raise InputError(
                f"[sinogram] takes the place of the antennas: leave out [{min(extra)}]"
            )
        if "receivers" not in table:
            if "sources" in table:
                raise InputError("[sources] needs [receivers]")
            return None
        dimension = (
            whole_number(table["dimension"], "dimension", 2, 3) if "dimension" in table else None
        )

        def opener(name: Any) -> Variables:
            return self._open(
                as_list(self._samples["file"], "file")[0] if name is None else name
            ).arrays()

        receivers = read_side("receivers", table["receivers"], dimension, opener)
        if "sources" in table:
            return receivers, read_side(
                "sources", table["sources"], dimension or receivers.coordinates.shape[1], opener
            )
        if receivers.far:
            raise InputError("far receivers need [sources], such as plane_waves = 16")
        return receivers, receivers

    def _variables(
        self, name: Any, sides: tuple[Side, Side] | None
    ) -> tuple[Variables, list[Doubt]]:
        """With `sides`, a long table by the antennas' numbers becomes one array."""
        contents, roles = self._open(name), self._options.get("columns")
        key, text = (name, sides is None), contents.table
        if key in self._arrays:
            return self._arrays[key]
        if text is None or sides is None or not (roles or column_names(text)):
            self._arrays[key] = contents.arrays(), []
        else:
            self._arrays[key] = numbered_variables(
                read_columns(text, roles), _extent(sides), self._options.get("phase_unit")
            )
        return self._arrays[key]

    def _tones_for(self, recording: Recording | None) -> list[Tone]:
        """Unless the experiment names any, the samples must."""
        if self._tones:
            return self._tones
        if recording is not None and recording.sweep is not None:
            raise InputError(
                "choose frequencies with the key 'frequency', in Hz: the samples have"
                f" {recording.sweep}"
            )
        if "host" in self._table:
            raise InputError("[host] needs the key 'frequency', in Hz")
        return [Tone(None, None, None)]

    def _read_text(self, contents: Contents) -> Sequence[Data]:
        """A table that places its own samples."""
        tones = self._tones_for(None)
        options: LoadOptions = {**self._options, "k": None}
        if contents.is_fresnel:
            if "host" in self._table or "k" in self._table:
                raise InputError("a Fresnel file gives its own wave numbers")
            return read_data(contents, [tone.hertz for tone in tones if tone.hertz], options)
        if len(tones) > 1:
            raise InputError("a table of angles holds one frequency")
        return read_data(contents, None, {**options, "k": tones[0].k})

    def _stored(self, table: Mapping[str, Any], sides: tuple[Side, Side] | None) -> Stored:
        own = {str(name) for name in as_list(table["file"], "file")}
        by_numbers = None if "variable" in table else sides
        return Stored(
            table, lambda name: self._variables(name, by_numbers if str(name) in own else None)[0]
        )

    def _read(self, table: Mapping[str, Any], sides: tuple[Side, Side] | None) -> _Reading:
        names = as_list(table["file"], "file")
        first, stored = self._open(names[0]), self._stored(table, sides)
        detector = self._detector
        if detector is None and sides is None and len(names) == 1 and first.table is not None:
            return _Reading([self._read_text(first)], bool(self._options.get("conjugate")))
        if first.touchstone and sides is None:
            raise InputError("a Touchstone file needs [receivers]")
        variables, kind = stored.open(names[0]), "touchstone" if first.touchstone else "array"
        if first.table is not None and {"samples", "frequency"} == set(variables):
            kind = "sweep"
        recording = read_recording(
            stored, kind, sides and _extent(sides), sides is not None and sides[0] is sides[1]
        )
        conjugate = bool(self._options.get("conjugate", first.touchstone))
        if conjugate and isinstance(recording.frames[0], Traces):
            raise InputError("time traces have no time factor, so they cannot be conjugated")

        name = stored.entries({})[0].name
        polarization, doubts, notes = read_polarization(
            variables, name, self._options.get("polarization")
        )
        doubts += [
            doubt for each in names for doubt in self._arrays.get((each, False), ({}, []))[1]
        ]
        known, angle_unit = known_variables(variables, name), self._options.get("angle_unit")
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
                values = _require_count(values, axis, side)
            if tone.k is None and "k" not in known:
                raise InputError("the key 'frequency' or 'k' is missing")
            # A variable named k may be anything, so the experiment's own comes first.
            used = {key: entry for key, entry in known.items() if key != "k" or tone.k is None}
            data: Data
            if detector:
                k = agreed_wave_number(used["k"].read() if "k" in used else None, tone.k, conjugate)
                data = detector.recorded(values, k if k.imag else k.real, polarization)
            else:
                data = data_from_variables(
                    used | holding({name: values}),
                    name,
                    tone.k,
                    angle_unit,
                    polarization,
                    conjugate,
                )
            data._doubts, data._notes = (*doubts, *data._doubts), (*notes, *data._notes)
            return data

        frames: list[Sequence[Data]] = [
            [placed(recording.matrix(frame, tone, len(self._listed)), tone) for tone in tones]
            for frame in recording.frames
        ]
        return _Reading(frames, conjugate, recording)

    def _table_like_samples(
        self, own: Mapping[str, Any], sides: tuple[Side, Side] | None
    ) -> dict[str, Any]:
        """It takes from [samples] the keys that it lacks, if they fit its own."""
        unfit = {"times", "time_step"} if {"times", "time_step"} & set(own) else set()
        if isinstance(own.get("axes"), list):
            unfit |= {key for key, axis in KEY_AXES.items() if axis not in own["axes"]}
        table = {key: value for key, value in self._samples.items() if key not in unfit} | dict(own)
        if (
            "imaginary" in self._samples
            and "imaginary" not in own
            and {"file", "variable"} & set(own)
        ):
            theirs, ours = (
                self._stored(each, sides).entries(table["imaginary"])[0]
                for each in (self._samples, table)
            )
            if ours is theirs:
                raise InputError("it would take the samples' imaginary parts: name its own")
        return table

    def _read_beside(
        self, own: Any, samples: _Reading, sides: tuple[Side, Side] | None
    ) -> _Reading:
        """A reference, or the samples of a calibrator."""
        table = self._table_like_samples(require_keys(own, (), RECORDING_KEYS), sides)
        reference = self._read(table, sides)
        if reference.conjugate != samples.conjugate:
            raise InputError("only one of the two is a Touchstone file: set the key 'conjugate'")
        if len(reference.frames) not in (1, len(samples.frames)):
            raise InputError(
                f"it has {len(reference.frames)} frames, but the samples {len(samples.frames)}:"
                " choose one with the key 'frame'"
            )
        if all(
            np.array_equal(a._values, b._values, equal_nan=True)
            for frame, series in enumerate(samples.frames)
            for a, b in zip(series, reference.frames[frame % len(reference.frames)], strict=True)
        ):
            raise InputError("it has the very samples of the object: name another file or variable")
        return reference

    def _read_calibrator(
        self, samples: _Reading, sides: tuple[Side, Side] | None
    ) -> tuple[Scene, _Reading]:
        own = dict(require_keys(self._table["calibrator"], ["scene"], RECORDING_KEYS))
        name = own.pop("scene")
        if not isinstance(name, str):
            raise InputError(f"scene must be a path in quotes, got {name!r}")
        scene = load_object(self._folder / name, any(data.k.imag for data in samples.frames[0]))
        self._scene_files = scene_files(self._folder / name)
        return scene, self._read_beside(own, samples, sides)

    def load(self) -> list[list[Data]]:
        """By frame and frequency."""
        sides, reference, calibrator = self._sides(), None, None
        if "sinogram" in self._table:
            self._detector = read_detector(
                self._table["sinogram"],
                self._samples["file"],
                lambda name: self._open(name).arrays(),
                self._options.get("angle_unit"),
            )
        with naming("[samples]"):
            samples = self._read(self._samples, sides)
        if "reference" in self._table:
            with naming("[reference]"):
                reference = self._read_beside(self._table["reference"], samples, sides)
        if "calibrator" in self._table:
            with naming("[calibrator]"):
                calibrator = self._read_calibrator(samples, sides)
        options: LoadOptions = {**self._options, "conjugate": samples.conjugate}
        self.is_film = samples.recording is not None and samples.recording.is_film
        frames: list[list[Data]] = []
        for frame, series in enumerate(samples.frames):
            partner = frame % len(reference.frames) if reference else 0
            frames.append([])
            for tone, data in enumerate(series):
                if self._tones:
                    _state_host(data, self._tones[tone])
                beside = Companions(
                    reference.at(frame, tone) if reference else None,
                    self._total,
                    (calibrator[0], calibrator[1].at(frame, tone)) if calibrator else None,
                )
                frames[-1].append(finished(data, beside, options))
            if traces := samples.traces(frame):
                frequencies = [tone.hertz for tone in self._tones if tone.hertz]
                faults = traces.judge(frequencies, reference.traces(partner) if reference else None)
                for data in frames[-1]:
                    data._doubts = (*faults, *data._doubts)
        return frames
