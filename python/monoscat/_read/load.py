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

    Each option has a flag of its name, and replaces that key of an experiment file. An array may
    have 64 MiB, and a text file 128 MiB.

    Args:
        path: The file. Its kind is told from its content.
        frequency: In Hz, for a Fresnel or an experiment file. A list, here or there, gives a list.

    Keyword Args:
        k (complex): The wave number in radians a unit of length, if the file lacks it. It is
            complex for a near field in a lossy host.
        polarization (str): "tm" or "te", if the file does not say.
        noise_level (float): Replaces the file's. It refers to the data in our conventions.
        conjugate (bool): The file's time factor is exp(+i omega t).
        normalization (str): "native", "colton-kress" or "operator" (the matrix F, weights
            included).
        scale (complex): A factor to multiply by, after conjugation; -1 for a flipped sign.
        source_positions (bool): The incident angles say where the waves come from.
        relative_receivers (bool): The observation angles count from the incident angle as the
            file gives it.
        variable (str): The samples' name in a .mat or .npz file.
        angle_unit (str): "degrees" or "radians", where the file leaves it open.
        phase_unit (str): The same, for a column of phases.
        columns (list): The role of each column of a long table: observation, incidence, real,
            imag, magnitude, phase, value, k, frequency or ignore.
        calibration (str): "none"; "reference", in an experiment file; or "fit", if the samples
            lack one complex factor, which `reconstruct` then fits.
        clockwise_receivers (bool): The receivers' angles count clockwise.
        clockwise_sources (bool): The sources' do.
        receiver_offset_degrees (float): Turns the receivers anticlockwise about the origin. For
            the Institut Fresnel's 2001 files it replaces the default of 2.
        keep_bad_samples (bool): `check` and `reconstruct` are not to leave out spikes and faulty
            channels.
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
