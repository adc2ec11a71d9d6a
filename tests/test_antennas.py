"""The calibration "antennas", on rigs that are built from line sources and a disk's series."""

import warnings

import numpy as np
import pytest

import monoscat as ms
import references as ref

COUNT, K, CENTER, RADIUS = 20, 5 + 0.2j, (0.25, -0.15), 0.4
STATED = ref.on_circle(1.6, ref.circle(COUNT))
GRID = ms.Grid((-1, 1, -1, 1), 24)
DISK = [ms.Scatterer(ms.Disk(CENTER, RADIUS), 0.8)]
ROD = [ms.Scatterer(ms.Disk((-0.1, 0.1), 0.3), 1.5)]


def shifts(size):
    """They neither move nor turn the ring as a whole, which no empty rig can show."""
    outward = np.exp(1j * ref.circle(COUNT))
    moves = size * ref.complex_noise(1, COUNT)
    moves -= moves.mean() + 1j * outward * (moves / outward).imag.mean()
    return np.c_[moves.real, moves.imag]


class Ring:
    """Each antenna is a feed, with a second line source behind it if it is directive."""

    def __init__(self, position=0.0, echo=0.0, two_way=False, gain=0.5):
        self.feeds = STATED + shifts(position)
        self.parts = [(1, self.feeds)] + [(echo, 1.12 * self.feeds)] * bool(echo)
        self.receiving = np.exp(gain * ref.complex_noise(2, COUNT))
        self.sending = np.exp(gain * ref.complex_noise(3, COUNT)) if two_way else self.receiving

    def _heard(self, field):
        samples = sum(a * b * field(x, y) for a, x in self.parts for b, y in self.parts)
        return np.outer(self.receiving, self.sending) * samples

    def empty(self, k=K):
        return self._heard(lambda x, y: ref.direct_wave(k, x, y))

    def scattered(self, scene=DISK, k=K, seed=0):
        (body,) = scene
        disk = body.shape.radius, body.contrast, body.shape.center
        exact = self._heard(lambda x, y: ref.disk_near_field(k, *disk, x, y))
        gains = np.outer(self.receiving, self.sending)
        size = 0.01 * np.sqrt(np.mean(abs(exact / gains) ** 2))
        return exact + size * gains * ref.complex_noise(seed, COUNT, COUNT)

    def total(self, scene=DISK, k=K, seed=0):
        return self.empty(k) + self.scattered(scene, k, seed)

    def data(self, scene=DISK, k=K, calibration="antennas", **options):
        options.setdefault("reference", self.empty(k))
        return ms.NearField.from_total_fields(
            self.total(scene, k), k, STATED, sources=STATED, calibration=calibration, **options
        )


def refined(data, **options):
    return ms.reconstruct(data, GRID, 0.6, "refined", **options)


def doubted(call, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ms.MonoscatWarning)
        result = call(*arguments, **options)
    return result, {doubt.code: doubt.text for doubt in result.doubts}


def test_the_empty_rig_gives_the_places_and_both_gains_at_each_frequency():
    ring = Ring(position=0.04, two_way=True)
    result = refined([ring.data(k=k) for k in (K, 0.7 * K)])
    assert result.iou(DISK) > 0.9
    rig = result.antennas
    assert abs(rig.receivers - ring.feeds).max() < 1e-3
    assert np.array_equal(rig.sources, rig.receivers)
    for receiving, sending in zip(rig.receiver_gains, rig.source_gains, strict=True):
        expected = np.outer(ring.receiving, ring.sending)
        assert ref.error(np.outer(receiving, sending), expected) < 5e-3


def test_a_pattern_is_that_of_the_antennas_line_sources():
    result = refined(Ring(echo=-0.5).data())
    assert result.iou(DISK) > 0.9
    rig, angles = result.antennas, np.pi + np.linspace(-1, 1, 9)
    coefficients = rig.receiver_patterns[0, 0]
    orders = np.arange(len(coefficients)) - len(coefficients) // 2
    found = np.exp(1j * np.outer(angles, orders)) @ coefficients
    beyond = [(part * STATED[0] - rig.receivers[0])[0] for part in (1, 1.12)]
    expected = np.exp(-1j * K * np.outer(np.cos(angles), beyond)) @ [1, -0.5]
    assert ref.error(expected / expected[4], np.ones(9)) > 0.1
    assert ref.error(found / found[4], expected / expected[4]) < 0.02


def test_an_ideal_rig_is_left_as_it_is_and_draws_no_doubt():
    data = Ring(gain=0).data()
    result = refined(data)
    assert np.array_equal(result.antennas.receivers, STATED)
    assert result.antennas.receiver_patterns.shape == (1, COUNT, 1)
    assert "as stated" in result.notes[-1]
    scaled = refined(data.with_calibration("reference"))
    assert result.relative_error(DISK) < scaled.relative_error(DISK) + 0.01


@pytest.mark.parametrize(
    ("ring", "finding"),
    [(Ring(position=0.04), "from their stated places"), (Ring(echo=-0.5), "directive")],
)
def test_scaling_by_the_reference_of_a_flawed_rig_names_the_flaw_and_its_cure(ring, finding):
    data = ring.data(calibration="reference")
    for call in (refined, lambda data: ms.check(data, GRID)):
        _, doubts = doubted(call, data)
        assert set(doubts) <= {"antenna_errors", "poor_fit", "extreme_values"}
        assert finding in doubts["antenna_errors"]
        assert "--calibration antennas" in doubts["antenna_errors"]


def test_total_fields_alone_give_gains_and_places_but_own_up_to_patterns():
    ring = Ring(position=0.03)
    result = refined(ring.data(reference=None))
    assert result.iou(DISK) > 0.9
    assert ref.error(result.antennas.receivers - STATED, ring.feeds - STATED) < 0.1
    _, doubts = doubted(ms.check, Ring(echo=-0.7).data(reference=None), GRID)
    assert "[reference]" in doubts["antenna_errors"]


def test_a_calibrator_also_shows_a_shift_of_the_whole_rig():
    ring = Ring(position=0.02)
    ring.feeds += (0.04, 0)
    result = refined(ring.data(reference=None, calibrator=(ROD, ring.total(ROD, seed=4))))
    # A round calibrator cannot show a turn about itself.
    found, true = (
        np.linalg.norm(places - ROD[0].shape.center, axis=1)
        for places in (result.antennas.receivers, ring.feeds)
    )
    assert abs(found - true).max() < 5e-3
    assert result.iou(DISK) > 0.9


def test_a_poor_fit_of_scattered_fields_is_traced_to_the_antennas_and_cured():
    data = ms.NearField(Ring(position=0.03, gain=0.1).scattered(), K, STATED, sources=STATED)
    assert "antenna_errors" in doubted(refined, data.with_calibration("none"))[1]
    assert refined(data.with_calibration("antennas")).iou(DISK) > 0.85
    unstated = refined(data)
    assert unstated.iou(DISK) > 0.85
    assert unstated.antennas is not None


def test_a_poor_fit_that_antennas_do_not_cure_says_what_was_tried():
    beyond = [ms.Scatterer(ms.Disk((0.75, 0), 0.45), 0.8)]
    data = ms.NearField(
        Ring(gain=0).scattered(beyond), K, STATED, sources=STATED, polarization="tm"
    )
    _, doubts = doubted(ms.reconstruct, data, ms.Grid((-0.8, 0.8, -0.8, 0.8)), 0.6, "refined")
    assert "antenna_errors" not in doubts
    assert "No model of ours explains the data in this region" in doubts["poor_fit"]
    assert "errors of the antennas" in doubts["poor_fit"]
    assert "TE" not in doubts["poor_fit"]


@pytest.mark.parametrize("calibration", ["antennas", "reference"])
@pytest.mark.parametrize("factor", [0.5, 2])
def test_another_host_does_not_pass_for_directive_antennas(factor, calibration):
    ring, k = Ring(position=0.01), factor * K
    data = ms.NearField.from_total_fields(
        ring.total(k=k), K, STATED, sources=STATED, reference=ring.empty(k), calibration=calibration
    )
    text = doubted(ms.check, data, GRID)[1]["host_mismatch"]
    assert float(text.split("k = ")[1].split()[0]) == pytest.approx(k.real, rel=0.01)


def test_antennas_in_another_order_are_not_explained_away():
    ring, order = Ring(), np.random.default_rng(0).permutation(COUNT)
    places = STATED[order]
    data = ms.NearField.from_total_fields(
        ring.total(), K, places, sources=places, reference=ring.empty(), calibration="antennas"
    )
    assert "order of the antennas" in doubted(ms.check, data, GRID)[1]["antenna_errors"]


def test_the_convex_program_runs_on_a_real_rig():
    weak, k = [ms.Scatterer(ms.Disk(CENTER, RADIUS), 0.08)], 4
    ideal, real = Ring(gain=0).data(weak, k), Ring(position=0.04, echo=-0.5).data(weak, k)
    angles = ref.circle(16)
    expected = ref.disk_far_field(k, [(RADIUS, 0.08)], CENTER, angles, angles)
    assert ref.error(ms.complete(real, GRID, directions=16).far_field.u_inf, expected) < 0.02
    best = ms.reconstruct(ideal, GRID, 0.08, "monotonicity").iou(weak)
    assert ms.reconstruct(real, GRID, 0.08, "monotonicity").iou(weak) > max(best - 0.05, 0.7)
    scaled, doubts = doubted(ms.reconstruct, real.with_calibration("reference"), GRID, 0.08)
    assert "antenna_errors" in doubts
    assert scaled.iou(weak) < best - 0.1


def test_gains_and_places_in_3d():
    stated = 2 * ms.Directions.sphere(26).vectors
    rng = np.random.default_rng(0)
    places, gains = stated + 0.02 * rng.normal(size=(26, 3)), np.exp(ref.complex_noise(0, 26) / 2)
    apart = np.linalg.norm(places[:, None] - places, axis=2) + np.diag([np.nan] * 26)
    with np.errstate(invalid="ignore"):
        empty = np.outer(gains, gains) * np.exp(2j * apart) / (4 * np.pi * apart)
    scattered = ref.ball_near_field(2, [(0.4, 0.5)], (0.1, 0, 0), places, places)
    total = empty + np.outer(gains, gains) * scattered
    data = ms.NearField.from_total_fields(
        total, 2, stated, sources=stated, reference=empty, calibration="antennas"
    )
    report = ms.check(data)
    assert report.doubts == ()
    found = report.antennas.receivers
    assert np.nanmax(abs(np.linalg.norm(found[:, None] - found, axis=2) - apart)) < 1e-4


def test_a_simulated_rig_has_the_flaws_that_were_asked_for():
    places = ref.on_circle(1.6, ref.circle(48))
    flaws = ms.RigErrors(gain=0.3, position=0.02, seed=5)
    data = ms.simulate(DISK, 5, receivers=places, sources=places, rig_errors=flaws)
    rig = ms.check(data, GRID).antennas
    assert np.sqrt(np.mean((rig.receivers - places) ** 2) * 2) == pytest.approx(0.02, rel=0.25)
    assert np.std(np.log(abs(rig.receiver_gains))) * np.sqrt(2) == pytest.approx(0.3, rel=0.25)
    assert ms.check(data.with_calibration("none"), GRID).doubts[0].code == "antenna_errors"


def test_data_keep_their_standards_and_a_result_its_antennas(tmp_path):
    ring = Ring(position=0.03)
    data = ring.data(reference=None, calibrator=(ROD, ring.total(ROD, seed=4)))
    data.save(tmp_path / "data.npz")
    assert np.load(tmp_path / "data.npz")["format_version"] == 3
    result = refined(ms.load(tmp_path / "data.npz"))
    assert np.array_equal(result.image, refined(data).image)
    result.save(tmp_path / "result.npz")
    for name, value in vars(ms.load_result(tmp_path / "result.npz").antennas).items():
        assert np.array_equal(value, getattr(result.antennas, name))

    ring.data(calibration="reference").save(tmp_path / "scaled.npz")
    restored = ms.load(tmp_path / "scaled.npz", calibration="antennas").u_scattered
    np.testing.assert_allclose(restored, ring.data().u_scattered)


EXPERIMENT = """k = "5+0.2j"
receivers = { radius = 1.6, count = 20 }
samples = { file = "run.npz", variable = "object", total = true }
"""


def test_an_experiment_file_with_a_calibrator_from_the_command_line(cli, tmp_path):
    ring = Ring(position=0.03, echo=-0.4)
    np.savez(tmp_path / "run.npz", object=ring.total(), rod=ring.total(ROD, seed=4))
    (tmp_path / "rod.toml").write_text(
        'scatterer = [{ shape = "disk", center = [-0.1, 0.1], radius = 0.3, contrast = 1.5 }]'
    )
    (tmp_path / "rig.toml").write_text(
        EXPERIMENT + 'calibrator = { variable = "rod", scene = "rod.toml" }'
    )
    command = "reconstruct rig.toml --region -1 1 -1 1 --q-min 0.6 --method refined -o out.npz"
    status, output, errors = cli(f"{command} --quiet --plot-antennas rig.png")
    assert (status, errors) == (0, "")
    assert ms.load_result(tmp_path / "out.npz").iou(DISK) > 0.85
    assert (tmp_path / "rig.png").stat().st_size > 10_000
    status, output, _ = cli("check rig.toml --region -1 1 -1 1 --plot check.png")
    assert status == 0
    assert "directive" in output
    status, _, errors = cli(f"{command} --calibration none --plot-antennas rig.png")
    assert status == 2
    assert "needs the calibration 'antennas'" in errors


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Ring().data(calibration="fit"), "calibration"),
        (lambda: Ring().data(reference=np.ones((3, 3))), "reference"),
        (lambda: Ring().data(reference=None, calibration="reference"), "reference"),
        (lambda: Ring().data(calibrator=(ROD, np.ones((3, 3)))), "shape"),
        (lambda: Ring().data(calibrator=([], Ring().empty())), "empty"),
        (lambda: Ring().data(calibration="none", calibrator=(ROD, Ring().empty())), "only for"),
        (lambda: refined([Ring().data(), Ring().data(k=4, calibration="none")]), "every frequency"),
        (lambda: ms.RigErrors(directivity=2), "from 0 to 1"),
        (lambda: ms.simulate(DISK, 5, rig_errors=ms.RigErrors(gain=1)), "receivers"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ms.InputError, match=cause):
        call()


def test_a_reference_of_zeros_subtracts_nothing():
    ring = Ring(gain=0)
    data = ms.NearField.from_total_fields(
        ring.scattered(), K, STATED, sources=STATED, reference=np.zeros((COUNT, COUNT))
    )
    assert np.array_equal(data.u_scattered, ring.scattered())
    assert refined(data).iou(DISK) > 0.9


@pytest.mark.parametrize("name", ["ideal", "misplaced", "directive"])
def test_tanks_with_tissue(shared, name):
    truth = np.load(shared / f"rigs/{name}.npz")["truth_permittivity"][0]
    grid = ms.Grid((-0.06, 0.06, -0.06, 0.06), len(truth))
    (data,) = ms.load(shared / f"rigs/{name}.toml")
    result = ms.reconstruct(data, grid, 0.3, "refined", both_signs=True)
    host = (data.k * 299792458 / (2 * np.pi * 1.2e9)) ** 2
    found = host * (1 + result.image + 1j * result.absorption)
    assert np.linalg.norm(found - truth) < 0.28 * np.linalg.norm(truth - host)
    doubts = doubted(ms.check, data.with_calibration("reference"), grid)[1]
    assert ("antenna_errors" in doubts) == (name != "ideal")
