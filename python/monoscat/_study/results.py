"""The results that a study keeps: a file for each case, and one volume of a scan's slices."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .._base.arguments import one_of, positive_number
from .._base.arrays import Floats
from .._base.errors import InputError
from .._files.arrays import open_npz
from .._files.output import PathLike, require_writable
from .._files.vtk import VTK_SUFFIXES, write_vtk
from .._model.result import Result, load_result
from .cases import Case

MAX_VOXELS = 2**26
# What a slice has where its fit called for no such image.
_NEUTRAL = {"absorption": 0.0, "conducting": 0.0, "density": 1.0}


def default_results(table: PathLike) -> Path:
    return Path(table).with_name(f"{Path(table).stem}-results")


class ResultFolder:
    """A file's name holds the hash of its case, so none of another study is ever replaced."""

    def __init__(self, folder: PathLike) -> None:
        self._folder = Path(folder)
        if self._folder.exists() and not self._folder.is_dir():
            raise InputError(f"cannot keep the results in {folder}: it is not a folder")
        require_writable(self._folder / "result.npz" if self._folder.exists() else self._folder)

    def path_of(self, case: Case) -> Path:
        name = "-".join(re.findall(r"[A-Za-z0-9_]+", case.subject.name))[-80:]
        return self._folder / f"{name}-{case.identifier}.npz".lstrip("-")

    def has_other_host(self, case: Case) -> bool:
        """Whether the case's saved result is of data that stated their host, and these do not, or
        the other way round."""
        path, stated = self.path_of(case), all(data.wave_kind for data in case.subject.data)
        return path.exists() and ("frequency" in open_npz(path)) != (
            stated and not case.subject.scene
        )

    def save(self, case: Case, result: Result) -> None:
        self._folder.mkdir(exist_ok=True)
        result.save(self.path_of(case))


class Volume:
    """Refuses at once what could not be stacked."""

    def __init__(self, path: PathLike, cases: Sequence[Case], spacing: float | None) -> None:
        one_of(Path(path).suffix.lower(), "VTK suffix", VTK_SUFFIXES)
        self._path, self._grid = path, cases[0].subject.grid
        grids = {(case.subject.grid.region, case.subject.grid.pixels) for case in cases}
        if len(grids) > 1 or self._grid.dimension != 2:
            raise InputError("a volume needs slices in 2D, all on one region with the same pixels")
        if len({case.subject.name for case in cases}) < len(cases):
            raise InputError(
                "a volume needs one case for each slice: list one method, wave number, noise level"
                " and seed"
            )
        if (voxels := len(cases) * int(np.prod(self._grid.pixels))) > MAX_VOXELS:
            raise InputError(
                f"the volume would have {voxels} voxels, past the limit of {MAX_VOXELS}"
            )
        width = (self._grid.region[1] - self._grid.region[0]) / self._grid.pixels[0]
        self._spacing = width if spacing is None else positive_number(spacing, "the slice spacing")

    def write(self, paths: Sequence[Path]) -> None:
        """From the slices' result files. A slice that failed has none, and is NaN."""
        stacks: dict[str, Floats] = {}
        failed = [not path.exists() for path in paths]
        for number, path in enumerate(paths):
            for name, image in () if failed[number] else load_result(path)._exported().items():
                if name not in stacks:
                    stacks[name] = np.full((len(paths), *image.shape), _NEUTRAL.get(name, np.nan))
                    stacks[name][failed] = np.nan
                stacks[name][number] = image
        if stacks:
            heights = -self._spacing / 2, (len(paths) - 0.5) * self._spacing
            write_vtk(
                self._path, (*self._grid.region, *heights), (*self._grid.pixels, len(paths)), stacks
            )
