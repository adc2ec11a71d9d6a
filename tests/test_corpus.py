"""A small part of the corpus of bench/corpus.py, judged by its own rules."""

import pytest


@pytest.mark.filterwarnings("ignore::monoscat.MonoscatWarning")
@pytest.mark.parametrize(
    "kind",
    [
        "strong",
        "negative",
        "long_waves",
        "lossy_host",
        "metal_and_absorbing",
        "band",
        "unknown_factor",
        "q_min_too_high",
    ],
)
def test_an_object_of_each_kind_is_right_and_draws_no_false_doubt(bench, kind):
    # Object 1001 of long_waves has k = 0.5, at which the data do not show its lobes.
    score = bench("corpus").score(kind, 1002 if kind == "long_waves" else 1001)
    assert score.right
    assert not score.false_alarm


def test_every_rule_that_the_ablation_leaves_out_is_still_there(bench):
    ablate = bench("ablate")
    patched = "".join(ablate.patched_sources().values())
    assert all(f'left_out("{name}")' in patched for name in ablate.RULES)
    assert all(f'scale_of("{file}"' in patched for file in ablate.CONSTANTS)
