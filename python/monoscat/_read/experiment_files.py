"""The files that an experiment file names. Each is opened once."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .._base.doubts import Doubt
from .._base.errors import InputError
from .._files.patterns import matching_files
from .._files.variable import Variables
from .columns import column_names, read_columns
from .formats import Contents, open_files
from .long_table import numbered_variables
from .stored import as_list
from .survey import Survey


class ExperimentFiles:
    """Where a method takes `names`, that is the value of a key 'file'."""

    def __init__(self, path: Path, roles: Sequence[str] | None, phase_unit: str | None) -> None:
        self.folder, self._own = path.parent, path
        self._roles, self._phase_unit = roles, phase_unit
        self._paths: dict[str, list[Path]] = {}
        self.opened: dict[Path, Contents] = {}
        self._arrays: dict[tuple[Path, bool], tuple[Variables, list[Doubt]]] = {}

    def paths(self, names: Any) -> list[Path]:
        for name in (listed := as_list(names, "file")):
            if not isinstance(name, str):
                raise InputError(f"file must be a path in quotes, got {name!r}")
            if name not in self._paths:
                found = matching_files(self.folder, name)
                self._paths[name] = [path for path in found if path != self._own] or found
        return as_list([path for name in listed for path in self._paths[name]], "file")

    def contents(self, names: Any) -> list[Contents]:
        paths = self.paths(names)
        self.opened |= open_files([path for path in paths if path not in self.opened])
        return [self.opened[path] for path in paths]

    def arrays(self, names: Any, counts: tuple[int, int] | None = None) -> list[Variables]:
        """With the counts of the antennas, a long table by their numbers becomes one array."""
        keys = [(path, counts is not None) for path in self.paths(names)]
        for key, contents in zip(keys, self.contents(names), strict=True):
            if key in self._arrays:
                continue
            if contents.table and counts and (self._roles or column_names(contents.table)):
                columns = read_columns(contents.table, self._roles)
                self._arrays[key] = numbered_variables(columns, counts, self._phase_unit)
            else:
                self._arrays[key] = contents.arrays(), []
        return [self._arrays[key][0] for key in keys]

    def survey(self, table: Mapping[str, Any]) -> Survey | None:
        """If the files that [samples], or a table like it, names describe their own traces."""
        readers = [each.gather for each in self.contents(table["file"])]
        if not any(readers):
            return None
        if not all(readers):
            raise InputError("only some of the listed files are of gprMax or in SEG-Y")
        return Survey([reader(table.get("variable")) for reader in filter(None, readers)])

    def doubts(self, names: Any) -> list[Doubt]:
        """The doubts that reading any long tables among these files raised."""
        found = (self._arrays.get((path, True), ({}, [])) for path in self.paths(names))
        return [doubt for _, doubts in found for doubt in doubts]
