"""For a file that does not place its own samples: its arrays, and an experiment file to fill in."""

import json
from pathlib import Path

from .._files.output import PathLike
from .._files.variable import Variable, Variables, last_name
from .columns import column_names
from .formats import WHOLE, Contents, open_file
from .recording import FREQUENCY_NAMES, describe_frequencies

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


def _sample_keys(
    samples: Variable, contents: Contents, variables: Variables
) -> tuple[list[str], list[int]]:
    """The lines under [samples], and the numbers of receivers and sources."""
    shape = list(samples.shape)
    if contents.touchstone:
        return [], shape[1:]
    if contents.table is not None and column_names(contents.table):
        return [], [0, 0]
    lines = [f"variable = {_quoted(samples.name)}"] * (samples.name != WHOLE)
    axes = ["receiver", "source"][: len(shape)]
    if len(shape) == 3:
        # The odd one out, or else the longest.
        extra = max(range(3), key=lambda axis: (shape.count(shape[axis]) == 1, shape[axis], axis))
        axes.insert(extra, "frequency" if samples.dtype.kind == "c" else "time")
        del shape[extra]
    lines.append(f"axes = {json.dumps(axes)}  # a guess: put them in the array's order")
    if "time" in axes:
        lines.append('time_step = 0  # FILL IN, in seconds; or times = "VARIABLE"')
    elif "frequency" in axes and not any(last_name(name) in FREQUENCY_NAMES for name in variables):
        lines.append(
            '# frequencies = "VARIABLE"  # those of that axis, if they are not the ones above'
        )
    return lines, [*shape, 1, 1][:2]


def experiment_guide(path: PathLike) -> str:
    """All of it is TOML. It is refused until each FILL IN has a value."""
    contents = open_file(path)
    variables = contents.arrays()
    numeric = [entry for entry in variables.values() if entry.is_numeric]
    lines = [f"# The arrays in {_quoted(Path(path).name)}:", *_listing(variables)]
    if not numeric:
        return "\n".join(lines)
    samples = max(
        numeric,
        key=lambda entry: (
            entry.name == WHOLE and len(numeric) == 1,
            entry.dtype.kind == "c" and entry.name != WHOLE and entry.size > 1,
            entry.size,
        ),
    )
    keys, (receivers, sources) = _sample_keys(samples, contents, variables)
    held = (
        f": it has {describe_frequencies(variables['frequency'].read())}"
        if contents.touchstone
        else ""
    )
    traces = any(line.startswith("time_step") for line in keys)
    positions = [
        entry.name
        for entry in numeric
        if entry is not samples
        and entry.dtype.kind != "c"
        and entry.name != WHOLE
        and sorted(entry.shape) in ([2, receivers], [3, receivers])
    ]
    calibration = "reference" if contents.touchstone else "fit" if traces else "none"
    lines += [
        "#",
        "# Save this beside it as experiment.toml, fill it in, and give that to monoscat.",
        f"frequency = [0]  # FILL IN, in Hz{held}; or k = ...",
        f'calibration = "{calibration}"  # "none", "reference", or "fit" for an unknown factor',
        "",
        "[samples]",
        f"file = {_quoted(Path(path).name)}",
        *keys,
        "",
        *(
            f"{'' if contents.touchstone else '# '}{line}"
            for line in (
                "[reference]  # the same without the object; it is subtracted",
                'file = ""  # FILL IN' if contents.touchstone else 'file = ""',
            )
        ),
        "",
        "# [host]  # by default a vacuum",
        "# permittivity = 1  # with conductivity in S/m; or for sound, speed in m/s",
        "",
        "[receivers]  # or points = [[x, y], ...], or file and variable; far ones: directions ="
        f" {receivers}",
        *(
            [f"variable = {_quoted(positions[0])}  # a guess"]
            if positions
            else [
                "radius = 0  # FILL IN, in metres",
                f"count = {receivers}" + "  # FILL IN" * (not receivers),
                "start_degrees = 0",
            ]
        ),
        "",
    ]
    own = receivers != sources
    lines += [
        f"{'' if own else '# '}{line}"
        for line in (
            "[sources]  # with the same keys; without them the receivers transmit",
            f"plane_waves = {sources}" + "  # a guess" * own,
        )
    ]
    return "\n".join(lines)
