"""Contrast of both signs. The data come from the Nyström solver or a series, which no fit uses."""

import numpy as np
import pytest

import monoscat as ms
import references as ref
from monoscat._base.doubts import silenced

GRID = ms.Grid((-1, 1, -1, 1), 32)
PAIR = [
    ms.Scatterer(ms.Disk((-0.4, 0.1), 0.3), 0.8),
    ms.Scatterer(ms.Ellipse((0.4, -0.1), (0.2, 0.35)), -0.5),
]


def noisy(data, share=0.02):
    return data.with_noise(share * np.linalg.norm(data.operator_matrix(), 2))


def codes(data, q_min, method):
    with silenced():
        return [doubt.code for doubt in ms.reconstruct(data, GRID, q_min, method).doubts]


@pytest.fixture(scope="module")
def pair():
    return noisy(ms.simulate(PAIR, 6, 24))


def test_a_body_and_a_void_whatever_the_sign_of_q_min(pair):
    first, second = (
        ms.reconstruct(pair, GRID, q_min, "refined", both_signs=True) for q_min in (0.4, -0.4)
    )
    assert first.iou() > 0.9
    assert first.relative_error() < 0.25
    np.testing.assert_array_equal(first.image, second.image)


def test_a_void_inside_a_body():
    rule, layers = ref.circle(24), [(0.35, -0.5), (0.7, 0.6)]
    data = noisy(ms.FarField(ref.disk_far_field(7, layers, np.zeros(2), rule, rule), 7))
    result = ms.reconstruct(data, GRID, 0.5, "refined", both_signs=True)
    scene = [ms.Scatterer(ms.Disk(radius=radius), q) for radius, q in layers[::-1]]
    assert result.iou(scene) > 0.9
    assert result.relative_error(scene) < 0.35


@pytest.mark.parametrize("contrast", [1.5, -0.6])
def test_an_object_of_one_sign_keeps_it(contrast):
    data = noisy(ms.simulate(ms.Scatterer(ms.Kite(scale=0.4), contrast), 6, 24))
    result = ms.reconstruct(data, GRID, 0.5, "refined", both_signs=True)
    assert result.iou() > 0.9
    assert (np.sign(contrast) * result.image).min() > -0.1


def test_q_max_bounds_the_magnitude(pair):
    with silenced():
        result = ms.reconstruct(pair, GRID, 0.3, "refined", q_max=-0.4, both_signs=True)
    assert (result.image.min(), result.image.max()) == pytest.approx((-0.4, 0.4))


@pytest.mark.parametrize("name", ["mixed_pair", "mixed_layers"])
def test_the_reference_objects(shared, name):
    path = shared / f"objects/{name}.npz"
    truth = np.load(path)["truth"]
    result = ms.reconstruct(
        ms.load(path), ms.Grid(GRID.region, 48), 0.5, "refined", both_signs=True
    )
    assert ms.iou(result.support, truth) > 0.85
    assert ms.relative_error(result.image, truth) < 0.35


def test_without_the_flag_the_first_doubt_names_it(pair):
    assert codes(pair, 0.4, "refined")[0] == "both_signs_needed"


@pytest.mark.parametrize("method", ["monotonicity", "factorization"])
def test_a_weak_object_shows_its_signs_to_the_linear_methods(method):
    for factors, expected in (((0.1, 0.2), True), ((0.1, -0.2), False)):
        scene = [ms.Scatterer(b.shape, f * b.contrast) for b, f in zip(PAIR, factors, strict=True)]
        found = codes(noisy(ms.simulate(scene, 6, 24)), 0.08, method)
        assert ("both_signs_needed" in found) == expected


def test_the_flag_reaches_the_file_the_picture_and_a_study(pair, cli, tmp_path):
    pair.save("pair.npz")
    status, _, errors = cli(
        "reconstruct pair.npz --region -1 1 -1 1 --q-min 0.4 --method refined --both-signs -o r.npz"
    )
    assert (status, errors) == (0, "")
    result = ms.load_result("r.npz")
    assert result.both_signs is True
    low, high = result.plot("r.png").axes[0].images[0].get_clim()
    assert -low == high == result.image.max()
    (tmp_path / "study.toml").write_text(
        'region = [-1, 1, -1, 1]\nq_min = 0.4\nmethods = ["refined"]\nboth_signs = true\n'
        '[[data]]\nfile = "pair.npz"\n'
    )
    (row,) = ms.study("study.toml", "rows.csv", workers=1)
    assert row.iou == pytest.approx(result.iou())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "monotonicity"}, "only for the method 'refined'"),
        ({"q_min": 1}, "must be below 1"),
        ({"q_max": -0.2}, "at least as far from zero"),
        ({"both_signs": "no"}, "true or false"),
    ],
)
def test_bad_settings_name_their_cause(pair, options, cause):
    with pytest.raises(ms.InputError, match=cause):
        ms.reconstruct(
            pair, GRID, **{"q_min": 0.4, "method": "refined", "both_signs": True} | options
        )


def test_a_strong_core_of_one_sign_is_not_taken_for_a_void():
    rule, layers = ref.circle(32), [(0.3, 4), (0.65, 1.2)]
    data = noisy(ms.FarField(ref.disk_far_field(8, layers, np.zeros(2), rule, rule), 8))
    assert codes(data, 1.2, "refined") == []
