"""The Institut Fresnel's measurements.

K. Belkebir and M. Saillard, Inverse Problems 17 (2001) 1565; J.-M. Geffrin, P. Sabouroux and
C. Eyraud, Inverse Problems 21 (2005) S117. The columns are source, receiver, GHz, and the real and
imaginary parts of the total and the incident field, for the time factor exp(+i omega t).
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Complexes, Floats
from .._base.errors import InputError
from .._model.data import CERTAINTIES, NearField
from .._model.rig import Standards
from .._scene.geometry import even_angles, unit_vectors
from .._scene.materials import Dielectric
from .polarization import settle_polarization
from .table import Table


@dataclass(frozen=True)
class _Setup:
    source_radius: float
    receiver_radius: float
    sources: int
    receivers: int
    offset_degrees: float = 0

    def measured(self) -> np.ndarray[tuple[int, ...], np.dtype[np.bool_]]:
        """Receivers 60 to 300 degrees from the source."""
        apart = np.subtract.outer(even_angles(self.receivers), even_angles(self.sources))
        return np.asarray(np.cos(apart) < 0.5 + 1e-9)


# The 2001 receivers stood about 2 degrees past their nominal angles: so placed, the data are nearer
# to reciprocal, whatever the target.
_SETUPS = [
    _Setup(0.72, 0.76, 36, 72, 2),
    *(_Setup(1.67, 1.67, count, 360) for count in (8, 18, 36)),
]


_OFFSET_NOTE = (
    "an offset of 2 degrees was applied to the receivers' angles. It was fitted to the Institut"
    " Fresnel's 2001 data, and is not in their papers: set it with --receiver-offset-degrees"
)


def is_fresnel(table: Table) -> bool:
    """Seven real columns that start with two indices, with receivers that start 60 degrees on."""
    if table.numeric != list(range(7)) or table.imaginary.any():
        return False
    source, receiver = table.values[:, :2].real.T
    counted = all(((index == np.round(index)) & (index >= 1)).all() for index in (source, receiver))
    signed = any("fresnel" in line for line in table.preamble)
    return counted and (signed or (source.min() == 1 and receiver[source == 1].min() in (13, 61)))


def _calibrated(
    rows: Floats, gigahertz: float, polarization: str | None, nominal: bool
) -> NearField:
    from scipy.special import hankel1

    source, receiver = rows[:, :2].T.astype(int) - 1
    places = set(zip(receiver.tolist(), source.tolist(), strict=True))
    for setup in _SETUPS:
        if len(places) == len(rows) and places == set(
            map(tuple, np.argwhere(setup.measured()).tolist())
        ):
            break
    else:
        raise InputError(
            f"its {len(rows)} rows at {gigahertz:g} GHz match neither the 2001 nor the 2005"
            " set-up of the Institut Fresnel: it is truncated or lacks rows, or is of"
            " another experiment"
        )

    def placed(column: int) -> Complexes:
        field = np.full((setup.receivers, setup.sources), np.nan, complex)
        field[receiver, source] = rows[:, column] - 1j * rows[:, column + 1]
        return field

    k = Dielectric().wave_number(1e9 * gigahertz)
    total, incident, each = placed(3), placed(5), np.arange(setup.sources)
    opposite = (each * setup.receivers // setup.sources + setup.receivers // 2) % setup.receivers
    line_source = 0.25j * hankel1(0, k * (setup.source_radius + setup.receiver_radius))
    strength = incident[opposite, each].mean() / line_source
    if strength == 0:
        raise InputError(
            f"the incident field at {gigahertz:g} GHz is zero, so it cannot be calibrated"
        )
    offset = 0 if nominal else np.deg2rad(setup.offset_degrees)
    data = NearField(
        (total - incident) / strength,
        k,
        setup.receiver_radius * unit_vectors(even_angles(setup.receivers) + offset),
        sources=setup.source_radius * unit_vectors(even_angles(setup.sources)),
        polarization=polarization,
    )
    data.wave_kind, data.frequency = "electromagnetic", 1e9 * float(gigahertz)
    data._standards = Standards(reference=incident / strength)
    # Its exact models miss these samples by 7 to 34%, and their conventions are published.
    data._stated = frozenset(CERTAINTIES)
    data._notes = (_OFFSET_NOTE,) if offset else ()
    return data


def read_fresnel(
    table: Table, frequencies: Sequence[float] | None, polarization: str | None, nominal: bool
) -> list[NearField]:
    """In TE files the receiver has the tangential electric field, which that far away is in
    proportion to the magnetic one. `nominal` leaves the receivers at their nominal angles."""
    stated = re.search(r"polari[sz]ation\W*(t[me])\b", "\n".join(table.preamble))
    polarization = settle_polarization(stated and stated[1], polarization)
    rows = table.numbers(table.numeric).real
    broken = ~np.isfinite(rows).all(axis=1) | (np.abs(rows) > 1e6).any(axis=1)
    if broken.any():
        raise InputError(f"line {table.lines[broken.argmax()]} has a missing or impossible value")
    present = np.unique(rows[:, 2])
    numbers = ", ".join(f"{value:g}" for value in present[:40])
    listing = f"it has {numbers} GHz; give them in Hz, as in --frequency {present[0]:g}e9"
    if not frequencies:
        raise InputError(f"choose a frequency with --frequency: {listing}")
    chosen = []
    for hertz in frequencies:
        matches = present[np.abs(present * 1e9 - hertz) <= 1e-6 * abs(hertz)]
        if not matches.size:
            raise InputError(f"there is no frequency {hertz:g} Hz: {listing}")
        if matches[0] in chosen:
            raise InputError(f"the frequency {hertz:g} Hz is given twice")
        chosen.append(matches[0])
    return [
        _calibrated(rows[rows[:, 2] == value], value, polarization, nominal) for value in chosen
    ]
