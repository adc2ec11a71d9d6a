"""Scenes in TOML files, and inside the .npz files of simulated data and results."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from .._base.arguments import (
    native_polarization,
    non_negative_number,
    number_array,
    one_of,
    positive_number,
    real_array,
    wave_number,
    whole_number,
)
from .._base.arrays import Floats
from .._base.errors import InputError
from .._scene.geometry import Grid
from .._scene.materials import MATERIAL_KEYS, Material, material_from
from .._scene.rig_errors import RigErrors
from .._scene.scene import Medium, Scatterer, Scene, as_scene, dimension_of, has_materials
from .._scene.shapes import SHAPES
from .antennas import antennas_from_table
from .arrays import Arrays, read_npy
from .host import host_at
from .input import naming, read_toml, require_keys
from .output import PathLike

_EXPERIMENT_KEYS = (
    "directions",
    "noise_level",
    "relative_noise",
    "seed",
    "tolerance",
    "polarization",
    "receivers",
    "sources",
    "rig_errors",
)
_KEYS = ("k", "frequency", "host", *_EXPERIMENT_KEYS, "scatterer", "medium")
_MOST_FREQUENCIES = 1024
_SIZES = ("radius", "semi_axes", "points")


@dataclass(frozen=True)
class SceneFile:
    """A scene and its experiment. The attributes are the keys of the file."""

    scene: Scene
    k: complex
    """A float, unless the host is lossy. With frequencies, it is that of the first."""
    directions: int
    """Of the plane waves. 0 where there are `sources` in their place."""
    noise_level: float = 0
    seed: int = 0
    tolerance: float = 1e-10
    polarization: str = "tm"
    receivers: Floats | None = None
    sources: Floats | None = None
    relative_noise: float = 0
    rig_errors: RigErrors | None = None
    frequency: tuple[float, ...] = ()
    """In Hz. Empty if the file gives k."""
    host: tuple[Material, ...] = ()
    """At each frequency."""


def _scatterer(table: Any, lossy_host: bool) -> Scatterer:
    if not isinstance(table, dict) or "shape" not in table:
        raise InputError("the key 'shape' is missing")
    shape = SHAPES[one_of(str(table["shape"]).lower().strip(), "shape", SHAPES)]
    keys = [field.name for field in fields(shape)]
    sizes = [key for key in keys if key in _SIZES]
    physical = [key for key in MATERIAL_KEYS if key in table]
    if physical and "contrast" in table:
        raise InputError(f"give either the contrast or the {physical[0]}, not both")
    others = [key for key in keys if key not in sizes]
    require_keys(
        table, ["shape", *(physical or ["contrast"]), *sizes], [*others, "density", *MATERIAL_KEYS]
    )
    return Scatterer(
        shape(**{key: table[key] for key in keys if key in table}),
        material_from(table) if physical else table["contrast"],
        lossy_host=lossy_host,
        density=table.get("density", 1),
    )


def _medium(region: Any, contrast: Any, density: Any, lossy_host: bool) -> Medium:
    image = number_array(contrast, "the contrast")
    return Medium(Grid(region, image.shape[::-1]), image, lossy_host=lossy_host, density=density)


def scene_from_table(table: Mapping[str, Any], folder: Path, lossy_host: bool = False) -> Scene:
    if ("medium" in table) == ("scatterer" in table):
        raise InputError("a scene needs either [[scatterer]] tables or one [medium] table")
    if "medium" in table:
        with naming("medium"):
            medium = require_keys(table["medium"], ["region", "contrast"], ["density"])
            contrast, density = (
                read_npy(folder / value) if isinstance(value, str) else value
                for value in (medium["contrast"], medium.get("density"))
            )
            return _medium(medium["region"], contrast, density, lossy_host)
    if not isinstance(table["scatterer"], list) or not table["scatterer"]:
        raise InputError("write each scatterer under [[scatterer]], with double brackets")
    bodies = []
    for number, entry in enumerate(table["scatterer"], 1):
        with naming(f"scatterer {number}"):
            bodies.append(_scatterer(entry, lossy_host))
    return as_scene(bodies)


def _antennas(table: Mapping[str, Any], dimension: int) -> tuple[Floats | None, Floats | None]:
    """The receivers and the sources. Without sources or directions, the receivers transmit."""
    found = {}
    for key in ("receivers", "sources"):
        if key in table:
            with naming(key):
                found[key] = antennas_from_table(table[key], dimension)
    if not found:
        require_keys(table, ["directions"], table)
        return None, None
    if "receivers" not in found:
        raise InputError("[sources] needs [receivers]")
    if "sources" in found and "directions" in table:
        raise InputError("give either [sources] or the directions of plane waves, not both")
    if table.get("noise_level"):
        raise InputError("noise_level is for far fields: give a near field relative_noise")
    transmitting = None if "directions" in table else found["receivers"]
    return found["receivers"], found.get("sources", transmitting)


def _rig_errors(table: Mapping[str, Any]) -> RigErrors | None:
    if "rig_errors" not in table:
        return None
    with naming("rig_errors"):
        if "receivers" not in table:
            raise InputError("it needs [receivers]")
        keys = [field.name for field in fields(RigErrors)]
        return RigErrors(**require_keys(table["rig_errors"], (), keys))


def _band(table: Mapping[str, Any]) -> tuple[tuple[float, ...], tuple[Material, ...]]:
    """The frequencies, and the host at each."""
    if "frequency" not in table:
        if "host" in table:
            raise InputError("[host] needs the key 'frequency', in Hz")
        require_keys(table, ["k"], table)
        return (), ()
    if "k" in table:
        raise InputError("give either k or the frequency, not both")
    hertz = real_array(table["frequency"], "frequency").ravel().tolist()
    count = whole_number(len(hertz), "the number of frequencies", most=_MOST_FREQUENCIES)
    return tuple(hertz), tuple(host_at(table.get("host", {}), i, count) for i in range(count))


def load_scene(path: PathLike) -> SceneFile:
    """Read a scene and its experiment from a TOML file."""
    with naming(path):
        table = require_keys(read_toml(path), [], _KEYS)
        hertz, hosts = _band(table)
        k = wave_number(hosts[0].wave_number(hertz[0]) if hertz else table["k"])
        scene = scene_from_table(table, Path(path).parent, k.imag > 0)
        return SceneFile(
            scene,
            k,
            whole_number(table["directions"], "directions") if "directions" in table else 0,
            non_negative_number(table.get("noise_level", 0), "noise_level"),
            whole_number(table.get("seed", 0), "seed", 0, 2**64 - 1),
            positive_number(table.get("tolerance", SceneFile.tolerance), "tolerance"),
            native_polarization(table.get("polarization", "tm")).name,
            *_antennas(table, dimension_of(scene)),
            non_negative_number(table.get("relative_noise", 0), "relative_noise"),
            _rig_errors(table),
            hertz,
            hosts,
        )


def medium_files(table: Mapping[str, Any], folder: Path) -> list[Path]:
    """Those that a valid scene's table names."""
    values = (table.get("medium", {}).get(key) for key in ("contrast", "density"))
    return [folder / value for value in values if isinstance(value, str)]


def scene_files(path: PathLike) -> list[Path]:
    """A valid scene's file, and those that it names."""
    return [Path(path), *medium_files(read_toml(path), Path(path).parent)]


def load_object(path: PathLike, lossy_host: bool) -> Scene:
    """The scene alone, which may be empty and needs no experiment."""
    with naming(path):
        table = require_keys(read_toml(path), [], _KEYS)
        if "medium" not in table and table.get("scatterer", []) == []:
            return ()
        return scene_from_table(table, Path(path).parent, lossy_host)


def scene_keys(role: str = "scene") -> tuple[str, ...]:
    return tuple(f"{role}_{part}" for part in ("scatterers", "region", "contrast", "density"))


def scene_arrays(scene: Scene | None, role: str = "scene") -> dict[str, Any]:
    scatterers, region, contrast, density = scene_keys(role)
    if isinstance(scene, Medium):
        arrays = {region: scene.grid.region, contrast: scene.contrast}
        return arrays if scene.density is None else arrays | {density: scene.density}
    return {scatterers: json.dumps([body._table() for body in scene])} if scene else {}


def scene_from_arrays(arrays: Arrays, role: str = "scene") -> Scene | None:
    scatterers, region, contrast, density = scene_keys(role)
    if contrast in arrays and region in arrays:
        return _medium(arrays[region], arrays[contrast], arrays.get(density), lossy_host=True)
    if scatterers not in arrays:
        return None
    try:
        tables = json.loads(str(arrays[scatterers]))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{scatterers} is damaged") from error
    scene = scene_from_table({"scatterer": tables}, Path(), lossy_host=True)
    if has_materials(scene):
        raise InputError(f"{scatterers} is damaged: a body lacks its contrast")
    return scene
