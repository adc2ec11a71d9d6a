"""Materials in physical units, for bodies and for the host."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar

from .._base import _core
from .._base.arguments import any_number, real_number
from .._base.errors import InputError


def _as_number(k: complex) -> complex:
    return k if k.imag else k.real


@dataclass(frozen=True)
class Dielectric:
    """For electromagnetic waves. At the angular frequency w its relative permittivity is
    permittivity + debye_strength / (1 - i w debye_time) + i conductivity / (w eps_0).
    """

    permittivity: complex = 1
    """A positive imaginary part is a loss that does not vary with the frequency."""
    conductivity: float = 0
    """In S/m."""
    debye_strength: float = 0
    debye_time: float = 0
    """In seconds."""

    _wave_kind: ClassVar[str] = "electromagnetic"

    def __post_init__(self) -> None:
        object.__setattr__(self, "permittivity", any_number(self.permittivity, "permittivity"))
        self.wave_number(1)

    def wave_number(self, frequency: float) -> complex:
        """In radians a metre, at a frequency in Hz. It is a float if nothing is lost."""
        others = (real_number(getattr(self, each.name), each.name) for each in fields(self)[1:])
        native = _core.Dielectric(self.permittivity, *others)
        return _as_number(native.wave_number(real_number(frequency, "the frequency")))


@dataclass(frozen=True)
class Fluid:
    """For sound. The density of a body is an argument of its Scatterer."""

    speed: float
    """In m/s."""
    attenuation: float = 0
    """In dB/cm/MHz."""

    _wave_kind: ClassVar[str] = "sound"

    def __post_init__(self) -> None:
        self.wave_number(1)

    def wave_number(self, frequency: float) -> complex:
        """In radians a metre, at a frequency in Hz. It is a float if nothing is lost."""
        native = _core.Fluid(*(real_number(getattr(self, e.name), e.name) for e in fields(self)))
        return _as_number(native.wave_number(real_number(frequency, "the frequency")))


Material = Dielectric | Fluid
_FLUID_KEYS = tuple(entry.name for entry in fields(Fluid))
MATERIAL_KEYS = (*(entry.name for entry in fields(Dielectric)), *_FLUID_KEYS)


def material_from(table: Mapping[str, Any]) -> Material:
    """From those of a table's keys that are a material's. Without any it is a vacuum."""
    own = {key: table[key] for key in MATERIAL_KEYS if key in table}
    if not set(own) & set(_FLUID_KEYS):
        return Dielectric(**own)
    if set(own) - set(_FLUID_KEYS):
        raise InputError("give either the speed, or the permittivity and the conductivity")
    if "speed" not in own:
        raise InputError("an attenuation needs the key 'speed'")
    return Fluid(**own)
