"""How far a simulated rig is from the ideal one."""

from dataclasses import dataclass

from .._base import _core
from .._base.arguments import non_negative_number, whole_number
from .._base.errors import InputError


@dataclass(frozen=True, kw_only=True)
class RigErrors:
    """The flaws of random antennas, for `simulate`. One seed gives one rig at every frequency."""

    gain: float = 0
    """The root mean square of each gain's complex logarithm: 0.1 is about 0.6 dB and 4 degrees."""
    position: float = 0
    """That of each antenna's distance from its stated place."""
    directivity: float = 0
    """From 0 to 1, in 2D. At the angle a from the way that it faces, an antenna radiates
    1 - directivity (1 - cos a) / 2."""
    seed: int = 0

    def __post_init__(self) -> None:
        for name in ("gain", "position", "directivity"):
            object.__setattr__(self, name, non_negative_number(getattr(self, name), name))
        if self.directivity > 1:
            raise InputError(f"directivity must be from 0 to 1, got {self.directivity:g}")
        whole_number(self.seed, "the seed", 0, 2**64 - 1)

    def _native(self) -> _core.RigErrors:
        return _core.RigErrors(self.gain, self.position, self.directivity, self.seed)
