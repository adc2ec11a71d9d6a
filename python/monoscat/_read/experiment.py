"""A TOML file that says where an experiment's numbers are, and how they were taken."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._base.arguments import any_number, positive_number, truth_value, whole_number
from .._base.arrays import Complexes
from .._base.doubts import Doubt
from .._base.errors import InputError
from .._files.input import naming, read_start, read_toml, require_keys
from .._files.output import PathLike
from .._files.variable import Variables, holding
from .._model.data import Data
from .columns import column_names, read_columns
from .formats import Contents, open_file, read_data
from .host import host_wave_number
from .long_table import numbered_variables
from .options import LoadOptions, checked_options, finished
from .placement import Side, geometry_arrays, read_side
from .recording import (
    RECORDING_KEYS,
    Recording,
    Tone,
    choose_recording,
    describe_frequencies,
    read_recording,
)
from .variables import data_from_variables, known_variables

_KEYS = ("frequency", "dimension", "reference", "host", "receivers", "sources")
_MOST_TONES = 1024


def is_experiment(path: PathLike) -> bool:
    start = read_start(path, 100_000).replace(b"\0", b"")
    return Path(path).suffix.lower() == ".toml" or bool(
        re.search(rb"(?m)^\[samples\]\s*(#.*\s*)?^file *=", start)
    )


def _as_list(value: Any, name: str) -> list[Any]:
    values = value if isinstance(value, list) else [value]
    if not 0 < len(values) <= _MOST_TONES:
        raise InputError(f"{name} must list 1 to {_MOST_TONES} values")
    return values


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
        own = {
            key: table[key] for key in LoadOptions.__annotations__ if key in table and key != "k"
        }
        for key, value in own.items():
            if LoadOptions.__annotations__[key] is bool:
                truth_value(value, key)
        self._options = checked_options({**own, **given})
        with naming("[samples]"):
            self._samples = dict(require_keys(table["samples"], ["file"], RECORDING_KEYS))
        if "variable" in given or ("variable" in own and "variable" not in self._samples):
            self._samples["variable"] = self._options["variable"]
        self._listed = self._listed_tones()
        self._tones = self._listed if frequencies is None else list(map(self._tone_at, frequencies))
        if "k" in given:
            if len(self._tones) > 1:
                raise InputError("--k is one wave number: choose one frequency with --frequency")
            self._tones = [
                Tone(tone.hertz, given["k"], tone.place)
                for tone in self._tones or [Tone(None, None, None)]
            ]
        hertz = [tone.hertz for tone in self._tones if tone.hertz]
        if len(set(hertz)) < len(hertz):
            raise InputError("a frequency is given twice")

    @property
    def files(self) -> list[Path]:
        """Those that have been read."""
        return list(self._opened)

    @property
    def is_series(self) -> bool:
        return any(isinstance(self._table.get(key), list) for key in ("frequency", "k"))

    def _listed_tones(self) -> list[Tone]:
        table = self._table
        hertz = (
            [positive_number(f, "frequency") for f in _as_list(table["frequency"], "frequency")]
            if "frequency" in table
            else []
        )
        if "k" not in table:
            return [Tone(f, self._host_wave_number(f), place) for place, f in enumerate(hertz)]
        if "host" in table:
            raise InputError("give either k or [host], not both")
        ks = [any_number(k, "k") for k in _as_list(table["k"], "k")]
        if hertz and len(hertz) != len(ks):
            raise InputError(f"there are {len(hertz)} frequencies, but {len(ks)} wave numbers")
        return [Tone(hertz[place] if hertz else None, k, place) for place, k in enumerate(ks)]

    def _host_wave_number(self, hertz: float) -> complex:
        with naming("[host]"):
            return host_wave_number(self._table.get("host", {}), hertz)

    def _tone_at(self, hertz: float) -> Tone:
        for tone in self._listed:
            if tone.hertz and np.isclose(tone.hertz, hertz, 1e-9, 0):
                return tone
        if "k" in self._table:
            raise InputError(f"it gives no wave number for the frequency {hertz:g} Hz")
        return Tone(hertz, self._host_wave_number(positive_number(hertz, "frequency")), None)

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
        if "receivers" not in table:
            if "sources" in table:
                raise InputError("[sources] needs [receivers]")
            return None
        dimension = (
            whole_number(table["dimension"], "dimension", 2, 3) if "dimension" in table else None
        )

        def opener(name: Any) -> Variables:
            return self._open(
                _as_list(self._samples["file"], "file")[0] if name is None else name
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
        self, contents: Contents, table: Mapping[str, Any], sides: tuple[Side, Side] | None
    ) -> tuple[Variables, list[Doubt]]:
        text, roles = contents.table, self._options.get("columns")
        if (
            text is None
            or sides is None
            or "variable" in table
            or not (roles or column_names(text))
        ):
            return contents.arrays(), []
        rows, columns = (
            max(side.ports) + 1 if side.ports else len(side.coordinates) for side in sides
        )
        return numbered_variables(
            read_columns(text, roles), (rows, columns), self._options.get("phase_unit")
        )

    def _tones_for(self, recording: Recording | None) -> list[Tone]:
        """Unless the experiment names any, the samples must."""
        if self._tones:
            return self._tones
        if recording is not None and recording.frequencies is not None:
            raise InputError(
                "choose frequencies with the key 'frequency', in Hz: the samples have"
                f" {describe_frequencies(recording.frequencies)}"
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

    def _read(
        self, table: Mapping[str, Any], sides: tuple[Side, Side] | None
    ) -> tuple[Sequence[Data], bool]:
        """The data as they stand in their files, and whether those have the other time factor."""
        files = [self._open(name) for name in _as_list(table["file"], "file")]
        if sides is None and len(files) == 1 and files[0].table is not None:
            return self._read_text(files[0]), bool(self._options.get("conjugate"))
        opened = [self._variables(contents, table, sides) for contents in files]
        variables = opened[0][0]
        placed = files[0].touchstone or (
            files[0].table is not None and {"samples", "frequency"} == set(variables)
        )
        if files[0].touchstone and (sides is None or len(files) > 1):
            raise InputError("a Touchstone file needs [receivers], and cannot be one of a list")
        recording = read_recording(table, [each for each, _ in opened], placed)
        conjugate = bool(self._options.get("conjugate", files[0].touchstone))
        if conjugate and recording.times is not None:
            raise InputError("time traces have no time factor, so they cannot be conjugated")

        name = choose_recording(variables, table.get("variable")).name
        known, angle_unit = known_variables(variables, name), self._options.get("angle_unit")
        if sides is not None:
            kept = {key: known[key] for key in ("k", "polarization") if key in known}
            known, angle_unit = kept | holding(geometry_arrays(*sides)), "radians"
            name = "u_inf" if sides[0].far else "u_scattered"
        elif "format_version" in variables:
            known["format_version"] = variables["format_version"]
        series = []
        for tone in self._tones_for(recording):
            values = recording.at(tone, len(self._listed))
            for axis, side in enumerate(sides or ()):
                values = _require_count(values, axis, side)
            if tone.k is None and "k" not in known:
                raise InputError("the key 'frequency' or 'k' is missing")
            # A variable named k may be anything, so the experiment's own comes first.
            used = {key: entry for key, entry in known.items() if key != "k" or tone.k is None}
            data = data_from_variables(
                used | holding({name: values}),
                name,
                tone.k,
                angle_unit,
                self._options.get("polarization"),
                conjugate,
            )
            data._doubts = (*(doubt for _, doubts in opened for doubt in doubts), *data._doubts)
            series.append(data)
        return series, conjugate

    def load(self) -> list[Data]:
        sides = self._sides()
        with naming("[samples]"):
            series, conjugate = self._read(self._samples, sides)
        references: Sequence[Data | None] = [None] * len(series)
        if "reference" in self._table:
            with naming("[reference]"):
                own = require_keys(self._table["reference"], (), RECORDING_KEYS)
                table = self._samples | dict(own)
                if {"times", "time_step"} & set(own):
                    table = {
                        key: value
                        for key, value in table.items()
                        if key in own or key not in ("times", "time_step")
                    }
                references, alike = self._read(table, sides)
                if alike != conjugate:
                    raise InputError(
                        "only one of the two is a Touchstone file: set the key 'conjugate'"
                    )
                if all(
                    np.array_equal(a._values, b._values, equal_nan=True)
                    for a, b in zip(series, references, strict=True)
                ):
                    raise InputError(
                        "it has the very samples of the object: name another file or variable"
                    )
        options: LoadOptions = {**self._options, "conjugate": conjugate}
        return [
            finished(data, reference, options)
            for data, reference in zip(series, references, strict=True)
        ]
