import numpy as np
import pytest

import monoscat as ms
import references as ref

CENTER, K = np.array([0.5, -0.3]), 2
DISK = [ms.Scatterer(ms.Disk(CENTER, 0.7), 1)]
GRID = ms.Grid((-1.2, 1.6, -1.4, 1.2), 24)


def incomplete(kind):
    rng = np.random.default_rng(0)
    seen = ref.circle(40) + rng.uniform(-0.05, 0.05, 40)
    sent = ref.circle(15) + rng.uniform(-0.1, 0.1, 15)
    missing = np.where(np.cos(np.subtract.outer(seen, sent)) > 0.9, np.nan, 0)
    receivers = ref.on_circle(4, seen) * [1, 1.2]
    if kind == "far":
        u_inf = ref.disk_far_field(K, [(0.7, 1)], CENTER, seen, sent)
        return ms.FarField(u_inf + missing, K, observation_angles=seen, incident_angles=sent)
    if kind == "plane":
        total = ref.disk_total_field(K, 0.7, 1, CENTER, receivers, sent)
        scattered = total - np.exp(1j * receivers @ ref.on_circle(K, sent).T)
        return ms.NearField(scattered + missing, K, receivers, incident_angles=sent)
    sources = ref.on_circle(5, sent)
    return ms.NearField(
        ref.disk_near_field(K, 0.7, 1, CENTER, receivers, sources) + missing,
        K,
        receivers,
        sources=sources,
    )


@pytest.mark.parametrize("kind", ["far", "plane", "line"])
def test_incomplete_data_are_completed_imaged_and_saved(kind, tmp_path):
    incomplete(kind).save(tmp_path / "data.npz")
    data = ms.load(tmp_path / "data.npz")
    completion = ms.complete(data, GRID, directions=20)
    assert completion.misfit < 1e-4
    expected = ref.disk_far_field(K, [(0.7, 1)], CENTER, ref.circle(20), ref.circle(20))
    assert ref.error(completion.far_field.u_inf, expected) < 1e-3
    report = ms.check(data)
    assert report.warnings == ()
    assert 1.2 < report.radius < 2
    assert ms.reconstruct(data, GRID, 1, "factorization").iou(DISK) > 0.3
    assert ms.reconstruct(data, GRID, 1, "refined").iou(DISK) > 0.95


def test_noise_gain_error_and_conjugation_in_a_near_field():
    data = incomplete("line")
    rms = np.sqrt(np.nanmean(np.abs(data.u_scattered) ** 2))
    noise = 0.05 * rms * np.random.default_rng(1).normal(size=(40, 15, 2)) @ [1, 1j] / np.sqrt(2)
    values = 0.85 * np.exp(0.15j) * (data.u_scattered + noise)
    noisy = ms.NearField(values, K, data.receivers, sources=data.sources)
    assert ms.complete(noisy, GRID).sample_noise == pytest.approx(0.85 * 0.05 * rms, rel=0.1)
    assert ms.reconstruct(noisy, GRID, 0.8, "refined").iou(DISK) > 0.85
    mirrored = ms.NearField(values.conj(), K, data.receivers, sources=data.sources)
    assert "--conjugate" in ms.check(mirrored, GRID).warnings[0]


def test_a_region_that_the_antennas_do_not_enclose_is_refused():
    with pytest.raises(ms.InputError, match="enclose none"):
        ms.reconstruct(incomplete("line"), ms.Grid((-600, 600, -600, 600), 4), 1, "monotonicity")


def write_fresnel(path, year, header="", newline="\n", keep=None):
    """A disk as each year's set-up would record it. Returns the field to recover at 3 GHz."""
    count, positions, near, far, offset = (
        (36, 72, 0.72, 0.76, np.deg2rad(2)) if year == 2001 else (8, 360, 1.67, 1.67, 0)
    )
    sources, receivers = (
        ref.on_circle(near, ref.circle(count)),
        ref.on_circle(far, ref.circle(positions) + offset),
    )
    rows, expected = [], np.full((positions, count), np.nan, complex)
    for gigahertz in (2, 3):
        k = 2e9 * np.pi * gigahertz / 299_792_458
        scattered = ref.disk_near_field(k, 0.02, 2, np.array([0.01, 0.02]), receivers, sources)
        for s in range(count):
            for r in (
                s * positions // count + np.arange(positions // 6, 5 * positions // 6 + 1)
            ) % positions:
                incident = 0.25j * ref.sp.hankel1(0, k * np.linalg.norm(receivers[r] - sources[s]))
                total, direct = np.conj(
                    (3 - gigahertz * 1j) * np.array([incident + scattered[r, s], incident])
                )
                rows.append(
                    (s + 1, r + 1, gigahertz, total.real, total.imag, direct.real, direct.imag)
                )
                expected[r, s] = scattered[r, s]
    lines = [" ".join(f"{value:.9g}" for value in row) for row in sorted(rows)[:keep]]
    path.write_bytes((header + "\n".join(lines) + "\n").replace("\n", newline).encode())
    return expected


@pytest.mark.parametrize(
    ("year", "header", "newline"),
    [(2001, "", "\n"), (2005, "# Polarization : TM (E //)\n", "\r\n")],
)
def test_fresnel_files_are_calibrated_and_conjugated(tmp_path, year, header, newline):
    expected = write_fresnel(tmp_path / "any.name", year, header, newline)
    low, high = ms.load(tmp_path / "any.name", frequency=[2e9, 3e9])
    assert low.k == pytest.approx(41.917, rel=1e-4)
    np.testing.assert_allclose(high.u_scattered, expected, rtol=0.02)
    for frequency in (None, 4e9, 3):
        with pytest.raises(ms.InputError, match="it has 2, 3 GHz"):
            ms.load(tmp_path / "any.name", frequency=frequency)


def test_a_cut_fresnel_file_is_refused(tmp_path):
    write_fresnel(tmp_path / "bad.exp", 2005, keep=3000)
    with pytest.raises(ms.InputError, match="truncated"):
        ms.load(tmp_path / "bad.exp", frequency=2e9)


def test_a_fresnel_header_sets_the_polarization(tmp_path):
    write_fresnel(tmp_path / "rod.exp", 2005, "# Polarization : TE (H //)\n")
    assert ms.load(tmp_path / "rod.exp", frequency=2e9).polarization == "te"
    with pytest.raises(ms.InputError, match="says polarization te, but --polarization says tm"):
        ms.load(tmp_path / "rod.exp", frequency=2e9, polarization="tm")


@pytest.mark.parametrize("name", ["rodTE.txt", "rectTE_8f.txt", "rod_te.exp"])
def test_a_name_that_says_te_is_a_doubt_unless_the_header_says_tm(tmp_path, name):
    write_fresnel(tmp_path / name, 2005)
    with pytest.warns(ms.MonoscatWarning, match="its name says TE.*--polarization") as raised:
        low, _ = ms.load(tmp_path / name, frequency=[2e9, 3e9])
    assert len(raised) == 1
    assert [doubt.code for doubt in ms.check(low).doubts] == ["polarization_assumed"]
    assert ms.load(tmp_path / name, frequency=2e9, polarization="te").polarization == "te"
    ms.load((tmp_path / name).rename(tmp_path / "PLATE_test.txt"), frequency=2e9)
    write_fresnel(tmp_path / name, 2005, "# Polarization : TM\n")
    ms.load(tmp_path / name, frequency=2e9)


def test_factorization_uses_the_noise_of_laboratory_data(shared):
    low, high = ms.load(shared / "measured/twodielTM_8f.txt", frequency=[4e9, 8e9])
    grid = ms.Grid((-0.08, 0.08) * 2, 32)
    rods = [ms.Scatterer(ms.Disk(at, 0.015), 2) for at in ((-0.0025, 0.0456), (-0.0122, -0.0431))]
    assert ms.reconstruct(low, grid, 1.5, "factorization").iou(rods) >= 0.7
    with pytest.warns(ms.MonoscatWarning, match="too few modes"):
        ms.reconstruct(high, grid, 1.5, "factorization")


@pytest.mark.parametrize(
    ("name", "frequency", "q_min", "disks"),
    [
        ("dielTM_dec8f.txt", 4e9, 1.5, [(1.3, 25.9, 15)]),
        ("dielTM_dec8f.txt", 6e9, 1.5, [(1.3, 25.9, 15)]),  # Its haze is not a lower contrast.
        ("twodielTM_8f.txt", 4e9, 1.5, [(-2.5, 45.6, 15), (-12.2, -43.1, 15)]),
        ("FoamDielExtTM.exp", 3e9, 0.4, [(0, 0, 40), (-55.5, 0, 15.5)]),
    ],
)
def test_laboratory_targets(shared, name, frequency, q_min, disks):
    data = ms.load(shared / "measured" / name, frequency=frequency)
    result = ms.reconstruct(data, ms.Grid((-0.08, 0.08) * 2, 32), q_min, "refined")
    assert (
        result.iou([ms.Scatterer(ms.Disk((x / 1e3, y / 1e3), r / 1e3), 1) for x, y, r in disks])
        >= 0.75
    )
    assert ms.check(data).warnings == ()


def test_another_groups_simulations(shared):
    paths = [shared / f"measured/discs_{number}.npz" for number in (1, 3, 5)]
    results = [
        ms.reconstruct(ms.load(path), ms.Grid((-1, 1, -1, 1), 32), 0.2, "refined") for path in paths
    ]
    assert (
        np.mean(
            [ms.iou(r.support, np.load(p)["truth"]) for r, p in zip(results, paths, strict=True)]
        )
        >= 0.85
    )


def test_the_offset_of_the_2001_receivers_is_told_and_can_be_set(shared):
    path = shared / "measured/dielTM_dec8f.txt"
    for given, degrees in ((None, 2), (0, 0), (-1.5, -1.5)):
        data = ms.load(path, frequency=2e9, receiver_offset_degrees=given)
        assert np.angle(data.receivers[0] @ [1, 1j], deg=True) == pytest.approx(degrees)
        assert ("--receiver-offset-degrees" in str(ms.check(data))) == (given is None)
