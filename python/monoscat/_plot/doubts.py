"""The note by which a picture says that its result is in doubt."""

import textwrap
from collections.abc import Sequence
from typing import Any, Protocol

from .._base.doubts import Doubt

NOTE_STYLE: dict[str, Any] = {"color": "#b00020", "fontsize": 9, "parse_math": False}
LINE_HEIGHT = 0.16
"""In inches."""
_MOST_LINES = 3


class Doubted(Protocol):
    @property
    def doubts(self) -> Sequence[Doubt]: ...
    @property
    def converged(self) -> bool | None: ...


def doubt_note(result: Doubted, width: int) -> list[str]:
    """Lines of this many characters that name the doubts' codes. Empty if there is no doubt."""
    if not (result.doubts or result.converged is False):
        return []
    codes = dict.fromkeys(doubt.code for doubt in result.doubts if doubt.code != "unrecorded")
    causes = ", ".join(codes) or "see the warnings"
    return textwrap.wrap(f"In doubt: {causes}", width, max_lines=_MOST_LINES, placeholder=" ...")
