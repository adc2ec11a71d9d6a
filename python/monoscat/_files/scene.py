"""Scenes in TOML files, and inside the .npz files of simulated data and results."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from .._base.arguments import non_negative_number, one_of, positive_number, real_array, whole_number
from .._base.errors import InputError
from .._scene.geometry import Grid
from .._scene.scene import SHAPES, Medium, Scatterer, Scene, as_scene
from .arrays import Arrays, read_npy
from .input import naming, read_toml, require_keys
from .output import PathLike

SCENE_KEYS = ("scene_scatterers", "scene_region", "scene_contrast")
_SIZES = ("radius", "semi_axes", "points")


@dataclass(frozen=True)
class SceneFile:
    scene: Scene
    k: float
    directions: int
    noise_level: float = 0
    seed: int = 0
    tolerance: float = 1e-10


def _scatterer(table: Any) -> Scatterer:
    if not isinstance(table, dict) or "shape" not in table:
        raise InputError("the key 'shape' is missing")
    shape = SHAPES[one_of(str(table["shape"]).lower().strip(), "shape", SHAPES)]
    keys = [field.name for field in fields(shape)]
    sizes = [key for key in keys if key in _SIZES]
    require_keys(table, ["shape", "contrast", *sizes], [key for key in keys if key not in sizes])
    return Scatterer(shape(**{key: table[key] for key in keys if key in table}), table["contrast"])


def _medium(region: Any, contrast: Any) -> Medium:
    image = real_array(contrast, "the contrast")
    return Medium(Grid(region, image.shape[::-1]), image)


def scene_from_table(table: Mapping[str, Any], folder: Path) -> Scene:
    if ("medium" in table) == ("scatterer" in table):
        raise InputError("a scene needs either [[scatterer]] tables or one [medium] table")
    if "medium" in table:
        with naming("medium"):
            medium = require_keys(table["medium"], ["region", "contrast"])
            contrast = medium["contrast"]
            return _medium(
                medium["region"],
                read_npy(folder / contrast) if isinstance(contrast, str) else contrast,
            )
    if not isinstance(table["scatterer"], list) or not table["scatterer"]:
        raise InputError("write each scatterer under [[scatterer]], with double brackets")
    bodies = []
    for number, entry in enumerate(table["scatterer"], 1):
        with naming(f"scatterer {number}"):
            bodies.append(_scatterer(entry))
    return as_scene(bodies)


def load_scene(path: PathLike) -> SceneFile:
    """Read a scene and its experiment from a TOML file."""
    with naming(path):
        optional = ["noise_level", "seed", "tolerance", "scatterer", "medium"]
        table = require_keys(read_toml(path), ["k", "directions"], optional)
        return SceneFile(
            scene_from_table(table, Path(path).parent),
            positive_number(table["k"], "the wave number k"),
            whole_number(table["directions"], "directions"),
            non_negative_number(table.get("noise_level", 0), "noise_level"),
            whole_number(table.get("seed", 0), "seed", 0, 2**64 - 1),
            positive_number(table.get("tolerance", SceneFile.tolerance), "tolerance"),
        )


def scene_arrays(scene: Scene | None) -> dict[str, Any]:
    if isinstance(scene, Medium):
        return {"scene_region": scene.grid.region, "scene_contrast": scene.contrast}
    return {"scene_scatterers": json.dumps([body._table() for body in scene])} if scene else {}


def scene_from_arrays(arrays: Arrays) -> Scene | None:
    if "scene_contrast" in arrays and "scene_region" in arrays:
        return _medium(arrays["scene_region"], arrays["scene_contrast"])
    if "scene_scatterers" not in arrays:
        return None
    try:
        tables = json.loads(str(arrays["scene_scatterers"]))
    except ValueError as error:
        raise InputError("scene_scatterers is damaged") from error
    return scene_from_table({"scatterer": tables}, Path())
