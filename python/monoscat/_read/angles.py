"""What other people's files leave open about their angles. Ours leave nothing open."""

import re

import numpy as np

from .._base import _core
from .._base.arrays import Complexes, Floats
from .._base.doubts import Doubt, warn
from .._base.errors import InputError
from .._files.variable import Variables
from .._model.data import FarField
from .._scene.geometry import even_angles

# A last row is the first again if their squared distance is below this share of that to their
# other neighbours. A larger share would also take in the rows of a smooth field.
_REPEAT_SHARE = 0.02
# A symmetric scatterer can have such rows too. Its data are then so many times nearer to reciprocal
# when they are kept whole.
_RECIPROCITY_FACTOR = 3

RADIANS = {"degrees": np.pi / 180, "radians": 1}


def in_radians(angles: Floats, name: str, unit: str | None) -> Floats:
    if unit is None and np.abs(angles).max(initial=0) > 4 * np.pi:
        raise InputError(
            f"{name} go far past a full turn in radians: say their unit with --angle-unit"
        )
    return np.deg2rad(angles) if unit == "degrees" else angles


def _ends_repeat(matrix: Complexes) -> bool:
    if len(matrix) < 4:
        return False
    with np.errstate(all="ignore"):
        last, second, penultimate = (
            np.nansum(np.abs(matrix[a] - matrix[b]) ** 2) for a, b in ((0, -1), (0, 1), (-1, -2))
        )
    return (
        bool(last < _REPEAT_SHARE * min(second, penultimate))
        and not np.isnan(matrix[[0, -1]]).any()
    )


def _reciprocal_only_whole(u_inf: Complexes) -> bool:
    if not len(u_inf) == u_inf.shape[1] <= _core.MAX_DIRECTIONS or np.isnan(u_inf).any():
        return False
    whole, cut = (
        _core.reciprocity_defect(FarField(matrix, 1)._native()) or 0
        for matrix in (u_inf, u_inf[:-1, :-1])
    )
    return _RECIPROCITY_FACTOR * whole < cut


def guess_repeated_end(u_inf: Complexes) -> tuple[Complexes, list[Doubt]]:
    """For samples without angles, which may run from 0 to a full turn inclusive."""
    rows, columns = np.subtract(u_inf.shape, [_ends_repeat(u_inf), _ends_repeat(u_inf.T)])
    if rows != columns or (rows, columns) == u_inf.shape or _reciprocal_only_whole(u_inf):
        return u_inf, []
    text = (
        f"the last angle seems to repeat the first, and was dropped: the {u_inf.shape[0]} x"
        f" {u_inf.shape[1]} samples were read as {rows} even angles. If they are not, save"
        " observation_angles and incident_angles with them"
    )
    return u_inf[:rows, :columns], [Doubt("repeated_angle_dropped", text)]


def warn_of_full_turn() -> None:
    """The file's angles prove the repeat, so no doubt about the image comes of it."""
    text = "an angle is repeated a full turn later: its second samples were dropped"
    warn(Doubt("repeated_angle_dropped", text))


def drop_full_turn(
    u_inf: Complexes, angles: list[Floats | None]
) -> tuple[Complexes, list[Floats | None]]:
    """Drops a last row or column whose stated angle is a full turn from the first."""
    shape, kept = u_inf.shape, list(angles)
    for axis, side in enumerate(angles):
        if (
            side is not None
            and len(side) == shape[axis] > 1
            and abs(abs(side[-1] - side[0]) - 2 * np.pi) < 1e-5
        ):
            u_inf, kept[axis] = np.delete(u_inf, -1, axis), side[:-1]
    if u_inf.shape != shape:
        warn_of_full_turn()
    return u_inf, kept


def find_unused_angles(variables: Variables, shape: tuple[int, ...]) -> list[Doubt]:
    """Variables that look like angles, and are not the even ones that we assume."""
    doubts = []
    for name, array in variables.items():
        if (
            re.search("angle|theta|phi", name.lower())
            and array.size in shape
            and array.dtype.kind in "iuf"
        ):
            steps = even_angles(array.size), np.linspace(0, 2 * np.pi, array.size)
            if not any(
                np.allclose(array.read().ravel() * unit, even, atol=1e-3)
                for even in steps
                for unit in (1, np.pi / 180)
            ):
                text = (
                    f"the variable '{name}' was ignored, and the angles taken to be 2 pi n / N:"
                    " to use it, save it as observation_angles and incident_angles"
                )
                doubts.append(Doubt("angles_assumed", text))
    return doubts
