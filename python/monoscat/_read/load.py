"""One entry for every kind of data file."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Unpack, overload

import numpy as np

from .._base.arguments import real_array
from .._base.doubts import Doubt, warn
from .._base.errors import InputError
from .._files.input import naming
from .._files.output import PathLike
from .._model.band import is_band
from .._model.data import Data
from .experiment import Experiment, is_experiment
from .formats import open_file, read_data
from .options import Companions, LoadOptions, checked_options, finished


def _judge_names(paths: Sequence[Path], data: Data) -> list[Doubt]:
    """The samples cannot tell: a rod in TE waves scatters much as a ring does in TM waves."""
    says_te = any(
        re.search(r"(?<![A-Z])TE(?![A-Z])|(?<![A-Za-z])[tT]e(?![A-Za-z])", path.stem)
        for path in paths
    )
    if not says_te or data._polarization is not None or data.dimension == 3:
        return []
    text = (
        "the file states no polarisation and was read as TM, but its name says TE. The wrong one"
        " gives a wrong image even where it fits: say which with --polarization te or tm"
    )
    return [Doubt("polarization_assumed", text)]


@overload
def load(
    path: PathLike, *, frequency: float | None = None, **options: Unpack[LoadOptions]
) -> Data | Any: ...
@overload
def load(
    path: PathLike, *, frequency: Sequence[float], **options: Unpack[LoadOptions]
) -> list[Data] | Any: ...
def load(
    path: PathLike,
    *,
    frequency: float | Sequence[float] | None = None,
    **options: Unpack[LoadOptions],
) -> Data | list[Data] | list[list[Data]]:
    """Read a .npz, .npy, .mat, HDF5, text, Institut Fresnel or experiment file.

    Each option has a flag of its name, and replaces that key of an experiment file. An array may
    have 64 MiB, and a text file 128 MiB. If an experiment's samples have an axis of frames and
    none is chosen, the result is a list of what each frame would give.

    Args:
        path: The file. Its kind is told from its content.
        frequency: In Hz, for a Fresnel file, an experiment file or a band. A list, here or there,
            gives a list.

    Keyword Args:
        k (complex): The wave number in radians a unit of length, if the file lacks it. It is
            complex for a near field in a lossy host.
        polarization (str): "tm" or "te", if the file does not say.
        noise_level (float): Replaces the file's. It refers to the data in our conventions.
        conjugate (bool): Whether the file's time factor is exp(+i omega t). A convention that is
            given, also as False, is never corrected.
        normalization (str): "native", "colton-kress" or "operator" (the matrix F, weights
            included).
        scale (complex): A factor to multiply by, after conjugation; -1 for a flipped sign.
        source_positions (bool): The incident angles say where the waves come from.
        relative_receivers (bool): The receivers turn with the source. They are placed as for a
            source at the angle 0, and its angle is the one that the file gives.
        variable (str): The samples' name in a .mat or .npz file.
        angle_unit (str): "degrees" or "radians", where the file leaves it open.
        phase_unit (str): The same, for a column of phases.
        columns (list): The role of each column of a long table: observation, incidence, real,
            imag, magnitude, phase, value, k, frequency or ignore.
        calibration (str): "none", "reference" or "antennas", as in `NearField.with_calibration`;
            or "fit", if the samples lack one complex factor, which `reconstruct` then fits.
        clockwise_receivers (bool): The receivers' angles count clockwise.
        clockwise_sources (bool): The sources' do.
        receiver_offset_degrees (float): Turns the receivers anticlockwise about the origin. For
            the Institut Fresnel's 2001 files it replaces the default of 2.
        keep_bad_samples (bool): `check` and `reconstruct` are not to leave out spikes and faulty
            channels.
        equal_density (bool): Whether every body has the density of the host.
        frame (int): Which measurement to take from an experiment's axis of frames, from 1.
    """
    frames, is_film, several = _read(path, frequency, checked_options(options))
    if several:
        return frames if is_film else frames[0]
    return [series[0] for series in frames] if is_film else frames[0][0]


def load_frames(
    path: PathLike, frequency: Any = None, **options: Unpack[LoadOptions]
) -> list[list[Data]]:
    """By frame and frequency."""
    return _read(path, frequency, checked_options(options))[0]


def load_series(
    path: PathLike, frequency: Any = None, **options: Unpack[LoadOptions]
) -> list[Data]:
    """One measurement at each of its frequencies."""
    frames = load_frames(path, frequency, **options)
    if len(frames) > 1:
        raise InputError(
            f"{path}: it has {len(frames)} frames: choose one with the key 'frame', or --frame"
        )
    return frames[0]


def _read(
    path: PathLike, frequency: Any, options: LoadOptions
) -> tuple[list[list[Data]], bool, bool]:
    """By frame and frequency; and whether the caller asked for all frames, and for a series."""
    frequencies = None if frequency is None else real_array(frequency, "frequency").ravel().tolist()
    paths, several = [Path(path)], frequency is not None and np.ndim(frequency) > 0
    # Whatever overflows is refused as not finite.
    with naming(path), np.errstate(all="ignore"):
        if is_experiment(path):
            experiment = Experiment(path, frequencies, options)
            frames, is_film = experiment.load(), experiment.is_film
            paths += experiment.files
            several = several or (frequency is None and experiment.is_series)
        else:
            contents = open_file(path)
            series = read_data(contents, frequencies, options)
            several = several or (frequency is None and is_band(contents.variables))
            frames, is_film = [[finished(data, Companions(), options) for data in series]], False
    every, files = [data for series in frames for data in series], tuple(paths)
    named = _judge_names(paths, every[0])
    for data in every:
        data._doubts, data._files = tuple(dict.fromkeys([*data._doubts, *named])), files
    for doubt in dict.fromkeys(doubt for data in every for doubt in data._doubts):
        # Whether real samples are a fault depends on how they are reconstructed.
        if doubt.code != "real_samples":
            warn(doubt)
    return frames, is_film, several
