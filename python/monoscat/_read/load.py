"""One entry for every kind of data file."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Unpack, overload

import numpy as np

from .._base.arguments import real_array
from .._base.doubts import Doubt, warn
from .._files.input import naming
from .._files.output import PathLike
from .._model.data import Data
from .experiment import Experiment, is_experiment
from .formats import open_file, read_data
from .options import LoadOptions, checked_options, finished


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
) -> list[Data]: ...
def load(
    path: PathLike,
    *,
    frequency: float | Sequence[float] | None = None,
    **options: Unpack[LoadOptions],
) -> Data | list[Data]:
    """Read a .npz, .npy, .mat, HDF5, text, Institut Fresnel or experiment file.

    Each option has a flag of its name, and replaces that key of an experiment file.

    frequency: in Hz, for a Fresnel or an experiment file. A list, here or there, gives a list.
    k: the wave number, if the file lacks it. For a near field in a lossy host it is complex.
    polarization: "tm" or "te", if the file does not say.
    noise_level: replaces the file's. It refers to the data in our conventions.
    conjugate: the file's time factor is exp(+i omega t).
    normalization: "native", "colton-kress" or "operator" (the matrix F, weights included).
    scale: a factor to multiply by, after conjugation; -1 for a flipped sign.
    source_positions: the incident angles say where the waves come from.
    relative_receivers: the observation angles count from the incident angle as the file gives it.
    variable: the samples' name in a .mat or .npz file.
    angle_unit, phase_unit: "degrees" or "radians", where the file leaves it open.
    columns: the role of each column of a long table: observation, incidence, real, imag,
        magnitude, phase, value, k, frequency or ignore.
    calibration: "none"; "reference", in an experiment file; or "fit", if the samples lack one
        complex factor, which `reconstruct` then fits.
    clockwise_receivers, clockwise_sources: the angles of that side count clockwise.
    receiver_offset_degrees: turns the receivers anticlockwise about the origin. For the Institut
        Fresnel's 2001 files it replaces the default of 2.
    keep_bad_samples: `check` and `reconstruct` are not to leave out spikes and faulty channels.
    """
    options = checked_options(options)
    frequencies = None if frequency is None else real_array(frequency, "frequency").ravel().tolist()
    paths, several = [Path(path)], frequency is not None and np.ndim(frequency) > 0
    # Whatever overflows is refused as not finite.
    with naming(path), np.errstate(all="ignore"):
        if is_experiment(path):
            experiment = Experiment(path, frequencies, options)
            series = experiment.load()
            paths += experiment.files
            several = several or (frequency is None and experiment.is_series)
        else:
            series = [
                finished(data, None, options)
                for data in read_data(open_file(path), frequencies, options)
            ]
    for data in series:
        data._doubts = tuple(dict.fromkeys([*data._doubts, *_judge_names(paths, data)]))
        data._files = tuple(paths)
    for doubt in dict.fromkeys(doubt for data in series for doubt in data._doubts):
        warn(doubt)
    return series if several else series[0]
