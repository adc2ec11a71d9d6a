"""A TOML file that says where an experiment's numbers are, and how they were taken."""

import re
from pathlib import Path
from typing import Any

from .._base.arguments import truth_value, whole_number
from .._base.doubts import Doubt
from .._base.errors import InputError
from .._files.input import naming, read_start, read_toml, require_keys
from .._files.output import PathLike
from .._files.patterns import is_listed
from .._files.scene import load_object, scene_files
from .._files.variable import Variables
from .._model.data import Data
from .._scene.scene import Scene
from .detector import read_detector
from .experiment_files import ExperimentFiles
from .options import Companions, LoadOptions, checked_options, finished
from .placement import Side, read_side
from .reading import Reading
from .recording import RECORDING_KEYS
from .sample_reader import SampleReader
from .tones import Tone, chosen_tones, listed_tones

_KEYS = (
    "frequency",
    "wavelength",
    "dimension",
    "reference",
    "calibrator",
    "host",
    "receivers",
    "sources",
    "sinogram",
)


def is_experiment(path: PathLike) -> bool:
    start = read_start(path, 100_000).replace(b"\0", b"")
    return Path(path).suffix.lower() == ".toml" or bool(
        re.search(rb"(?m)^\[samples\]\s*(#.*\s*)?^file *=", start)
    )


def _state_host(data: Data, tone: Tone) -> None:
    """The contrast of TE waves in sound is no speed, so such data get no physical values."""
    data.host_index = tone.index
    if tone.wave_kind and (tone.wave_kind, data.polarization) != ("sound", "te"):
        data.wave_kind, data.frequency = tone.wave_kind, tone.hertz


def _state_magnitudes(data: Data) -> None:
    """The doubt about real samples tells `check` not to blame the conventions."""
    text = (
        "the samples are magnitudes without phases, so the defects and the noise that `check` finds"
        " mean little. Only the method 'refined' images them, in a region that you give"
    )
    others = (doubt for doubt in data._doubts if doubt.code != "real_samples")
    data.magnitude_only, data._doubts = True, (*others, Doubt("real_samples", text))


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
        self._scene_files: list[Path] = []
        self.is_film = False
        """Whether `load` has given all the frames of an axis."""
        own = {
            key: table[key] for key in LoadOptions.__annotations__ if key in table and key != "k"
        }
        for key, value in own.items():
            if LoadOptions.__annotations__[key] is bool:
                truth_value(value, key)
        self._options = checked_options({**own, **given})
        self._files = ExperimentFiles(
            Path(path), self._options.get("columns"), self._options.get("phase_unit")
        )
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
        return [*self._files.opened, *self._scene_files]

    @property
    def is_series(self) -> bool:
        return any(
            isinstance(self._table.get(key), list) for key in ("frequency", "k", "wavelength")
        )

    def _sides(self) -> tuple[Side, Side] | None:
        table = self._table
        if "sinogram" in table:
            if extra := {"receivers", "sources", "calibrator"} & set(table):
                raise InputError(
                    f"[sinogram] takes the place of the antennas: leave out [{min(extra)}]"
                )
            return None
        dimension = (
            whole_number(table["dimension"], "dimension", 2, 3) if "dimension" in table else None
        )

        def opener(name: Any) -> Variables:
            if is_listed(name):
                raise InputError(f"the positions must stand in one file, got {name!r}")
            return self._files.arrays(self._samples["file"] if name is None else name)[0]

        sources = None
        if "receivers" in table:
            receivers = read_side("receivers", table["receivers"], dimension, opener)
        else:
            with naming("[samples]"):
                survey = self._files.survey(self._samples)
            if survey is None and "sources" not in table:
                return None
            if survey is None:
                raise InputError("[sources] needs [receivers]")
            if (placed := survey.sides(dimension)) is None:
                raise InputError(
                    "the samples' files do not place their antennas, or place two traces alike: add"
                    " [receivers], or list each shot once"
                )
            receivers, sources = placed
        if "sources" in table:
            return receivers, read_side(
                "sources", table["sources"], dimension or receivers.coordinates.shape[1], opener
            )
        if receivers.far:
            raise InputError("far receivers need [sources], such as plane_waves = 16")
        return receivers, sources or receivers

    def _read_calibrator(self, reader: SampleReader, samples: Reading) -> tuple[Scene, Reading]:
        own = dict(require_keys(self._table["calibrator"], ["scene"], RECORDING_KEYS))
        name = own.pop("scene")
        if not isinstance(name, str):
            raise InputError(f"scene must be a path in quotes, got {name!r}")
        path = self._files.folder / name
        scene = load_object(path, any(data.k.imag for data in samples.frames[0]))
        self._scene_files = scene_files(path)
        return scene, reader.read_beside(own, self._samples, samples)

    def load(self) -> list[list[Data]]:
        """By frame and frequency."""
        table, files, sides, detector = self._table, self._files, self._sides(), None
        if "sinogram" in table:
            unit = self._options.get("angle_unit")
            detector = read_detector(table["sinogram"], self._samples["file"], files.arrays, unit)
        reader = SampleReader(
            files, self._options, frozenset(table), self._tones, len(self._listed), sides, detector
        )
        frequencies = [tone.hertz for tone in self._tones if tone.hertz]
        reference = calibrator = None
        with naming("[samples]"):
            samples = reader.read(self._samples)
        if "reference" in table:
            with naming("[reference]"):
                reference = reader.read_beside(table["reference"], self._samples, samples)
                reference = reference.levelled(frequencies)
        if "calibrator" in table:
            with naming("[calibrator]"):
                scene, recorded = self._read_calibrator(reader, samples)
                calibrator = scene, recorded.levelled(frequencies, reference)
        samples = samples.levelled(frequencies, reference)

        options: LoadOptions = {**self._options}
        # Traces and Touchstone files state their time factor by their format.
        if samples.conjugate or samples.traces or "conjugate" in options:
            options["conjugate"] = samples.conjugate
        self.is_film = samples.recording is not None and samples.recording.is_film
        lacks_phases = samples.recording is not None and samples.recording.lacks_phases
        frames: list[list[Data]] = []
        for frame, series in enumerate(samples.frames):
            faults = samples.judge(frame, frequencies, reference)
            frames.append([])
            for tone, data in enumerate(series):
                if self._tones:
                    _state_host(data, self._tones[tone])
                beside = Companions(
                    reference.at(frame, tone) if reference else None,
                    self._total or lacks_phases,
                    (calibrator[0], calibrator[1].at(frame, tone)) if calibrator else None,
                )
                data = finished(data, beside, options)
                if lacks_phases and detector is None:
                    _state_magnitudes(data)
                data._doubts = (*faults, *data._doubts)
                frames[-1].append(data)
        return frames
