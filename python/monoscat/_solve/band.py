"""A scene of physical materials, simulated at several frequencies."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from .._base import _core
from .._base.arguments import real_array
from .._base.errors import InputError
from .._model.data import Data
from .._scene.materials import Dielectric, Material
from .._scene.scene import Scatterer, Scene, as_scene, scene_in_host
from .simulate import simulate


def simulate_band(
    scene: Scene | Scatterer,
    frequency: ArrayLike,
    host: Material | Sequence[Material] | None = None,
    **options: Any,
) -> list[Data]:
    """`simulate` at each frequency, with lengths in metres. The data have a `wave_kind`.

    Args:
        scene: Its bodies may be of a Dielectric or a Fluid. A number is the same contrast at
            every frequency.
        frequency: In Hz: one, or a list.
        host: One material, or one for each frequency. The default is a vacuum.
        **options: The other arguments of `simulate`.
    """
    hertz = real_array(frequency, "frequency").ravel().tolist()
    hosts = host if isinstance(host, Sequence) else [host or Dielectric()] * len(hertz)
    if not hertz or len(hosts) != len(hertz):
        raise InputError(f"there are {len(hertz)} frequencies and {len(hosts)} hosts")
    if not all(isinstance(each, Material) for each in hosts):
        raise InputError("the host must be a Dielectric or a Fluid, or one for each frequency")
    series = []
    for tone, around in zip(hertz, hosts, strict=True):
        k = around.wave_number(tone)
        data = simulate(scene_in_host(as_scene(scene), k, tone, around._wave_kind), k, **options)
        data.wave_kind, data.frequency = around._wave_kind, tone
        _core.require_measurement(data._measurement())
        series.append(data)
    return series
