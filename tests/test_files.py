"""What we write comes back as it was. Only other people's files are guessed about, and aloud."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import monoscat as ms

ENDS_ALIKE = ms.Scatterer(ms.Disk((3, -0.3), 0.2), 1)
KINDS = ["even", "angles", "rule", "sphere", "plane waves", "line sources"]


@st.composite
def data_sets(draw):
    """With all that tempts a reader to guess: ends that repeat, full turns, gaps, tiny sizes."""
    rng, kind = np.random.default_rng(draw(st.integers(0, 99))), draw(st.sampled_from(KINDS))
    rows = 6 if kind == "sphere" else draw(st.integers(1, 7))
    columns = rows if kind in ("even", "rule", "sphere") else draw(st.integers(1, 7))
    values = rng.normal(size=(rows, columns, 2)) @ [1, draw(st.sampled_from([1j, 0]))]
    if draw(st.booleans()):
        values[-1], values[:, -1] = values[0], values[:, 0]
        values[-1, -1] = values[0, 0]
    if kind != "sphere" and values.size > 1 and draw(st.booleans()):
        values.flat[values.size // 2] = np.nan

    def angles(count):
        even = np.linspace(0, 2 * np.pi, count, endpoint=draw(st.booleans()))
        return draw(st.sampled_from([even, -even, even - 1e-9, rng.uniform(-20, 20, count)]))

    options = {"k": draw(st.floats(1e-3, 1e3)), "noise_level": draw(st.none() | st.floats(0, 9))}
    if kind == "angles":
        options |= {"observation_angles": angles(rows), "incident_angles": angles(columns)}
    elif kind == "rule":
        turns, weights = angles(rows), rng.uniform(1, 2, rows)
        vectors = np.column_stack([np.cos(turns), np.sin(turns)])
        options["directions"] = ms.Directions(vectors, 2 * np.pi * weights / weights.sum())
    elif kind == "sphere":
        options["directions"] = ms.Directions.sphere(6)
    elif kind == "plane waves":
        options["incident_angles"] = angles(columns)
    elif kind == "line sources":
        options["sources"] = rng.normal(size=(columns, 2))
    if kind in KINDS[:4]:
        return ms.FarField(values, **options)
    return ms.NearField(values, receivers=rng.normal(size=(rows, 2)), **options)


@settings(max_examples=300)
@given(data_sets())
def test_data_come_back_as_they_were_saved(tmp_path, data):
    data.save(tmp_path / "data.npz")
    loaded = ms.load(tmp_path / "data.npz")
    assert (type(loaded), loaded.k, loaded.noise_level) == (type(data), data.k, data.noise_level)
    for name in ("u_inf", "u_scattered", "receivers", "sources", "is_complete"):
        np.testing.assert_equal(getattr(loaded, name, None), getattr(data, name, None))
    for name in ("observation_angles", "incident_angles"):
        if (angles := getattr(data, name, None)) is not None:
            turns = np.exp(1j * (getattr(loaded, name) - angles))
            np.testing.assert_allclose(turns, np.ones(len(angles)), atol=1e-14)
    if getattr(data, "directions", None) is not None:
        np.testing.assert_allclose(loaded.directions.vectors, data.directions.vectors, atol=1e-14)
        np.testing.assert_allclose(loaded.directions.weights, data.directions.weights, atol=1e-14)


def test_reciprocity_tells_a_symmetric_scatterer_from_a_repeated_angle(tmp_path):
    u_inf = ms.simulate(ENDS_ALIKE, 1, 32).u_inf
    np.save(tmp_path / "whole.npy", u_inf)
    assert np.array_equal(ms.load(tmp_path / "whole.npy", k=1).u_inf, u_inf)
    np.save(tmp_path / "wrapped.npy", np.pad(u_inf, (0, 1), "wrap"))
    with pytest.warns(ms.MonoscatWarning, match="33 x 33 samples were read as 32"):
        assert np.array_equal(ms.load(tmp_path / "wrapped.npy", k=1).u_inf, u_inf)


@pytest.mark.parametrize("stated", [False, True])
def test_a_dropped_angle_is_told_and_a_guess_stays_with_the_image(small, tmp_path, stated):
    (data, grid), turn = small, np.linspace(0, 2 * np.pi, 13)
    angles = {"observation_angles": turn, "incident_angles": turn} if stated else {}
    np.savez(tmp_path / "data.npz", u_inf=np.pad(data.u_inf, (0, 1), "wrap"), k=data.k, **angles)
    with pytest.warns(ms.MonoscatWarning) as raised:
        loaded = ms.load(tmp_path / "data.npz", scale=1.001)
    assert [warning.message.code for warning in raised] == ["repeated_angle_dropped"]
    for found in (ms.check(loaded), ms.reconstruct(loaded, grid, 1, "monotonicity")):
        assert [doubt.code for doubt in found.doubts] == ["repeated_angle_dropped"] * (not stated)
