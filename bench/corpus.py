"""The yardstick of `refined`: the score, the doubts and the time for each object of bench/cases.py.

The search was tuned on the objects from 1000 up, so the default scores it on others.
"""

import argparse
import json
import pickle
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

import error_bars
import monoscat as ms
from cases import KINDS, RELEASED_KINDS, Case, Data, make_case
from measure import describe_machine, duration, header, row, timed

NEAR_TWIN = 0.08
CAUSES_IN_Q_MIN = "both_signs_needed", "contrast_below_q_min"


@dataclass(frozen=True)
class Score:
    kind: str
    number: int
    iou: float
    error: float
    seconds: float
    doubts: list[str]
    cause: str | None
    """The doubt that is due."""
    starts: list[str]
    """Those of all the candidates."""
    deciding: list[str]
    """Those of the chosen fit, of any that it went on from, and of any alternative to it."""
    twin_error: float | None = None
    """The error with ideal antennas."""
    bars: error_bars.Outcome | None = None
    """Only where the settings suit the object."""
    true_doubts: tuple[str, ...] = ()

    @property
    def right(self) -> bool:
        """Where a doubt is due, it is right to name it."""
        return self.cause in self.doubts if self.cause else self.iou >= 0.85 and self.error <= 0.35

    @property
    def wrong(self) -> bool:
        return not self.right and (self.iou < 0.7 or self.error > 0.6)

    @property
    def wrong_in_silence(self) -> bool:
        return self.wrong and not self.doubts

    @property
    def false_alarm(self) -> bool:
        return self.right and not self.cause and not set(self.doubts) <= set(self.true_doubts)


def material_error(result: ms.Result, truth: NDArray[Any]) -> float:
    """The relative error of the complex contrast, or 1 - IoU of the metal, whichever is larger.

    The contrast is compared where neither has metal.
    """
    metal = np.isinf(truth)
    found = np.zeros_like(metal) if result.conducting is None else result.conducting
    errors = [1 - ms.iou(found, metal)] if (metal | found).any() else []
    image = result.image + (0 if result.absorption is None else 1j * result.absorption)
    if truth[outside := ~(metal | found)].any():
        errors.append(ms.relative_error(image[outside], truth[outside]))
    return max(errors, default=1)


def cached_case(kind: str, number: int, cache: Path | None) -> Case:
    if cache is None:
        return make_case(kind, number)
    path = cache / f"{kind}_{number}.pickle"
    if not path.exists():
        cache.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(make_case(kind, number)))
    case: Case = pickle.loads(path.read_bytes())
    return case


def deciding_starts(candidates: Sequence["ms.Candidate"]) -> list[str]:
    starts = set()
    for unknown_factor in (False, True):
        table = [each for each in candidates if ("factor" in each.material) == unknown_factor]
        results = [each for each in table if each.status in ("chosen", "fitted")]
        for each in results:
            starts.add(each.start)
            if each.start not in ("best fit", "even filling"):
                break
        if results:
            starts |= {each.start for each in table if each.score < results[0].score}
    return sorted(starts)


def options_of(case: Case, with_q_min: bool) -> dict[str, Any]:
    """The arguments of `reconstruct`. Without a q_min, the signs are not given either."""
    if with_q_min:
        return case.options | {"q_min": case.q_min}
    return {key: value for key, value in case.options.items() if key != "both_signs"}


def true_support(case: Case) -> NDArray[np.bool_]:
    """A q_min that is wrong on purpose does not outline the truth."""
    least = 0 if case.cause == "contrast_below_q_min" else abs(case.q_min) / 2
    return np.asarray(abs(case.truth) > least)


def score(
    kind: str,
    number: int,
    cache: Path | None = None,
    with_q_min: bool = True,
    with_bars: bool = False,
) -> Score:
    """With default settings, on the pixels of the truth."""
    case = cached_case(kind, number, cache)

    def image(data: Sequence[Data], **more: Any) -> ms.Result:
        options = options_of(case, with_q_min) | more
        return ms.reconstruct(data, case.grid, method="refined", **options)

    seconds, result = timed(partial(image, case.data))
    # Release 0.2.0, with which this compares later ones, lists no candidates.
    candidates = getattr(result, "candidates", None) or ()
    inside, error, bars = true_support(case), material_error(result, case.truth), None
    if with_bars and not case.cause:
        longer, barred = timed(partial(image, case.data, uncertainty=True))
        bars = error_bars.outcome_of(barred, inside, error, longer / seconds)
    return Score(
        kind,
        number,
        ms.iou(result.support, inside),
        error,
        seconds,
        [doubt.code for doubt in result.doubts],
        case.cause if with_q_min or case.cause not in CAUSES_IN_Q_MIN else None,
        sorted({each.start for each in candidates}),
        deciding_starts(candidates),
        material_error(image(case.twin), case.truth) if case.twin and with_q_min else None,
        bars,
        case.true_doubts,
    )


COUNTS = "Right", "Right, with a false doubt", "Wrong", "Wrong in silence"


def counts(scores: Sequence[Score]) -> list[int]:
    flags = [(s.right, s.false_alarm, s.wrong, s.wrong_in_silence) for s in scores]
    return [sum(column) for column in zip(*flags, strict=True)]


def summarise(scores: Sequence[Score]) -> None:
    header("Kind", "Count", *COUNTS, "Median IoU", "Median error", "Median time", "Total time")
    groups: dict[str, tuple[str, ...]] = {each.kind: (each.kind,) for each in scores}
    groups["kinds of release 0.3.0"] = tuple(RELEASED_KINDS)
    groups["assumptions"] = tuple(kind for kind in KINDS if kind not in RELEASED_KINDS)
    for kind, members in (groups | {"all": tuple(KINDS)}).items():
        if not (group := [each for each in scores if each.kind in members]):
            continue
        images = [(each.iou, each.error) for each in group if not each.cause]
        quality = [f"{value:.2f}" for value in np.median(images, axis=0)] if images else ["", ""]
        times = [each.seconds for each in group]
        row(kind, len(group), *counts(group), *quality, *map(duration, (median(times), sum(times))))


def compare_with_twins(scores: Sequence[Score]) -> None:
    excess: dict[str, list[float]] = {}
    for each in scores:
        if each.twin_error is not None:
            excess.setdefault(each.kind, []).append(each.error - each.twin_error)
    if excess:
        header("Kind", "Count", f"Within {NEAR_TWIN} of the ideal twin's error", "Median excess")
    for kind, values in excess.items():
        row(kind, len(values), sum(value <= NEAR_TWIN for value in values), f"{median(values):.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--first", type=int, default=0, help="the number of the first object of each kind")
    add("--kinds", nargs="+", choices=KINDS, default=KINDS, metavar="KIND")
    add("--only", nargs="+", metavar="KIND:NUMBER", help="score these objects instead")
    add("--workers", type=int, default=1, help="processes; with several, each has one thread")
    add("--no-q-min", action="store_true", help="let the data decide q_min and the signs")
    add("--uncertainty", action="store_true", help="run each again with error bars, and score them")
    add("--plot", type=Path, metavar="FIGURE.png", help="the reliability diagram of those")
    add("--cache", type=Path, metavar="FOLDER", help="keep the generated data here")
    add("--save", type=Path, metavar="SCORES.json")
    arguments = parser.parse_args()
    describe_machine()
    names = [(kind, arguments.first + i) for kind in arguments.kinds for i in range(KINDS[kind][1])]
    if arguments.only:
        names = [(name.split(":")[0], int(name.split(":")[1])) for name in arguments.only]
    threads = int(arguments.workers > 1)
    scores = []
    with ProcessPoolExecutor(arguments.workers, None, ms.set_thread_count, (threads,)) as pool:
        header("Kind", "Object", "IoU", "Error", "Time", "Doubts", "Ideal twin's error")
        run = partial(
            score,
            cache=arguments.cache,
            with_q_min=not arguments.no_q_min,
            with_bars=arguments.uncertainty,
        )
        for each in pool.map(run, *zip(*names, strict=True)):
            figures = f"{each.iou:.2f}", f"{each.error:.2f}", duration(each.seconds)
            twin = "" if each.twin_error is None else f"{each.twin_error:.2f}"
            row(each.kind, each.number, *figures, " ".join(each.doubts), twin)
            scores.append(each)
    summarise(scores)
    compare_with_twins(scores)
    if barred := [(each.kind, each.bars) for each in scores if each.bars]:
        error_bars.summarise(barred)
        if arguments.plot:
            error_bars.plot([bars for _, bars in barred], arguments.plot)
    if arguments.save:
        arguments.save.write_text(json.dumps([asdict(each) for each in scores]))


if __name__ == "__main__":
    main()
