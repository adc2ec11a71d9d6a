"""What scatters: homogeneous bodies, or a medium on a grid."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import _core
from .._base.arguments import (
    any_number,
    instance_of,
    number_array,
    points_array,
    positive_number,
    real_array,
    truth_value,
    whole_number,
)
from .._base.arrays import Floats, Numbers
from .._base.errors import InputError
from .geometry import Grid
from .materials import Material
from .shapes import SHAPES, Ball, Shape, encloses

CONDUCTOR: Literal["conductor"] = "conductor"


def _require_material(contrast: Numbers, lossy_host: bool) -> None:
    _core.require_contrast(contrast.real.min(), "the contrast")
    least = contrast.imag.min()
    if not truth_value(lossy_host, "lossy_host") and least < 0:
        raise InputError(
            f"the contrast has the imaginary part {least:.4g}, so it would amplify the waves. With"
            " our time convention exp(-i omega t), Im q > 0 absorbs: conjugate it. If the body"
            " only absorbs less than a lossy host does, pass lossy_host=True"
        )


@dataclass(frozen=True)
class Scatterer:
    """A homogeneous body. Its squared refractive index, relative to the host, is 1 + contrast.

    Im contrast > 0 absorbs; `lossy_host` allows Im contrast < 0 too. The contrast "conductor" is a
    perfect one: metal, or a soft body in sound. A Dielectric or a Fluid in its place gives the
    contrast at each frequency. The `density` is for sound in 2D, and relative to the host.
    """

    shape: Shape
    contrast: complex | Literal["conductor"] | Material
    lossy_host: bool = field(default=False, kw_only=True, repr=False, compare=False)
    density: float = field(default=1, kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.shape, Shape):
            raise InputError(f"a scatterer needs a shape such as Disk or Kite, got {self.shape!r}")
        if positive_number(self.density, "the density") != 1 and isinstance(self.shape, Ball):
            raise InputError("a density is only for 2D: in 3D it is taken to be that of the host")
        if isinstance(self.contrast, Material):
            return
        if isinstance(self.contrast, str) and self.contrast.strip().lower() == CONDUCTOR:
            object.__setattr__(self, "contrast", CONDUCTOR)
            return
        name = (
            "the contrast, unless it is 'conductor',"
            if isinstance(self.contrast, str)
            else "the contrast"
        )
        number = any_number(self.contrast, name)
        _require_material(np.array(number), self.lossy_host)
        if isinstance(self.contrast, str) or np.iscomplexobj(self.contrast):
            object.__setattr__(self, "contrast", number)

    @property
    def _value(self) -> complex:
        """As a float or a complex number, which is infinite for a conductor."""
        if isinstance(self.contrast, Material):
            raise InputError(
                "a body of a Dielectric or a Fluid has a contrast only at a frequency and in a"
                " host: use simulate_band, whose data keep the scene at each frequency"
            )
        return (
            np.inf if isinstance(self.contrast, str) else any_number(self.contrast, "the contrast")
        )

    def _table(self) -> dict[str, object]:
        """As in a scene file."""
        keys = [entry.name for entry in fields(self.shape)]
        table = {key: np.asarray(getattr(self.shape, key)).tolist() for key in keys}
        name = next(name for name, kind in SHAPES.items() if isinstance(self.shape, kind))
        contrast = self._value if is_lossless(self._value) else str(self.contrast).strip("()")
        density = {} if self.density == 1 else {"density": float(self.density)}
        return {"shape": name, **table, "contrast": contrast, **density}

    def _in_host(self, k: complex, frequency: float | None, wave_kind: str | None) -> "Scatterer":
        material = self.contrast
        if not isinstance(material, Material):
            return self
        if frequency is None or wave_kind is None:
            raise InputError("a material in physical units needs a frequency and a [host]")
        if material._wave_kind != wave_kind:
            raise InputError(
                f"a {type(material).__name__} is for {material._wave_kind} waves, but the host"
                f" carries {wave_kind} waves"
            )
        contrast = (material.wave_number(frequency) / k) ** 2 - 1
        return replace(self, contrast=contrast, lossy_host=True)


class Medium:
    """A contrast, constant on each pixel of a grid and zero outside it.

    At a jump, pixel averages are more exact than values at the centres: see `contrast_image`.
    Complex values and the density are as in Scatterer.
    """

    density: Floats | None = None

    def __init__(
        self,
        grid: Grid,
        contrast: ArrayLike,
        *,
        lossy_host: bool = False,
        density: ArrayLike | None = None,
    ) -> None:
        self.grid = instance_of(grid, Grid, "the first argument of a Medium")
        if isinstance(contrast, np.ndarray) and np.any(contrast == np.inf):
            raise InputError(
                "the contrast must be finite: a Medium cannot hold a conductor, so simulate its"
                " scatterers themselves"
            )
        self.contrast = number_array(contrast, "the contrast", grid.shape)
        _require_material(self.contrast, lossy_host)
        if density is not None:
            self.density = real_array(density, "the density", grid.shape)
            positive_number(self.density.min(), "the density")

    def _native(self) -> _core.Medium:
        native = _core.Medium(self.grid._native(), self.contrast.ravel())
        if self.density is not None:
            native.density = self.density.ravel()
        return native


def image_at(grid: Grid, image: NDArray[Any], points: Floats) -> NDArray[Any]:
    """The value of the pixel that holds each point, and zero outside the grid."""
    lower, upper = np.reshape(grid.region, (-1, 2)).T
    share = (points_array(points, grid.dimension) - lower) / (upper - lower)
    inside = ((share >= 0) & (share < 1)).all(axis=-1)
    index = (share[inside] * grid.pixels).astype(int)
    values = np.zeros(inside.shape, image.dtype)
    values[inside] = image[tuple(index.T[::-1])]
    return values


Scene = Sequence[Scatterer] | Medium


def has_density(scene: Scene) -> bool:
    parts = [scene] if isinstance(scene, Medium) else scene
    return any(part.density is not None and np.any(part.density != 1) for part in parts)


def as_scene(scene: Scene | Scatterer) -> Scene:
    if isinstance(scene, Medium):
        return scene
    bodies = [scene] if isinstance(scene, Scatterer) else scene
    if not isinstance(bodies, Sequence) or not all(isinstance(body, Scatterer) for body in bodies):
        raise InputError("a scene is a list of Scatterer objects, or a Medium")
    if len({isinstance(body.shape, Ball) for body in bodies}) > 1:
        raise InputError("a scene cannot mix balls with 2D shapes")
    return tuple(bodies)


def has_materials(scene: Scene) -> bool:
    return not isinstance(scene, Medium) and any(isinstance(b.contrast, Material) for b in scene)


def scene_in_host(
    scene: Scene, k: complex, frequency: float | None, wave_kind: str | None
) -> Scene:
    """With the contrast that each material has in a host of that wave number."""
    if isinstance(scene, Medium):
        return scene
    return tuple(body._in_host(k, frequency, wave_kind) for body in scene)


def dimension_of(scene: Scene) -> int:
    if isinstance(scene, Medium):
        return scene.grid.dimension
    return 3 if any(isinstance(body.shape, Ball) for body in scene) else 2


def is_lossless(contrast: complex | Numbers) -> bool:
    """Whether it is that of real dielectrics."""
    return bool(np.isrealobj(contrast) and np.isfinite(contrast).all())


def outermost_first(scene: Scene) -> Scene:
    """In an order in which `contrast_image` hides no body behind the one around it."""
    if isinstance(scene, Medium):
        return scene
    ordered: list[Scatterer] = []
    for body in scene:
        hidden = (i for i, other in enumerate(ordered) if encloses(body.shape, other.shape))
        ordered.insert(next(hidden, len(ordered)), body)
    return tuple(ordered)


def contrast_at(scene: Scene, points: Floats) -> Numbers:
    if isinstance(scene, Medium):
        return image_at(scene.grid, scene.contrast, points)
    values = np.zeros(points.shape[:-1], np.result_type(0.0, *(body._value for body in scene)))
    for body in scene:
        values[body.shape.contains(points)] = body._value
    return values


def change_at(scene: Scene, known: Scene | None, q_min: float, points: Floats) -> Numbers:
    """What a scene has that a known object lacks, where that passes half of q_min.

    Less may only be the same object drawn another way. Its conductors cannot change.
    """
    values = contrast_at(outermost_first(scene), points)
    if known is None:
        return values
    before = contrast_at(known, points)
    change = values - np.where(np.isinf(before), 0, before)
    return np.where(np.isinf(before) | (np.abs(change) <= abs(q_min) / 2), 0, change)


def contrast_image(scene: Scene | Scatterer, grid: Grid, *, samples: int = 1) -> Numbers:
    """The contrast at the pixel centres, or averaged over `samples` points an axis in each pixel.

    Where bodies overlap, the later one counts, so this also draws nested media. The image is
    complex if a body absorbs, and infinite in conductors.
    """
    scene, points = as_scene(scene), instance_of(grid, Grid, "the grid").points
    spacing = np.diff(np.reshape(grid.region, (-1, 2))).ravel() / grid.pixels
    offsets = Grid([-0.5, 0.5] * grid.dimension, whole_number(samples, "samples", most=32)).points
    count = float(samples**grid.dimension)
    total = sum(
        (
            contrast_at(scene, points + offset * spacing)
            for offset in offsets.reshape(-1, grid.dimension)
        ),
        np.zeros(grid.shape),
    )
    # By parts, since a complex division turns infinity into NaN.
    return np.asarray(total.view(float) / count).view(total.dtype)
