"""What a study images."""

from dataclasses import dataclass
from pathlib import Path

from .._base.arrays import Numbers
from .._model.data import Data
from .._scene.geometry import Grid
from .._scene.scene import Scene


@dataclass(frozen=True, eq=False)
class Subject:
    """A scene to simulate, or data as loaded, with the settings for its reconstructions."""

    name: str
    scene: Scene | None
    data: list[Data]
    truth: Numbers | None
    directions: int
    grid: Grid
    q_min: float | None
    q_max: float | None
    linearization: str
    distance: bool
    both_signs: bool
    absorbing: bool | None
    polarization: str
    files: tuple[Path, ...]
    """The files that it was read from."""
    is_slice: bool = False
    """Whether it is one frame of a scan."""
