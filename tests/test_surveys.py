"""Traces in the files of gprMax and in SEG-Y give the spectra that their pulses have."""

from pathlib import Path

import h5py
import numpy as np
import pytest
import segyio

import monoscat as ms

STEP, HERTZ, WIDTH, COUNT = 2e-6, 5e4, 2e-5, 200
# By receiver and source.
DELAYS = np.random.default_rng(0).uniform(1.5e-4, 2.5e-4, (12, 3))
LAGS = STEP * np.arange(COUNT) - DELAYS[..., None]
TRACES = (np.exp(-((LAGS / WIDTH) ** 2)) * np.cos(2 * np.pi * HERTZ * LAGS)).astype("f4")
SPECTRA = WIDTH * np.sqrt(np.pi) / 2 * np.exp(2j * np.pi * HERTZ * DELAYS)
RECEIVERS = np.column_stack([np.arange(12, 0, -1) / 4, np.full(12, 2.0)])
SOURCES = np.array([[0.5, 3], [2.5, 3], [1.5, 3]])
PLACED = f"receivers.points = {RECEIVERS.tolist()}\nsources.points = {SOURCES.tolist()}\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def with_keys(keys, top=""):
        Path("rig.toml").write_text(f"frequency = {HERTZ}\nk = 3\n{top}[samples]\n{keys}")
        return ms.load("rig.toml")

    return with_keys


def assert_is_the_survey(data, expected=SPECTRA, receivers=RECEIVERS):
    np.testing.assert_allclose(data.u_scattered, expected, rtol=1e-3)
    np.testing.assert_allclose(data.receivers, receivers)
    np.testing.assert_allclose(data.sources, SOURCES)


def write_gprmax(name, traces, receivers=None, source=None, live="Ez", flat=2):
    with h5py.File(name, "w") as file:
        file.attrs.update(dt=STEP, Iterations=COUNT, nrx=len(traces))
        for number, trace in enumerate(traces, 1):
            for component in "Ex", "Ey", "Ez", "Hx", "Hy", "Hz":
                across = component[0] != live[0] and component[1] != live[1]
                file[f"rxs/rx{number}/{component}"] = (
                    trace * (component == live) + 5 * trace * across
                )
            if receivers is not None:
                file[f"rxs/rx{number}"].attrs["Position"] = np.insert(
                    receivers[number - 1], flat, 0
                )
        if source is not None:
            file.attrs["nx_ny_nz"] = np.insert([50, 60], flat, 1)
            file.create_group("srcs/src1").attrs.update(
                Position=np.insert(source, flat, 0), Polarisation=live[1]
            )


@pytest.mark.parametrize(("live", "flat"), [("Ez", 2), ("Ex", 0), ("Hz", 2)])
def test_gprmax_gives_its_time_step_positions_and_component(load, live, flat):
    for shot, number in enumerate([2, 9, 10]):
        write_gprmax(f"shot{number}.out", TRACES[:, shot], RECEIVERS, SOURCES[shot], live, flat)
        write_gprmax(
            f"empty{number}.out", TRACES[:, shot] / 4, RECEIVERS, SOURCES[shot], live, flat
        )
    data = load('file = "shot*.out"\n[reference]\nfile = "empty*.out"')
    assert_is_the_survey(data, 0.75 * SPECTRA)
    assert data.polarization == ("te" if live == "Hz" else "tm")
    for keys in f'variable = "{live.lower()}"', 'axes = ["source", "receiver", "time"]':
        assert_is_the_survey(load(f'file = "shot*.out"\n{keys}'))
    with pytest.raises(ms.InputError, match="do not stand where"):
        load('file = "shot*.out"\n[reference]\nfile = ["empty9.out", "empty2.out", "empty10.out"]')


def test_a_b_scan_of_gprmax_in_many_files_or_merged(load):
    traces, expected = TRACES[range(3), range(3)], np.where(np.eye(3), SPECTRA[:3], np.nan)
    for shot in range(3):
        write_gprmax(f"a{shot}.h5", traces[[shot]], RECEIVERS[[shot]], SOURCES[shot])
    assert_is_the_survey(load('file = "a*.h5"'), expected, RECEIVERS[:3])
    write_gprmax("merged.out", [traces.T])
    placed = f"receivers.points = {RECEIVERS[:3].tolist()}\nsources.points = {SOURCES.tolist()}\n"
    for keys in "", 'variable = "rxs.rx1.Ez"\naxes = ["time", "channel"]':
        assert_is_the_survey(load(f'file = "merged.out"\n{keys}', placed), expected, RECEIVERS[:3])
    with pytest.raises(ms.InputError, match=r"add \[receivers\]"):
        load('file = "merged.out"')


def write_segy(name, pairs, placed=True, endian="big", code=5, **fields):
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount, spec.endian = code, range(COUNT), len(pairs), endian
    with segyio.create(name, spec) as file:
        file.bin.update(hdt=2)
        for number, (receiver, source) in enumerate(pairs):
            header = {"FieldRecord": 100 + source, "TraceNumber": receiver + 1}
            if placed:
                header |= {"SourceGroupScalar": -100, "ElevationScalar": -10}
                header |= {"GroupX": 100 * RECEIVERS[receiver, 0], "ReceiverGroupElevation": 20}
                header |= {"SourceX": 100 * SOURCES[source, 0]}
                header |= {"SourceSurfaceElevation": 35, "SourceDepth": 5}
            header |= {
                key: np.broadcast_to(each, len(pairs))[number] for key, each in fields.items()
            }
            file.header[number] = {getattr(segyio.TraceField, k): int(v) for k, v in header.items()}
            file.trace[number] = TRACES[receiver, source].copy()


BY_SHOT = [(receiver, source) for source, receiver in np.ndindex(3, 12)]


@pytest.mark.parametrize(
    ("name", "options"),
    [("a.sgy", {}), ("A.SEGY", {"endian": "little"}), ("line.dat", {"code": 1})],
    ids=["plain", "little-endian", "IBM, without its suffix"],
)
def test_segy_gives_its_time_step_and_positions(load, name, options):
    write_segy(name, BY_SHOT, **options)
    assert_is_the_survey(load(f'file = "{name}"'))


def test_segy_in_any_order_with_gaps_dead_traces_and_a_delay(load):
    pairs = list(np.ndindex(12, 3))[:-1]
    write_segy(
        "a.sgy",
        pairs,
        False,
        DelayRecordingTime=5,
        ScalarTraceHeader=-1000,
        TraceIdentificationCode=[2] + [1] * 34,
    )
    expected = SPECTRA * np.exp(2j * np.pi * HERTZ * 5e-6)
    expected[0, 0] = expected[-1, -1] = np.nan
    assert_is_the_survey(load('file = "a.sgy"', PLACED), expected)


@pytest.mark.parametrize(
    "keys",
    ["", 'axes = ["source", "receiver", "time"]', f"channels = {(np.array(BY_SHOT) + 1).tolist()}"],
    ids=["headers", "axes", "channels"],
)
def test_segy_without_positions_in_one_file_or_one_a_shot(load, keys):
    write_segy("all.sgy", BY_SHOT, False, TraceNumber=range(1, 37), SourceX=np.arange(36) // 12)
    for shot in range(3):
        write_segy(f"shot{shot}.sgy", BY_SHOT[12 * shot : 12 * shot + 12], False, FieldRecord=0)
    for files in "all.sgy", "shot*.sgy":
        assert_is_the_survey(load(f'file = "{files}"\n{keys}', PLACED))


def test_faults_of_segy_are_named(load):
    write_segy("a.sgy", BY_SHOT, TRACE_SAMPLE_INTERVAL=4)
    with pytest.raises(ms.InputError, match="time_step"):
        load('file = "a.sgy"')
    assert_is_the_survey(load(f'file = "a.sgy"\ntime_step = {STEP}'))
    Path("cut.sgy").write_bytes(Path("a.sgy").read_bytes()[:-100])
    with pytest.raises(ms.InputError, match=r"cut\.sgy: not a valid SEG-Y"):
        load('file = ["a.sgy", "cut.sgy"]')


def test_check_drafts_what_loads(cli):
    for shot in range(3):
        write_gprmax(f"shot{shot}.h5", TRACES[:, shot], RECEIVERS, SOURCES[shot])
    write_segy("a.sgy", BY_SHOT)
    for name in "shot1.h5", "a.sgy":
        draft = cli(f"check {name}")[1]
        assert "places its 12 receivers and 3 sources" in draft
        Path("rig.toml").write_text(draft.replace("frequency = [0]", f"frequency = {HERTZ}"))
        assert_is_the_survey(ms.load("rig.toml"))
