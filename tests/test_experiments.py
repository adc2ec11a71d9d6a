"""Experiment files, on instruments' files that are written from series solutions."""

import sys
import tomllib

import numpy as np
import pytest
from scipy import constants
from scipy.io import savemat
from scipy.special import hankel1

import monoscat as ms
import references as ref

HERTZ = np.array([0.7e9, 1.2e9])
OMEGA = 2 * np.pi * HERTZ
K = OMEGA / constants.c * np.sqrt(15 + 0.08j / (constants.epsilon_0 * OMEGA))
RING = ref.on_circle(0.13, ref.circle(14) + np.deg2rad(10))
ROD = [ms.Scatterer(ms.Disk((-0.015, 0.02), 0.028), 0.7 + 0.2j)]
SCATTERED = np.array(
    [ref.disk_near_field(k, 0.028, 0.7 + 0.2j, (-0.015, 0.02), RING, RING) for k in K]
)
APART = ~np.eye(14, dtype=bool)

HOST = "frequency = [0.7e9, 1.2e9]\nhost = { permittivity = 15, conductivity = 0.08 }\n"
ON_RING = "receivers = { radius = 0.13, count = 14, start_degrees = 10 }\n"
RIG = (
    HOST
    + ON_RING
    + 'calibration = "reference"\nsamples.file = "rod.s14p"\nreference.file = "empty.s14p"\n'
)


@pytest.fixture
def load(tmp_path):
    def from_text(text, **options):
        (tmp_path / "rig.toml").write_text(text)
        return ms.load(tmp_path / "rig.toml", **options)

    return from_text


def write_touchstone(path, matrices, form):
    """Rows by receiving port, four pairs a line, for the time factor exp(+i omega t)."""
    pair = {
        "RI": lambda s: (s.real, s.imag),
        "MA": lambda s: (abs(s), np.angle(s, deg=True)),
        "DB": lambda s: (20 * np.log10(abs(s)), np.angle(s, deg=True)),
    }[form]
    lines = ["! Port 1 is at 10°", f"# MHz S {form} R 50"]
    for hertz, matrix in zip(HERTZ, matrices.conj(), strict=True):
        for index, row in enumerate(matrix):
            for start in range(0, len(row), 4):
                cells = [f"{part:.15g}" for s in row[start : start + 4] for part in pair(s)]
                lines.append(" ".join([f"{hertz / 1e6:g}" * (index == start == 0), *cells]))
    path.write_text("\n".join(lines) + "\n", encoding="cp1252")


def write_rig(folder, form="RI", noise=0):
    rng = np.random.default_rng(1)
    distances = np.linalg.norm(RING[:, None] - RING, axis=2) + np.eye(14)
    incident = 0.25j * hankel1(0, K[:, None, None] * distances)
    gains = rng.uniform(0.3, 1, (2, 2, 14)) * np.exp(2j * np.pi * rng.random((2, 2, 14)))
    cables = gains[0][:, :, None] * gains[1][:, None, :]
    noisy = SCATTERED * (1 + noise * rng.normal(size=(*SCATTERED.shape, 2)) @ [1, 1j])
    for name, field in (("rod", incident + noisy), ("empty", incident)):
        write_touchstone(folder / f"{name}.s14p", np.where(APART, cables * field, 0.4), form)


def assert_is_the_rod(series, measured=APART):
    assert [data.k for data in series] == pytest.approx(K, rel=1e-8)
    for data, expected in zip(series, SCATTERED, strict=True):
        assert data.receivers == pytest.approx(RING)
        assert ref.error(data.u_scattered[measured], expected[measured]) < 1e-7


@pytest.mark.parametrize("form", ["RI", "MA", "DB"])
def test_a_reference_removes_the_cables_of_touchstone_files(load, tmp_path, form):
    write_rig(tmp_path, form)
    series = load(RIG)
    assert_is_the_rod(series)
    assert np.isnan(series[0].u_scattered.diagonal()).all()
    assert load(RIG, frequency=1.2e9).k == series[1].k


def test_every_command_takes_an_experiment_file(cli, tmp_path):
    write_rig(tmp_path, noise=0.02)
    (tmp_path / "rig.toml").write_text(RIG)
    status, report, errors = cli("check rig.toml --plot check.png")
    assert (status, report.count("no problems found"), errors) == (0, 2, "")
    assert (tmp_path / "check.png").stat().st_size > 10_000
    options = "--region -0.07 0.07 -0.07 0.07 --pixels 24 --q-min 0.7 --method refined"
    assert cli(f"reconstruct rig.toml {options} -o rod.npz")[::2] == (0, "")
    assert ms.load_result("rod.npz").iou(ROD) > 0.9
    assert "it is the input" in cli(f"reconstruct rig.toml {options} -o empty.s14p")[2]
    (tmp_path / "study.toml").write_text(
        'region = [-0.07, 0.07, -0.07, 0.07]\npixels = 24\nq_min = 0.7\nmethods = ["refined"]\n'
        '[[data]]\nfile = "rig.toml"\n'
        'scatterer = [{ shape = "disk", center = [-0.015, 0.02], radius = 0.028, contrast = 0.7 }]'
    )
    (row,) = ms.study("study.toml", "table.csv", workers=1)
    assert row.iou > 0.9


def test_ports_split_the_antennas_into_sources_and_receivers(load, tmp_path):
    write_rig(tmp_path)
    sides = (
        f"receivers = {{ points = {RING[:9].tolist()}, ports = {list(range(1, 10))} }}\n"
        f"sources = {{ points = {RING[[13, 10]].tolist()}, ports = [14, 11] }}\n"
    )
    data = load(RIG.replace(ON_RING, sides))[0]
    assert ref.error(data.u_scattered, SCATTERED[0][:9, [13, 10]]) < 1e-7


def test_a_missing_extra_is_named(load, tmp_path, monkeypatch):
    write_rig(tmp_path)
    monkeypatch.setitem(sys.modules, "skrf.io.touchstone", None)
    with pytest.raises(ms.InputError, match=r"scikit-rf.*\[touchstone\]"):
        load(RIG)


def test_structs_a_frequency_axis_and_positions_in_another_file(load, tmp_path):
    empty = np.full((14, 14, 3), 2 - 1j)
    total = empty + np.dstack([SCATTERED[1].T, np.ones((14, 14)), SCATTERED[0].T])
    savemat(tmp_path / "run.mat", {"run": {"E": total, "E0": empty, "f": [1.2, 1.0, 0.7]}})
    np.savetxt(tmp_path / "array.csv", 1e3 * RING, delimiter=",", header="x,y")
    series = load(
        HOST
        + 'receivers = { file = "array.csv", unit = "mm" }\nreference.variable = "run.E0"\n'
        + '[samples]\nfile = "run.mat"\nvariable = "run.E"\n'
        + 'axes = ["source", "receiver", "frequency"]'
    )
    assert_is_the_rod(series)


def test_a_file_for_each_frequency(load, tmp_path):
    for name, samples in zip("ab", SCATTERED, strict=True):
        np.save(tmp_path / name, samples.conj())
    assert_is_the_rod(load(HOST + ON_RING + 'conjugate = true\nsamples.file = ["a.npy", "b.npy"]'))


def test_a_table_by_the_numbers_of_the_antennas(load, tmp_path):
    rows = [
        f"{j + 1},{i + 1},{HERTZ[f] / 1e9},{SCATTERED[f, i, j].real},{SCATTERED[f, i, j].imag}\n"
        for f, i, j in np.ndindex(SCATTERED.shape)
        if i != j
    ]
    (tmp_path / "all.csv").write_text("tx,rx,freq (GHz),re,im\n" + "".join(rows))
    assert_is_the_rod(load(HOST + ON_RING + 'samples.file = "all.csv"'))


def test_a_table_for_each_frequency(load, tmp_path):
    for name, hertz, samples in zip("ab", HERTZ, SCATTERED, strict=True):
        rows = [f"{j},{i},{hertz},{z.real},{z.imag}\n" for (i, j), z in np.ndenumerate(samples)]
        (tmp_path / f"{name}.csv").write_text("tx,rx,f,re,im\n" + "".join(rows))
    assert_is_the_rod(load(HOST + ON_RING + 'samples.file = ["a.csv", "b.csv"]'))


def test_a_rectangular_far_field(load, tmp_path):
    expected = ref.disk_far_field(2, [(1, 0.5)], (0.3, 0), ref.circle(20), ref.circle(12))
    np.save(tmp_path / "u.npy", expected)
    with pytest.raises(ms.InputError, match=r"directions = 20 .* plane_waves = 12"):
        ms.load(tmp_path / "u.npy", k=2)
    data = load(
        'k = 2\nsamples.file = "u.npy"\nreceivers.directions = 20\nsources.plane_waves = 12'
    )
    assert ms.check(data).completion_misfit < 1e-4


@pytest.mark.parametrize("clock", ["time_step = 1e-6", 'times = "t"'])
def test_time_traces_give_an_image_whatever_the_pulse(load, tmp_path, clock):
    ring, hertz = ref.on_circle(0.03, ref.circle(16)), np.fft.rfftfreq(200, 1e-6)
    spectra = np.zeros((len(hertz), 16, 16), complex)
    for index in range(10, 45):
        pulse = 300 * np.exp(-(((hertz[index] - 1.3e5) / 6e4) ** 2) + 1e-4j * hertz[index])
        k = 2 * np.pi * hertz[index] / 1480
        spectra[index] = pulse * ref.disk_near_field(k, 0.004, 0.4, (-0.002, 0.001), ring, ring)
    traces = np.fft.irfft(spectra.conj(), axis=0).transpose(2, 0, 1)
    np.savez(tmp_path / "echo.npz", p=traces, t=1e-6 * np.arange(200), xy=ring.T)
    text = (
        'frequency = [1e5, 1.8e5]\ncalibration = "fit"\nhost.speed = 1480\n'
        'receivers.variable = "xy"\n'
        f'[samples]\nfile = "echo.npz"\naxes = ["source", "time", "receiver"]\n{clock}'
    )
    series = load(text)
    assert ref.error(series[0].u_scattered, 1e-6 * spectra[20]) < 1e-9
    result = ms.reconstruct(series, ms.Grid((-0.01, 0.01) * 2, 24), 0.3, "refined")
    assert result.iou([ms.Scatterer(ms.Disk((-0.002, 0.001), 0.004), 0.4)]) > 0.9
    assert np.median(result.image[result.support]) == pytest.approx(0.4, rel=0.1)
    with pytest.raises(ms.InputError, match="hold frequencies from"):
        load(text, frequency=6e5)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("calibration", "callibration", "did you mean 'calibration'"),
        ("count = 14", "count = 12", "14 receivers, but 12 are placed"),
        ("0.7e9", "0.8e9", "no frequency 800e6 Hz: the samples have 700e6, 1.2e9"),
        ('reference.file = "empty.s14p"', "", r"the \[reference\] of an experiment file"),
        ("empty.s14p", "rod.s14p", "the very samples of the object"),
        ("empty.s14p", "absent.s14p", r"\[reference\].*absent.s14p: cannot read it"),
        ("permittivity = 15", "speed = 15", "either the speed, or"),
        ("frequency =", "k = 1\nfrequency =", r"either k or \[host\]"),
        (ON_RING, "", r"needs \[receivers\]"),
    ],
)
def test_a_faulty_experiment_file_names_its_fault(load, tmp_path, old, new, cause):
    write_rig(tmp_path)
    with pytest.raises(ms.InputError, match=cause):
        load(RIG.replace(old, new))


def test_check_prints_an_experiment_file_that_works_once_it_is_filled_in(cli, load, tmp_path):
    savemat("run.mat", {"s": {"E": SCATTERED.transpose(1, 2, 0), "pos": RING}, "who": "x"})
    status, guide, errors = cli("check run.mat")
    assert status == 2
    assert "experiment file" in errors
    assert "14 x 14 x 2, complex" in guide
    assert tomllib.loads(guide)["receivers"] == {"variable": "s.pos"}
    with pytest.raises(ms.InputError, match="frequency"):
        load(guide)
    assert_is_the_rod(load(guide.replace("frequency = [0]", HOST)))


def test_a_bare_near_field_is_not_called_a_good_far_field(cli):
    ring = ref.on_circle(4, ref.circle(16))
    savemat("E.mat", {"E": ref.disk_near_field(2, 1, 1, (0.5, 0.2), ring, ring)})
    _, report, _ = cli("check E.mat --k 2")
    assert "near field" in report
    assert "[receivers]" in report
    assert "no problems found" not in report


@pytest.mark.parametrize(
    ("name", "reach", "disk", "contrast"),
    [
        ("rig", 0.07, ms.Disk((0.02, -0.015), 0.025), 0.8),
        ("echoes", 0.01, ms.Disk((0.002, -0.001), 0.004), 0.3),
    ],
)
def test_the_reference_experiments(shared, name, reach, disk, contrast):
    series = ms.load(shared / f"inputs/{name}.toml")
    result = ms.reconstruct(series, ms.Grid((-reach, reach) * 2, 24), contrast, "refined")
    assert result.iou([ms.Scatterer(disk, contrast)]) >= 0.85


def load_sweep(load, folder, sweep, hertz):
    """The samples at each place of the sweep are those at the first, times its number."""
    samples = np.arange(1, len(sweep) + 1)[:, None, None] * SCATTERED[0]
    np.savez(folder / "sweep.npz", Es=samples, f=sweep)
    axes = 'axes = ["frequency", "receiver", "source"]'
    return load(f'frequency = {hertz}\n{ON_RING}samples = {{ file = "sweep.npz", {axes} }}')


@pytest.mark.parametrize("unit", [1, 1e6, 1e9])
def test_a_sweep_may_be_in_any_unit(load, tmp_path, unit):
    data = load_sweep(load, tmp_path, np.array([0.5e9, 0.7e9, 2e9]) / unit, 0.7e9)
    np.testing.assert_allclose(data.u_scattered, 2 * SCATTERED[0])


@pytest.mark.parametrize(
    ("sweep", "hertz", "cause"),
    [
        ([1e6, 1.1e9, 3e9], 1e9, "nearest is 1.1e9 Hz"),
        ([1e6, 2e8, 5e8], 1e9, "nearest is 500e6 Hz"),
        ([10, 9000, 20000], 1e4, "nearest is 9e3 Hz"),
        ([0.5, 0.7, 2], 0.8e9, "nearest is 700e6 Hz"),
        ([1, 1000, 3000], 1e6, "could be in kHz or MHz"),
    ],
)
def test_a_wide_sweep_does_not_give_another_frequency(load, tmp_path, sweep, hertz, cause):
    with pytest.raises(ms.InputError, match=cause):
        load_sweep(load, tmp_path, sweep, hertz)
