"""For a file that does not place its own samples: its arrays, and an experiment file to fill in."""

import json
from pathlib import Path

from .._files.array_child import WHOLE
from .._files.containers import is_element
from .._files.output import PathLike
from .._files.patterns import matching_files
from .._files.variable import Variable, Variables, with_members
from .columns import column_names
from .formats import open_file, open_files
from .layout_guess import LayoutGuess, guess_layout, likely_samples, numbered_pattern
from .recording import frequency_variables
from .survey import Survey
from .sweep import Sweep

_MOST_LISTED = 60


def _quoted(text: object) -> str:
    """As TOML, which has no escapes for surrogates and wants one for DEL."""
    plain = str(text).encode(errors="replace").decode()
    return json.dumps(plain, ensure_ascii=False).replace("\x7f", "\\u007f")


def _listing(variables: Variables) -> list[str]:
    lines = []
    for name, entry in list(variables.items())[:_MOST_LISTED]:
        kind = {"c": "complex", "f": "real"}.get(entry.dtype.kind, "whole numbers")
        shape = " x ".join(map(str, entry.shape)) or "1"
        lines.append(
            f"#   {_quoted(name):<24}{f'{shape}, {kind}' if entry.is_numeric else 'not numeric'}"
        )
    return lines + [f"#   and {len(variables) - _MOST_LISTED} more"] * (
        len(variables) > _MOST_LISTED
    )


def _layout_keys(guess: LayoutGuess, variables: Variables) -> tuple[list[str], list[int]]:
    """The lines under [samples], and the numbers of receivers and sources."""
    axes = guess.axes
    lines = [f"variable = {_quoted(guess.variable)}"] * (guess.variable != WHOLE)
    if guess.second:
        lines.append(f"{guess.second[0]} = {{ variable = {_quoted(guess.second[1])} }}  # a guess")
    if guess.in_decibels:
        lines.append('unit = "dB"  # a guess')
    if guess.is_flattened:
        lines.append(f"shape = {guess.shape}  # a guess: the array is reshaped in C order")
    lines.append(f"axes = {json.dumps(axes)}  # a guess: put them in the array's order")
    lengths = dict(zip(axes, guess.shape, strict=False))
    counts = [lengths.get(axis, 1) for axis in ("receiver", "source")]
    if guess.channels:
        lines.append(f"channels = {_quoted(guess.channels.name)}  # a guess: receiver, then source")
        counts = [int(guess.channels.read().max())] * 2
    elif counts[0] == counts[1] - 1 > 1:
        lines.append("without_diagonal = true  # a guess: no source is heard by its own receiver")
        counts[0] += 1
    if "frame" in axes:
        lines.append("frame = 1")
    if "time" in axes:
        lines.append('time_step = 0  # FILL IN, in seconds; or times = "VARIABLE"')
    elif "frequency" in axes and not frequency_variables(lengths["frequency"], variables):
        lines += [
            '# frequencies = "VARIABLE"  # those of that axis, if they are not the ones above',
            *['# If it holds repeated measurements, call it "frame".'] * ("frame" not in axes),
            '# If it holds IQ traces, call it "time", and add these two:',
            "# time_step = 0  # in seconds",
            "# carrier = 0  # in Hz: the frequency by which they were mixed down",
        ]
    return lines, counts


def _ring(name: str, count: int) -> list[str]:
    far = "directions" if name == "receivers" else "plane_waves"
    return [
        f"[{name}]  # or points = [[x, y], ...], or file and variable; far ones: {far} = {count}",
        "radius = 0  # FILL IN, in metres",
        f"count = {count}" + "  # FILL IN" * (not count),
        "start_degrees = 0",
        "",
    ]


def _commented(lines: list[str], active: bool = False) -> list[str]:
    return [line if active or not line else f"# {line}" for line in lines]


def _antennas(counts: list[int], positions: list[str]) -> list[str]:
    """`positions` are the variables that might hold those of the receivers."""
    ring, own = _ring("receivers", counts[0]), counts[0] != counts[1]
    sources = [
        "[sources]  # with the same keys; without them the receivers transmit",
        f"plane_waves = {counts[1]}" + "  # a guess" * own,
    ]
    stored = [ring[0], f"variable = {_quoted(positions[0])}  # a guess", ""] if positions else ring
    sinogram = "# For a line detector or a camera, put [sinogram] in place of these two."
    return [*stored, *_commented(sources, own), *[sinogram] * own]


def _of_survey(survey: Survey) -> tuple[list[str], list[str]]:
    """The lines under [samples], and those that place the antennas."""
    keys, counts = survey.implied_keys({}), survey.channels().max(axis=0) + 1
    lines = [f"# variable = {_quoted(keys['variable'])}  # the traces that are read"]
    if "time_step" in keys:
        lines.append(f"# time_step = {keys['time_step']:.9g}  # in seconds, as the file states")
    else:
        lines.append("time_step = 0  # FILL IN, in seconds")
    if survey.sides(None):
        return lines, [f"# The file places its {counts[0]} receivers and {counts[1]} sources."]
    line = ["# On a line, in place of the circle: start = [x, y], step = [dx, dy] and count."]
    sources = _commented(_ring("sources", counts[1]), counts[0] != counts[1])
    return lines, [
        *line,
        *_ring("receivers", counts[0]),
        "# Without these, the receivers transmit.",
        *sources,
    ]


def _of_picture(samples: Variable, name: str) -> tuple[list[str], list[str]]:
    """As a sinogram: one page of a camera a view, or else one row a view."""
    rank = sum(length > 1 for length in samples.shape)
    axes = ["source", "row", "column"] if rank > 2 else ["source", "receiver"]
    lines = [f"variable = {_quoted(samples.name)}"] * (samples.name != WHOLE)
    if samples.dtype.kind != "c":
        given = _quoted(name) + " }" if "pha" in name.lower() else '"" }  # FILL IN'
        lines.append(f"phase = {{ file = {given}")
    lines.append(f"axes = {json.dumps(axes)}  # a guess: the views, any rows, and the pixels")
    return lines, [
        "[sinogram]",
        'angles = ""  # FILL IN: a file of one angle a view, or their list, in radians',
        "pixel = 0  # FILL IN, in metres",
        "distance = 0  # from the axis to the detector, or to the plane in focus",
    ]


def experiment_guide(path: PathLike) -> str:
    """All of it is TOML. It is refused until each FILL IN has a value."""
    contents = open_file(path)
    outermost = contents.arrays()
    variables = with_members(outermost)
    numeric = [entry for entry in variables.values() if entry.is_numeric]
    numeric = [entry for entry in numeric if not is_element(entry.name)] or numeric[:_MOST_LISTED]
    lines = [f"# The arrays in {_quoted(Path(path).name)}:", *_listing(variables)]
    if not numeric:
        return "\n".join(lines)
    samples, name = likely_samples(numeric), Path(path).name
    pattern, count = numbered_pattern(name, [each.name for each in Path(path).parent.iterdir()])
    files = [f"file = {_quoted(name)}"]
    files += [f"# file = {_quoted(pattern)}  # all {count} such files, in their order"] * (
        count > 1
    )
    calibration, held = "none", ""
    if contents.gather:
        gathers = [contents.gather(None)]
        if count > 1 and not gathers[0].numbers[:, 1].any():
            files = [f"file = {_quoted(pattern)}  # all {count} such files, one a shot"]
            shots = open_files(matching_files(Path(path).parent, pattern)).values()
            gathers = [each.gather(None) for each in shots if each.gather]
        (keys, antennas), calibration = _of_survey(Survey(gathers)), "fit"
    elif contents.is_picture:
        keys, antennas = _of_picture(samples, name)
        if "pha" in name.lower() and samples.dtype.kind != "c":
            files = ['file = ""  # FILL IN: the magnitudes that go with these phases']
    else:
        keys, counts = [], [0, 0]
        if contents.touchstone:
            calibration, counts = "reference", list(samples.shape[1:])
            held = f": it has {Sweep(variables['frequency'].read(), True)}"
            keys = [
                "# With one such file for each pair of antennas, list them as file = [...], with",
                "# channels = [[2, 1], ...]  # for each file, the antennas at port 2 and at port 1",
            ] * (counts[0] == 2)
        elif contents.table is None or not column_names(contents.table):
            guess = guess_layout(samples, outermost, numeric)
            keys, counts = _layout_keys(guess, outermost)
            calibration = "fit" if "time" in guess.axes else "none"
        positions = [
            entry.name
            for entry in numeric
            if entry is not samples
            and entry.dtype.kind != "c"
            and entry.name != WHOLE
            and sorted(entry.shape) in ([2, counts[0]], [3, counts[0]])
        ]
        antennas = _antennas(counts, positions)
    reference = [
        "[reference]  # the same without the object",
        'file = ""' + "  # FILL IN" * contents.touchstone,
    ]
    lines += [
        "#",
        "# Save this beside it as experiment.toml, fill it in, and give that to monoscat.",
        f"frequency = [0]  # FILL IN, in Hz{held}; or k = ...",
        f'calibration = "{calibration}"  # "none", "reference", or "fit" for an unknown factor',
        "",
        "[samples]",
        *files,
        *keys,
        "",
        *_commented(reference, contents.touchstone),
        "",
        "# [host]  # by default a vacuum",
        "# permittivity = 1  # with conductivity in S/m; or for sound, speed in m/s",
        "",
        *antennas,
    ]
    return "\n".join(lines)
