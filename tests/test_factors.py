"""Samples that lack one complex factor: `check` names it, and `reconstruct` fits it."""

import warnings

import numpy as np
import pytest

import monoscat as ms
import references as ref

RING = ref.on_circle(2.5, ref.circle(20))
CENTER, GRID = (0.2, -0.1), ms.Grid((-1, 1, -1, 1), 20)


def measured(k, contrast, factor, noise=0.01, known=False):
    values = ref.disk_near_field(k, 0.5, contrast, CENTER, RING, RING) / factor
    data = ms.NearField(values, k, RING, sources=RING).with_relative_noise(noise)
    data.factor_known = known
    return data


@pytest.mark.parametrize("factor", [3.3j, 0.2, 1e5 - 2e5j])
def test_check_names_a_wrong_factor_in_a_near_field(factor):
    (text,) = ms.check(measured(4, 1, factor, known=True)).warnings
    assert complex(text.split("--scale=")[1].split()[0]) == pytest.approx(factor, rel=0.05)


def test_absorption_in_a_near_field_is_not_taken_for_a_factor():
    report = ms.check(measured(4, 1 + 0.5j, 1, known=True))
    assert [doubt.code for doubt in report.doubts] == ["absorbing_scatterer"]


def test_a_large_defect_is_never_no_problem():
    report = ms.check(measured(4, 1, 1, noise=0.25, known=True))
    assert report.reciprocity_defect > 0.15
    assert "no problems found" not in str(report)


@pytest.mark.parametrize("contrast", [1.5, -0.5, "conductor"])
def test_a_factor_of_any_size_is_fitted_for_each_frequency(contrast, tmp_path):
    factors = [2e-7j, -3e4 + 1e4j]
    series = [measured(k, contrast, factor) for k, factor in zip([3, 5], factors, strict=True)]
    q_min = 1 if contrast == "conductor" else 0.75 * contrast
    result = ms.reconstruct(series, GRID, q_min, "refined")
    assert np.divide(result.factors, factors) == pytest.approx([1, 1], abs=0.06)
    assert result.iou([ms.Scatterer(ms.Disk(CENTER, 0.5), contrast)]) > 0.85
    result.save(tmp_path / "result.npz")
    assert ms.load_result(tmp_path / "result.npz").factors == result.factors


@pytest.mark.parametrize(("contrast", "q_min"), [(0.01, 0.02), (0.8 + 0.4j, 0.6)])
def test_a_weak_or_absorbing_body_shows_its_shape_but_not_its_contrast(contrast, q_min):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ms.MonoscatWarning)
        result = ms.reconstruct(measured(4, contrast, 50j, noise=0.03), GRID, q_min, "refined")
    assert [doubt.code for doubt in result.doubts] == ["factor_undetermined"]
    assert result.iou([ms.Scatterer(ms.Disk(CENTER, 0.5), contrast)]) > 0.85


def test_an_unknown_factor_survives_the_file(tmp_path):
    measured(4, 1, 5).save(tmp_path / "data.npz")
    assert not ms.load(tmp_path / "data.npz").factor_known
