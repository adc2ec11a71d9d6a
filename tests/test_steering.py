"""What a user sees of the search of `refined`, and how they steer it."""

import time
import warnings

import numpy as np
import pytest

import monoscat as ms
import references as ref

K, CENTER = 5, np.array([0.15, -0.1])
GRID = ms.Grid((-1, 1, -1, 1), 32)


def disk(q, count=24, noise=0.02):
    """From the series."""
    angles = ref.circle(count)
    data = ms.FarField(ref.disk_far_field(K, [(0.45, q)], CENTER, angles, angles), K)
    return data.with_relative_noise(noise), ms.Scatterer(ms.Disk(CENTER, 0.45), q)


def refined(data, grid=GRID, q_min=1, **options):
    with warnings.catch_warnings(action="ignore"):
        return ms.reconstruct(data, grid, q_min, "refined", **options)


def codes(result):
    return [doubt.code for doubt in result.doubts]


@pytest.fixture(scope="module")
def metal():
    return refined(disk("conductor")[0])


def test_the_candidates_show_why_metal_won(metal):
    chosen, *others = metal.candidates
    assert (chosen.material, chosen.status, chosen.misfit) == ("metal", "chosen", metal.misfit)
    assert "dielectric" in {each.material for each in others}
    scores = [each.score for each in metal.candidates]
    assert scores == sorted(scores)
    assert all(each.seconds > 0 for each in metal.candidates)
    assert ms.reconstruct(disk(0.1)[0], GRID, 0.1, "factorization").candidates is None


def test_the_candidates_are_saved_and_a_damaged_column_is_named(metal, tmp_path):
    metal.save(path := tmp_path / "result.npz")
    assert ms.load_result(path).candidates == metal.candidates
    whole = dict(np.load(path))
    for damage in whole["candidate_score"][1:], whole["candidate_start"]:
        np.savez(path, **whole | {"candidate_score": damage})
        with pytest.raises(ms.InputError, match="damaged: 'candidate_score'"):
            ms.load_result(path)


def test_a_time_limit_returns_the_best_fit_so_far():
    data, scene = disk(1)

    def stall(stage, _):
        if stage == "fitting the outlines" and not stalled:
            stalled.append(stage)
            time.sleep(limit)

    # The limit must pass after the first fit, however slow the machine is.
    stalled, limit = [], 0.125
    while not stalled:
        limit *= 2
        result = refined(data, time_limit=limit, progress=stall)
    assert (codes(result), result.converged, result.time_limit) == (
        ["time_limit_reached"],
        False,
        limit,
    )
    assert result.iou(scene) > 0.8


@pytest.mark.parametrize("kind", ["object", "unknown factor", "change"])
def test_a_time_limit_before_any_fit_names_no_other_cause(kind):
    data, options = disk(1)[0], {}
    data.factor_known = kind != "unknown factor"
    if kind == "change":
        options["known"] = disk(0.98)[1]
    result = refined(data, time_limit=1e-9, **options)
    assert set(codes(result)) == {"time_limit_reached"}
    assert not result.converged
    assert not result.support.any()


def test_a_time_limit_that_is_not_reached_changes_nothing():
    data = disk(1)[0]
    result = refined(data, time_limit=1e30)
    assert result.converged
    np.testing.assert_array_equal(result.image, refined(data).image)
    for limit in 0, -1, float("nan"):
        with pytest.raises(ms.InputError, match=r"time.limit"):
            refined(data, time_limit=limit)
    with pytest.warns(ms.MonoscatWarning, match="time_limit was ignored"):
        ms.reconstruct(disk(0.1)[0], GRID, 0.1, "factorization", time_limit=1)


@pytest.mark.parametrize("q", [3, 1 + 0.4j, "conductor"])
def test_a_result_on_other_pixels_starts_a_fit_of_its_material(q):
    data, scene = disk(q)
    first = refined(data, ms.Grid((-0.9, 1, -1, 0.8), (30, 28)))
    result = refined(data, start=first)
    assert result.converged
    assert result.iou(scene) > 0.85
    chosen = result.candidates[0]
    assert (chosen.material, chosen.start) == (first.candidates[0].material, "given")


def test_results_that_cannot_serve_are_refused_with_the_cause(metal):
    data, scene = disk(0.1)
    indicator = ms.reconstruct(data, GRID, 0.1, "factorization")
    change = refined(data, known=scene)
    for options, cause in [
        ({"start": indicator}, "does not estimate the contrast"),
        ({"known": indicator}, "does not estimate the contrast"),
        ({"known": metal}, "found metal"),
        ({"known": change}, "only the change"),
        ({"start": change}, "shows the change of a known object, not a whole"),
        ({"start": metal, "known": scene}, "shows a whole object, not the change"),
        ({"start": metal, "grid": ms.Grid((2, 3, 2, 3))}, "outside the region"),
    ]:
        with pytest.raises(ms.InputError, match=cause):
            refined(data, **options)


def test_from_the_command_line_a_result_is_the_start_and_the_known_object(cli):
    part = [ms.Scatterer(ms.Ellipse(semi_axes=(0.8, 0.6)), 0.8)]
    spot = ms.Scatterer(ms.Disk((0.3, 0.15), 0.18), 0.3)
    ms.simulate(part, 6).with_relative_noise(0.005, 1).save("before.npz")
    ms.simulate([*part, spot], 6).with_relative_noise(0.005, 2).save("after.npz")
    fit = "reconstruct before.npz --q-min 0.7 --method refined"
    assert "score" not in cli(f"{fit} --region -1 1 -1 1 --pixels 64 -o first.npz")[1]

    status, printed, _ = cli(f"{fit} --start first.npz --candidates --time-limit 600 -o part.npz")
    again = ms.load_result("part.npz")
    assert (status, again.grid, again.converged) == (0, ms.load_result("first.npz").grid, True)
    assert printed.endswith(f"{again.candidates}\n")
    names, chosen, *_ = map(str.split, str(again.candidates).splitlines())
    assert names == ["material", "start", "misfit", "score", "seconds", "status"]
    assert chosen[:3] == ["dielectric", "given", f"{again.misfit:.4f}"]

    inspect = "reconstruct after.npz --known part.npz --baseline before.npz --q-min -0.5"
    assert cli(f"{inspect} --method refined -o flaw.npz")[::2] == (0, "")
    flaw = ms.load_result("flaw.npz")
    assert ms.iou(flaw.support, spot.shape.contains(flaw.grid.points)) > 0.75

    for line, cause in [
        (f"{fit} --start first.npz -o first.npz", "it is the input"),
        (f"{inspect} -o part.npz", "it is the input"),
        (f"{fit} --start before.npz -o other.npz", "not a result file"),
        (
            f"{inspect} --method monotonicity --candidates -o other.npz",
            "only the method 'refined' has candidates",
        ),
    ]:
        status, _, error = cli(line)
        assert status == 2
        assert cause in error


def test_pure_noise_ends_the_search_after_one_fit_and_is_named():
    values = np.random.default_rng(0).normal(size=(32, 32, 2)) @ [1, 1j]
    result = refined(ms.FarField(values, K))
    assert len(result.candidates) == 1
    assert "the noise is" in {doubt.code: doubt.text for doubt in result.doubts}["poor_fit"]


def test_many_directions_are_thinned_for_the_starts_but_all_are_fitted():
    data, scene = disk(3, 200, 0.1)
    result = refined(data, q_min=2.5)
    assert result.converged
    assert result.iou(scene) > 0.9
    assert result.sample_fits[0].model.shape == (200, 200)
    assert result.expected_misfit == pytest.approx(0.1, rel=0.03)
