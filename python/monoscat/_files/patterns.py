"""Names of files and of variables with a *, which stand for a list."""

import glob
import re
from collections.abc import Iterable
from pathlib import Path

from .._base.errors import InputError


def is_listed(value: object) -> bool:
    return isinstance(value, list) or (isinstance(value, str) and "*" in value)


def star_pattern(name: str) -> str:
    """For glob and fnmatch, with * as the only wildcard."""
    return "*".join(map(glob.escape, name.split("*")))


def _sorted_by(names: Iterable[str], number: str) -> list[str]:
    def key(name: str) -> tuple[list[str | float], str]:
        parts = re.split(f"({number})", name.lower())
        return [float(part) if place % 2 else part for place, part in enumerate(parts)], name

    return sorted(names, key=key)


def in_natural_order(names: list[str]) -> list[str]:
    """2 comes before 10."""
    ordered = _sorted_by(names, r"\d+")
    for whole, decimal in zip(ordered, _sorted_by(names, r"\d+(?:\.\d+)?"), strict=True):
        if whole != decimal:
            raise InputError(
                f"the order of {whole} and {decimal} depends on whether their numbers are"
                " decimals: list the names"
            )
    return ordered


def matching_files(folder: Path, name: str) -> list[Path]:
    """Letter case does not count in a pattern, as it did not where many such files were saved."""
    name = name if "\\" not in name or (folder / name).exists() else name.replace("\\", "/")
    if "*" not in name:
        return [folder / name]
    pattern = star_pattern(name)
    pattern = re.sub("[a-zA-Z]", lambda letter: f"[{letter[0]}{letter[0].swapcase()}]", pattern)
    try:
        found = [each for each in glob.glob(pattern, root_dir=folder) if (folder / each).is_file()]
    except ValueError:
        found = []
    if not found:
        raise InputError(f"no file matches {folder / name}")
    return [folder / each for each in in_natural_order(found)]
