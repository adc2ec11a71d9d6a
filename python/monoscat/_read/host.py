"""The wave number in the medium around the object."""

import cmath
import math
from typing import Any

from .._base.arguments import any_number, non_negative_number, positive_number
from .._base.errors import InputError
from .._files.input import require_keys

SPEED_OF_LIGHT = 299_792_458.0
_VACUUM_PERMITTIVITY = 8.8541878188e-12


def carries_sound(host: Any) -> bool:
    """No light is as slow, whether the lengths are in metres or in millimetres."""
    speed = host.get("speed") if isinstance(host, dict) else None
    return isinstance(speed, int | float) and speed < SPEED_OF_LIGHT / 30


def host_wave_number(host: Any, hertz: float) -> complex:
    """In radians a metre, from the [host] table of an experiment file."""
    omega = 2 * math.pi * hertz
    if "speed" in require_keys(host, (), ["speed", "permittivity", "conductivity"]):
        if len(host) > 1:
            raise InputError("give either the speed, or the permittivity and the conductivity")
        return omega / positive_number(host["speed"], "speed")
    permittivity = any_number(host.get("permittivity", 1), "permittivity")
    if permittivity.real <= 0 or permittivity.imag < 0:
        raise InputError(
            "the relative permittivity must be positive, with its loss as a positive imaginary"
            f" part, got {permittivity:g}"
        )
    conductivity = non_negative_number(host.get("conductivity", 0), "conductivity")
    loss = conductivity / _VACUUM_PERMITTIVITY / omega
    return omega / SPEED_OF_LIGHT * cmath.sqrt(permittivity + complex(0, loss))
