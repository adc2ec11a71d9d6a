"""The cases that a study file asks for."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .._base import _core
from .._base.arguments import (
    native_polarization,
    non_negative_number,
    number_array,
    one_of,
    positive_number,
    real_number,
    truth_value,
    whole_number,
)
from .._base.arrays import Numbers
from .._base.errors import InputError
from .._files.arrays import read_npz
from .._files.input import naming, read_toml, require_keys
from .._files.output import PathLike
from .._files.scene import load_scene, medium_files, scene_files, scene_from_table
from .._model.data import Data, FarField
from .._model.sinogram import Sinogram
from .._read.load import load_frames
from .._read.options import LoadOptions
from .._scene.geometry import Grid
from .._scene.scene import contrast_image, outermost_first
from .._solve.reconstruct import method_for
from .._solve.stages import LINEARIZATIONS
from .identity import fingerprint, identifier, released_fingerprint
from .subject import Subject
from .table import FRAME_MARK

MAX_CASES = 20_000
_SHARED = (
    "wave_numbers",
    "noise_levels",
    "seeds",
    "methods",
    "directions",
    "region",
    "pixels",
    "q_min",
    "q_max",
    "both_signs",
    "absorbing",
    "polarization",
    "linearization",
    "distance",
)


@dataclass(frozen=True, eq=False)
class Case:
    identifier: str
    """Changes with anything that would change the row."""
    released_identifier: str
    """What a table of a release up to 0.3.0 calls it."""
    subject: Subject
    k: float
    noise_level: float
    seed: int
    method: str
    keeps_result: bool = False


def _listed(table: Mapping[str, Any], key: str, default: list[Any] | None) -> list[Any]:
    values = table.get(key, default)
    if values is None or values == []:
        raise InputError(f"the key '{key}' is missing or empty")
    return values if isinstance(values, list) else [values]


def _stored_truth(path: Path, grid: Grid) -> Numbers | None:
    if path.suffix.lower() != ".npz":
        return None
    truth = read_npz(path, lambda key: key == "truth").get("truth")
    return (
        None
        if truth is None
        else number_array(truth, "its 'truth' (one value a pixel of the study)", grid.shape)
    )


def _grid(table: Mapping[str, Any], series: Sequence[Data]) -> Grid:
    """By default what the rig can show, so that all slices of a scan have the same."""
    if series and isinstance(first := series[0], Sinogram) and not first._has_far_field:
        seen = first._default_grid(table.get("region"))
        return Grid(seen.region, table.get("pixels", seen.pixels))
    if "region" in table:
        return Grid(table["region"], table.get("pixels"))
    if not series or (region := series[0]._field_of_view()) is None:
        raise InputError("the key 'region' is missing")
    highest = max(series, key=lambda data: data.k.real)._measurement()
    return Grid(
        region, table.get("pixels", _core.default_pixels_for(highest, Grid(region)._native()))
    )


def _subjects(
    kind: str, entry: Mapping[str, Any], table: dict[str, Any], folder: Path, name: str
) -> list[Subject]:
    """One for each frame. Fills `table` with what only a scene's own file says."""
    inline = (
        scene_from_table(entry, folder, lossy_host=kind == "data")
        if "scatterer" in entry or "medium" in entry
        else None
    )
    scene, data, files = inline, [], medium_files(entry, folder)
    frames: list[list[Data]] = []
    if kind == "data":
        path = folder / str(require_keys(entry, ["file"], entry)["file"])
        options: Any = {
            key: table[key] for key in (*LoadOptions.__annotations__, "frequency") if key in table
        }
        frames = load_frames(path, **options)
        scene, data = None, frames[0]
        files += data[0]._files
    elif ("file" in entry) == (inline is not None):
        raise InputError(
            "a scene needs either a file, or [[scene.scatterer]] or [scene.medium] tables"
        )
    elif inline is None:
        stored = load_scene(folder / str(entry["file"]))
        if stored.receivers is not None or stored.relative_noise or stored.frequency:
            raise InputError(
                "a scene with receivers, relative_noise or a frequency must be simulated first:"
                " list its data under [[data]]"
            )
        scene, files = stored.scene, scene_files(folder / str(entry["file"]))
        own = {
            "wave_numbers": stored.k,
            "directions": stored.directions,
            "noise_levels": stored.noise_level,
            "seeds": stored.seed,
            "polarization": stored.polarization,
        }
        table |= own | table
    known = scene or inline or data[0].scene
    grid = _grid(table, data)
    subject = Subject(
        name,
        scene,
        data,
        contrast_image(outermost_first(known), grid) if known else _stored_truth(path, grid),
        whole_number(table.get("directions", 32 if grid.dimension == 2 else 86), "directions"),
        grid,
        real_number(table["q_min"], "q_min") if "q_min" in table else None,
        real_number(table["q_max"], "q_max") if "q_max" in table else None,
        one_of(table.get("linearization", "born"), "linearization", LINEARIZATIONS),
        truth_value(table.get("distance", False), "distance"),
        truth_value(table.get("both_signs", False), "both_signs"),
        truth_value(table["absorbing"], "absorbing") if "absorbing" in table else None,
        data[0].polarization if data else native_polarization(table.get("polarization", "tm")).name,
        tuple(files),
    )
    if len(frames) <= 1:
        return [subject]
    digits = len(str(len(frames)))
    return [
        replace(subject, name=f"{name}{FRAME_MARK}{number:0{digits}}", data=series, is_slice=True)
        for number, series in enumerate(frames, 1)
    ]


def _cases(subject: Subject, table: Mapping[str, Any]) -> Iterator[Case]:
    if subject.data:
        wave_numbers = [min(data.k.real for data in subject.data)]
    else:
        wave_numbers = [
            positive_number(k, "a wave number") for k in _listed(table, "wave_numbers", None)
        ]
    levels = [
        non_negative_number(level, "a noise level") for level in _listed(table, "noise_levels", [0])
    ]
    seeds = [whole_number(seed, "a seed", 0, 2**64 - 1) for seed in _listed(table, "seeds", [0])]
    methods = [method_for(each, subject.q_min, table) for each in _listed(table, "methods", [None])]
    if not all(isinstance(data, FarField) and data.is_complete for data in subject.data):
        # The paper's noise is defined only for a complete far field.
        levels, seeds = [0.0], seeds[:1]
    prints = fingerprint(subject), released_fingerprint(subject)
    axes: list[list[Any]] = [wave_numbers, levels, seeds, methods]
    for choice in itertools.product(*(dict.fromkeys(values) for values in axes)):
        yield Case(identifier(prints[0], choice), identifier(prints[1], choice), subject, *choice)


def read_cases(path: PathLike, **defaults: Any) -> list[Case]:
    """The arguments that are not None replace those keys at the top of the file."""
    cases: list[Case] = []
    with naming(path):
        given = read_toml(path)
        if "samples" in given:
            given = {"data": [{"file": Path(path).name}]}
        study = dict(require_keys(given, (), (*_SHARED, "scene", "data")))
        study |= {key: value for key, value in defaults.items() if value is not None}
        names: set[str] = set()
        for kind in ("scene", "data"):
            if not isinstance(study.get(kind, []), list):
                raise InputError(f"write each {kind} under [[{kind}]], with double brackets")
            for number, entry in enumerate(study.get(kind, []), 1):
                with naming(f"{kind} {number}"):
                    options = (*LoadOptions.__annotations__, "frequency") if kind == "data" else ()
                    require_keys(
                        entry, (), ("name", "file", "scatterer", "medium", *_SHARED, *options)
                    )
                    name = str(
                        entry.get("name", Path(str(entry.get("file", f"{kind} {number}"))).stem)
                    )
                    if name in names:
                        raise InputError(f"the name '{name}' is used twice")
                    names.add(name)
                    table = {**study, **entry}
                    subjects = _subjects(kind, entry, table, Path(path).parent, name)
                    found = (case for subject in subjects for case in _cases(subject, table))
                    cases += itertools.islice(found, MAX_CASES + 1)
                    if len(cases) > MAX_CASES:
                        raise InputError(f"the study has more cases than the limit of {MAX_CASES}")
        if not cases:
            raise InputError("a study needs at least one [[scene]] or [[data]] table")
    return cases
