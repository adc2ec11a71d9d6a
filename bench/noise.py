"""One factor on all the noise of the corpus, for following the advice to lower it."""

from contextvars import ContextVar

FACTOR = ContextVar("noise", default=1.0)


def scaled(noise: float) -> float:
    return FACTOR.get() * noise
