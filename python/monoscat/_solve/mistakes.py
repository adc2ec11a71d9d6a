"""Finds the change of conventions, if any, after which the data conserve energy."""

import contextlib
import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from .. import _core
from .._base.errors import InputError
from .._model.data import Data, FarField
from .completion import Completion
from .conventions import NORMALIZATIONS, Conventions
from .noise import defects_of

Completer = Callable[[Data], Completion]


def _defect(far_field: FarField, misfit: float | None) -> float:
    """Relative. What a completion leaves out looks like absorption, so there only gain counts."""
    defects = defects_of(far_field)
    if misfit is None:
        return max(defects.unitarity, defects.reciprocity or 0) / defects.size
    return defects.gain / defects.size + misfit


def _best_scale(far_field: FarField) -> complex:
    """The c that brings c F closest to unitarity, which is linear in 1 / conj(c)."""
    operator = far_field.operator_matrix()
    gamma = _core.unitarity_constant(far_field.k, far_field.dimension)
    terms = np.array([1j * (operator - operator.conj().T), -(operator + operator.conj().T)])
    target = -gamma * operator.conj().T @ operator
    parts = np.linalg.lstsq(terms.reshape(2, -1).view(float).T, target.ravel().view(float))[0]
    return 1 / complex(parts[0], -parts[1]) if np.hypot(*parts) > 1e-30 else 1


def _candidates(
    data: Data, completer: Completer
) -> Iterator[tuple[Conventions, FarField, float | None]]:
    """The simplest first, each with its far field and the misfit of its completion."""
    for relative, positions, conjugate in itertools.product([False, True], repeat=3):
        layout = Conventions(conjugate, source_positions=positions, relative_receivers=relative)
        with contextlib.suppress(InputError):
            arranged, misfit = layout.apply(data), None
            if not (isinstance(arranged, FarField) and arranged.is_complete):
                completion = completer(arranged)
                arranged, misfit = completion.far_field, completion.misfit
            names = NORMALIZATIONS[
                : 1 if not isinstance(data, FarField) else 3 if misfit is None else 2
            ]
            scalings = [Conventions(normalization=n, scale=s) for s in (1, -1) for n in names]
            if misfit is None:
                scalings.append(Conventions(scale=_best_scale(arranged)))
            for scaling in scalings:
                scaled = scaling.apply(arranged)
                assert isinstance(scaled, FarField)
                yield (
                    replace(layout, normalization=scaling.normalization, scale=scaling.scale),
                    scaled,
                    misfit,
                )


def _describe(cure: Conventions) -> list[str]:
    causes = {
        "be conjugated (time factor exp(+i omega t))": cure.conjugate,
        f"have the normalization '{cure.normalization}'": cure.normalization != "native",
        "have a flipped sign": cure.scale == -1,
        "have another normalization": cure.scale not in (1, -1),
        "give source positions for propagation directions": cure.source_positions,
        "give receiver angles relative to the source": cure.relative_receivers,
    }
    return [cause for cause, found in causes.items() if found]


def find_mistake(
    data: Data, far_field: FarField, misfit: float | None, completer: Completer, sign: float
) -> str | None:
    """A warning that names the cure. `sign` is that of the contrast, as far as it is known."""
    present = _defect(far_field, misfit)
    scored = [
        (_defect(field, fit), cure, field) for cure, field, fit in _candidates(data, completer)
    ]
    best, _, cured = min(scored, key=lambda candidate: candidate[0])
    # A cure must leave little more than the noise.
    left, given = defects_of(cured), defects_of(far_field)
    # Data that absorption could explain need the stronger proof.
    slack = 0.01 if given.gain < 0.1 * given.unitarity else 0.1
    allowed = 0.7 if misfit is not None else max(3 * (left.reciprocity or 0) / left.size, slack)
    if best > min(present / 2.5, allowed):
        return None
    # Conjugating and negating keeps both identities, and turns the sign of the contrast over.
    close = [
        (cure, field) for defect, cure, field in scored if defect <= 1.5 * best + 1e-3 * present
    ]
    cure, _ = min(
        close,
        key=lambda pair: (
            pair[0].scale not in (1, -1),
            sign * _core.sign_evidence(pair[1]._native(defects_of(pair[1]).noise_level)) < 0,
            len(_describe(pair[0])),
        ),
    )
    text = (
        f"the data seem to {' and '.join(_describe(cure))}: loading them with"
        f" {cure.flags()} lowers their defect from {present:.0%} to {best:.1%}"
    )
    if cure.conjugate or cure.scale == -1:
        text += f" (this takes the contrast to be {'positive' if sign > 0 else 'negative'})"
    return text
