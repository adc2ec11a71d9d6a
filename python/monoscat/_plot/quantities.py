"""The physical values of a result, with the names and units under which people see them."""

from dataclasses import dataclass
from typing import Protocol

from .._base.arrays import Floats


class Physical(Protocol):
    """A Result, which builds on this module."""

    @property
    def frequency(self) -> tuple[float, ...] | None: ...
    @property
    def permittivity(self) -> Floats | None: ...
    @property
    def conductivity(self) -> Floats | None: ...
    @property
    def speed(self) -> Floats | None: ...
    @property
    def attenuation(self) -> Floats | None: ...
    @property
    def density(self) -> Floats | None: ...
    @property
    def index(self) -> Floats | None: ...
    def _std_of(self, name: str) -> Floats | None: ...


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str
    """Empty for a relative one."""
    values: Floats
    std: Floats | None
    frequency: float | None = None

    @property
    def label(self) -> str:
        if self.name == "index":
            return "refractive index"
        return f"{self.name} ({self.unit})" if self.unit else f"relative {self.name}"


def frequency_text(hertz: float, digits: int = 4) -> str:
    units = (1e12, "THz"), (1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")
    size, unit = next((each for each in units if hertz >= each[0]), (1, "Hz"))
    return f"{hertz / size:.{digits}g} {unit}"


def noise_share(share: float | None) -> str:
    return "not available" if share is None else f"{float(f'{100 * share:.2g}'):g}% of the signal"


def quantities_of(result: Physical, frequencies: slice = slice(1)) -> list[Quantity]:
    """By default at the lowest frequency."""
    found = []
    for number, hertz in list(enumerate(result.frequency or ()))[frequencies]:
        for name, unit in {"permittivity": "", "conductivity": "S/m"}.items():
            if (band := getattr(result, name)) is not None:
                std = result._std_of(name)
                own = None if std is None else std[number]
                found.append(Quantity(name, unit, band[number], own, hertz))
    for name, unit in {
        "index": "",
        "speed": "m/s",
        "attenuation": "dB/cm/MHz",
        "density": "",
    }.items():
        if (values := getattr(result, name)) is not None:
            found.append(Quantity(name, unit, values, result._std_of(name)))
    return found


def exported_quantities(result: Physical) -> dict[str, Floats]:
    """Under names without spaces, such as conductivity_S_per_m_at_1.2_GHz."""
    images = {}
    for each in quantities_of(result, slice(None)):
        place = f"at {frequency_text(each.frequency, 10)}" if each.frequency else ""
        for name, values in {each.name: each.values, f"{each.name} std": each.std}.items():
            if values is not None:
                words = f"{name} {each.unit.replace('/', ' per ')} {place}"
                images["_".join(words.split())] = values
    return images
