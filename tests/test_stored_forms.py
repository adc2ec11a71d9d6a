"""Magnitudes, decibels, flattened arrays, numbered files, TIFF, and columns of frequencies."""

import struct
from pathlib import Path

import h5py
import numpy as np
import pytest
import tifffile
from scipy.io import savemat

import monoscat as ms
import test_magnitudes as rss
from monoscat._base.doubts import silenced
from test_layouts import APART, FILM, HERTZ, N, U, assert_holds, load

__all__ = ["load"]
SIZES, PHASES = abs(U), np.angle(U)


@pytest.mark.parametrize(
    ("arrays", "keys"),
    [
        ({"a": SIZES, "p": PHASES}, ""),
        ({"a": 20 * np.log10(SIZES), "p": PHASES}, 'unit = "DB"'),
        ({"a_dBm": 20 * np.log10(SIZES), "p": PHASES}, ""),
        ({"a": SIZES**2, "p": np.rad2deg(PHASES)}, 'unit = "Power"'),
        ({"a": SIZES, "p_deg": np.rad2deg(PHASES) + 720}, ""),
    ],
    ids=["radians", "dB", "named dB", "power and degrees", "named degrees"],
)
def test_magnitudes_with_phases(load, arrays, keys):
    savemat("a.mat", arrays)
    sizes, phases = arrays
    data = load(f'file = "a.mat"\nvariable = "{sizes}"\nphase.variable = "{phases}"\n{keys}')
    assert_holds(data, U)
    assert not data.magnitude_only


@pytest.mark.parametrize(
    ("delimiter", "mark", "encoding"),
    [(",", ".", "utf-8"), (";", ",", "cp1252"), ("\t", ".", "utf-16")],
)
def test_magnitudes_and_phases_in_two_tables(load, delimiter, mark, encoding):
    for name, values in ("size", SIZES), ("phase", np.rad2deg(PHASES)):
        rows = [delimiter.join(map(str, row)).replace(".", mark) for row in values]
        Path(f"{name}.CSV").write_text(
            "\n".join(["# Meßwerte in °", *rows, ""]), encoding, newline="\r\n"
        )
    assert_holds(load('file = "size.CSV"\nphase = { file = "phase.CSV", unit = "Degrees" }'), U)


def test_unwrapped_phases_are_radians_and_an_open_unit_is_asked_for(load):
    ramp = 2.5 * np.add.outer(np.arange(N), np.arange(N))
    np.savez("a.npz", a=SIZES, p=ramp, open=2 * ramp)
    keys = 'file = "a.npz"\nvariable = "a"\nphase.variable = '
    assert_holds(load(keys + '"p"'), SIZES * np.exp(1j * ramp))
    with pytest.raises(ms.InputError, match="degrees or radians"):
        load(keys + '"open"')
    assert_holds(load(keys + '"open"', phase_unit="radians"), SIZES * np.exp(2j * ramp))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('variable = "dB"', "decibels"),
        ('variable = "dB"\nphase.variable = "p"', "decibels"),
        ('variable = "U"\nunit = "dB"', "are complex"),
        ('variable = "a"\nunit = "volts"', "unknown unit"),
        ('variable = "a"\nphase.variable = "a"', "magnitudes again"),
        ('variable = "a"\nphase.variable = "flat"', "but the phases"),
        ('variable = "a"\nphase.variable = "p"\nimaginary.variable = "p"', "for magnitudes"),
        ('variable = "a"\nphase.variable = "p"\n[reference]\nvariable = "b"', "samples' phases"),
        ('variable = "flat"\nshape = [4, 6]', "cannot be reshaped"),
        ('variable = "U"\ncarrier = 1e5', 'needs "time"'),
        ('variable = "x*"', "no variable matches"),
    ],
)
def test_keys_that_do_not_fit_are_named(load, keys, cause):
    np.savez("a.npz", U=U, a=SIZES, b=2 * SIZES, dB=-SIZES, p=PHASES, flat=PHASES.ravel())
    with pytest.raises(ms.InputError, match=cause):
        load(f'file = "a.npz"\n{keys}')


def test_decibels_without_phases_are_imaged_as_magnitudes(cli):
    levels = {"scan": 20 * np.log10(abs(rss.TOTAL)), "empty": 20 * np.log10(abs(rss.EMPTY))}
    np.savez("a.npz", rx=rss.RECEIVERS, tx=rss.SOURCES, **levels)
    Path("rig.toml").write_text(
        f'k = {rss.K}\nreceivers.variable = "rx"\nsources.variable = "tx"\n'
        'reference.variable = "empty"\nsamples = { file = "a.npz", variable = "scan", unit = "dB" }'
    )
    ms.load("rig.toml").save("saved.npz")
    for name in "rig.toml", "saved.npz":
        assert cli(f"reconstruct {name} --region -1 1 -1 1 --quiet -o out.npz")[::2] == (0, "")
        assert ms.load_result("out.npz").iou(rss.DISK) > 0.9
    above = rss.recorded(levels["scan"] + 26, reference=levels["empty"] + 26)
    with pytest.raises(ms.InputError, match="decibels"):
        rss.image(above)


def test_flattened_arrays(load):
    np.savez("a.npz", S=FILM.swapaxes(2, 3).reshape(4, -1), one=U.ravel())
    assert_holds(load(f'file = "a.npz"\nvariable = "one"\nshape = [{N}, -1]'), U)
    keys = 'variable = "S"\naxes = ["frame", "frequency", "source", "receiver"]\nframe = 2\n'
    series = load(f'file = "a.npz"\n{keys}shape = [4, 3, {N}, {N}]', f"frequency = {HERTZ}")
    assert_holds(series[2], FILM[1, 2])
    for tone in range(3):
        np.save(f"f{tone}.npy", FILM[0, tone].ravel())
    for shape in [N, N], [3, N, N]:
        assert_holds(
            load(f'file = "f*.npy"\nshape = {shape}', f"frequency = {HERTZ}")[1], FILM[0, 1]
        )


def test_patterns_list_files_and_then_variables_in_natural_order(load):
    Path("run [a]").mkdir()
    for tone, name in enumerate(["f9.h5", "F10.H5", "f100.h5"]):
        with h5py.File(f"run [a]/{name}", "w") as file:
            for source in range(N):
                file[f"shot_{4 * source}/S"] = FILM[0, tone, :, source]
                file[f"shot_{4 * source}/old/S"] = np.ones(N)
    for files, variables in ("run [a]/f*.h5", "shot_*.S"), ("RUN [a]\\F*", "/Shot_*/s"):
        keys = f"file = '{files}'\nvariable = '{variables}'\n"
        series = load(keys + 'axes = ["frequency", "source", "receiver"]', f"frequency = {HERTZ}")
        for data, expected in zip(series, FILM[0], strict=True):
            assert_holds(data, expected)


def test_a_pattern_without_a_clear_order_or_a_match_is_refused(load):
    for name in "1.25.npy", "1.5.npy":
        np.save(name, U)
    with pytest.raises(ms.InputError, match="list the names"):
        load('file = "*.npy"', "frequency = [1.25e9, 1.5e9]")
    with pytest.raises(ms.InputError, match="no file matches"):
        load('file = "*.mat"')


def test_a_straight_array_whose_channels_each_have_their_own_antennas(tmp_path):
    np.save(tmp_path / "a.npy", U[0])
    line = f"step = [2, 0], count = {N}, unit = 'mm' }}\n"
    (tmp_path / "rig.toml").write_text(
        f"k = 9\nreceivers = {{ start = [1, 7], {line}sources = {{ start = [0, 7], {line}"
        'samples = { file = "a.npy", axes = ["channel"] }'
    )
    data = ms.load(tmp_path / "rig.toml")
    assert_holds(data, np.diag(U[0]), ~APART)
    np.testing.assert_allclose(data.receivers[-1], [0.009, 0.007])


@pytest.mark.parametrize(
    "form",
    [{}, {"byteorder": ">"}, {"compression": "lzw"}, {"bigtiff": True}, {"imagej": True}, None],
    ids=str,
)
def test_a_sinogram_in_stacks_of_tiff_by_the_draft_of_check(cli, form):
    angles = np.arange(6)
    exact = ms.simulate_sinogram(ms.Scatterer(ms.Disk((0.5, 0)), 0.1), 6, angles, 0.3, 2, 24)
    for name, values in ("size", abs(exact.values)), ("Phase", np.angle(exact.values)):
        pages = np.stack([values.T, values.T], axis=1).astype("f4")
        for each in pages if form is None else [pages]:
            tifffile.imwrite(f"{name}.TIF", each, **form or {"append": True})
    draft = cli("check Phase.TIF")[1].replace("frequency = [0]", "k = 6")
    for old, new in (
        ('file = ""', 'file = "size.TIF"'),
        ('angles = ""', f"angles = {angles.tolist()}"),
    ):
        draft = draft.replace(old, new)
    Path("cell.toml").write_text(draft.replace("pixel = 0", "pixel = 0.3"))
    np.testing.assert_allclose(ms.load("cell.toml").values, [exact.values] * 2, atol=1e-6)


@pytest.mark.parametrize(
    "arrays",
    [
        {"Mag_dB": 20 * np.log10(SIZES), "Phase_deg": np.rad2deg(PHASES)},
        {"S": U.ravel()},
        {f"tx{4 * source}": U[:, source] for source in range(N)},
        {f"shot{s}": {"amp": SIZES[:, s], "phase": PHASES[:, s]} for s in range(N)},
    ],
    ids=["decibels", "flattened", "numbered", "groups"],
)
def test_check_drafts_the_keys(cli, arrays):
    savemat("run.mat", arrays)
    draft = cli("check run.mat")[1].replace("frequency = [0]", "frequency = 1e8")
    Path("rig.toml").write_text(draft.replace("radius = 0", "radius = 2"))
    assert_holds(ms.load("rig.toml"), U)


def long_table(cell, delimiter=",", heading="frequency", last=False):
    rows = [[heading, "tx", "rx", "re", "im"]]
    rows += [[cell, s + 1, r + 1, U[r, s].real, U[r, s].imag] for r, s in np.ndindex(N, N)]
    return "".join(delimiter.join(map(str, row[last:] + row[:last])) + "\n" for row in rows)


@pytest.mark.parametrize("last", [False, True], ids=["first", "last"])
@pytest.mark.parametrize(
    ("cell", "delimiter", "heading"),
    [
        ("1.5 GHz", ",", "frequency"),
        ("1.5 GHz", " ", "Frequency"),
        ("1500MHZ", "\t", "f (GHz)"),
        ("1,5 ghz", ";", "Freq"),
        ('"1,500,000,000"', ",", "frequency"),
        ("1.500.000.000", ";", "frequency"),
        ("1\u202f500\u202f000", ";", "f [kHz]"),
        ('"1,500.0 MHz"', ",", "frequency"),
    ],
)
def test_a_column_of_frequencies_is_read(load, cell, delimiter, heading, last):
    Path("a.csv").write_text(long_table(cell, delimiter, heading, last))
    assert_holds(load('file = "a.csv"', "frequency = 1.5e9"), U)
    with pytest.raises(ms.InputError, match="there is no frequency 1e9 Hz"):
        load('file = "a.csv"', "frequency = 1e9")


@pytest.mark.parametrize("last", [False, True], ids=["first", "last"])
@pytest.mark.parametrize(
    ("cell", "heading", "cause"),
    [
        ("high", "frequency", "not a frequency"),
        ("3 rad/m", "k", "number"),
        ("3", "k", "says k = 3"),
    ],
)
def test_a_column_that_cannot_be_read_or_disagrees_is_named(load, cell, heading, cause, last):
    Path("a.csv").write_text(long_table(cell, ",", heading, last))
    with pytest.raises(ms.InputError, match=cause):
        load('file = "a.csv"')


def test_a_table_of_angles_must_have_the_experiments_frequency(tmp_path):
    rows = [
        f"{72 * r},{72 * s},{U[r, s]:.9f},{'2 GHz' * (r + s == 0)}\n" for r, s in np.ndindex(N, N)
    ]
    (tmp_path / "a.csv").write_text("".join(["obs,inc,value,frequency\n", *rows]))
    (tmp_path / "rig.toml").write_text('samples.file = "a.csv"')
    np.testing.assert_allclose(ms.load(tmp_path / "rig.toml", frequency=2e9).u_inf, U, atol=1e-8)
    with pytest.raises(ms.InputError, match="no frequency 1e9 Hz"):
        ms.load(tmp_path / "rig.toml", frequency=1e9)


@pytest.mark.parametrize("mark", ["-200 0", "-2.000000E+02 45", "-999 0", "0 0"])
def test_what_an_analyser_marks_as_not_measured(load, mark):
    Path("a.s2p").write_text(f"# MHz S DB R 50\n100 -3 0 -120 90 {mark} {mark}\n")
    data = load('file = ["a.s2p"]\nchannels = [[2, 1]]')
    assert np.argwhere(np.isfinite(data.u_scattered)).tolist() == [[1, 0]]
    assert data.u_scattered[1, 0] == pytest.approx(-1e-6j)


def element(kind, content):
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)


def matrix(kind, shape, name, *parts):
    heading = element(6, struct.pack("<II", kind, 0)) + element(5, struct.pack("<2i", *shape))
    return element(14, heading + element(1, name) + b"".join(parts))


@pytest.mark.parametrize(
    ("kind", "encoding", "width"), [(16, "utf-8", 1), (17, "utf-16-le", 2), (4, "utf-16-le", 2)]
)
def test_unicode_text_in_a_mat_file_is_passed_over(tmp_path, kind, encoding, width):
    """Octave counts the bytes of UTF-8, and MATLAB the units of UTF-16."""

    def text(name, words):
        stored = words.encode(encoding)
        return matrix(4, (1, len(stored) // width), name, element(kind, stored))

    parts = (element(9, part.tobytes("F")) for part in (U.real, U.imag))
    names = b"".join(name.ljust(16, b"\0") for name in (b"note", b"polarization", b"u_inf"))
    fields = text(b"", "Größe Ã© 測定 🙂"), text(b"", "te"), matrix(0x806, U.shape, b"", *parts)
    run = matrix(2, (1, 1), b"run", struct.pack("<HHi", 5, 4, 16), element(1, names), *fields)
    heading = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM"
    (tmp_path / "a.mat").write_bytes(heading + text(b"title", "Ã© 25 °C 🙂") + run)
    with silenced():
        data = ms.load(tmp_path / "a.mat", k=1)
    assert data.polarization == "te"
    np.testing.assert_array_equal(data.u_inf, U)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("name", ["aº±", "Größe", "é", "5 €"])
def test_a_name_in_an_experiment_file_stays_as_it_was_typed(tmp_path, encoding, name):
    np.save(tmp_path / f"{name}.npy", U)
    (tmp_path / "rig.toml").write_text(f'k = 1\nsamples.file = "{name}.npy"\n', encoding)
    np.testing.assert_array_equal(ms.load(tmp_path / "rig.toml").u_inf, U)
