import contextlib
import io
import zipfile

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import monoscat as ms
import references as ref

U = np.random.default_rng(0).normal(size=(6, 6, 2)) @ [1, 1j]


def matrix_text(cell="{0.real:.17g}{0.imag:+.17g}i", delimiter=",", matrix=U):
    return "\n".join(delimiter.join(cell.format(value) for value in row) for row in matrix) + "\n"


def long_text(header, unit=180 / np.pi, polar=None, delimiter=",", count=6):
    lines = [header]
    for j, i in np.ndindex(count, count):
        value = U[i % 6, j % 6]
        parts = (value.real, value.imag) if polar is None else (abs(value), polar * np.angle(value))
        angles = [f"{unit * index * np.pi / 3:.5g}" for index in (j, i)]
        lines.append(delimiter.join(angles + [f"{part:.17g}" for part in parts]))
    return "\n".join(lines) + "\n"


def german(text):
    return text.replace(",", ";").replace(".", ",")


def save_v73(path, **variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            stored = np.atleast_2d(value).T
            if np.iscomplexobj(stored):
                stored = np.rec.fromarrays([stored.real, stored.imag], names="real,imag")
            file[name] = stored
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


@pytest.fixture
def read(tmp_path):
    def load(content, name="data.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return ms.load(tmp_path / name, **{"k": 1, **options})

    return load


def assert_is_u(data):
    assert data.is_complete
    np.testing.assert_allclose(data.u_inf, U, rtol=1e-14)
    np.testing.assert_allclose(data.directions.vectors, ref.on_circle(1, ref.circle(6)), atol=1e-14)


TEXTS = [
    matrix_text(),
    matrix_text(delimiter="\t"),
    matrix_text("{0.real:.17g} + {0.imag:.17g}i", "   ").replace("+ -", "- "),
    matrix_text(" ({0.real:.17e}{0.imag:+.17e}j)", " "),
    matrix_text('"{0.real:.17E}{0.imag:+.17E}J"', ", "),
    german(matrix_text()),
    matrix_text(delimiter=" ").replace(".", ","),
    long_text("incident_angle,observation_angle,real,imag"),
    long_text("inc,obs,re,im").replace("\n", ",note of five words here\n", 3).replace("\n", ",\n"),
    long_text("# theta_inc theta_obs Re Im", 1, delimiter=" "),
    long_text("Source (deg),RECEIVER (deg),Magnitude,Phase (rad)", polar=1),
    long_text("tx\trx\tabs(u)\targ(u)", polar=180 / np.pi, delimiter="\t"),
    long_text("incidence,observation,amplitude,phase\nrad,rad,,deg", 1, 180 / np.pi),
]
FULL_TURNS = [
    matrix_text(matrix=np.pad(U, (0, 1), "wrap")),
    german(long_text("inc [\u00b0],obs [\u00b0],Re(u_inf),Im(u_inf)", count=7)),
]


@pytest.mark.parametrize("text", TEXTS + FULL_TURNS, ids=range(len(TEXTS + FULL_TURNS)))
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_text_reads_the_same_however_it_was_saved(read, text, encoding):
    dressed = f"Messung M\u00e4rz, run 3\n2026-03-01\n\n{text}\n;;;\n".replace("\n", "\r\n\r\n")
    for content in (text, dressed):
        told = pytest.warns(ms.MonoscatWarning, match="dropped")
        with told if text in FULL_TURNS else contextlib.nullcontext():
            assert_is_u(read(content.encode(encoding)))


def test_absent_rows_and_empty_cells_are_missing_samples(read):
    lines = long_text("inc,obs,re,im").splitlines()
    lines[2] = "0,60,,"
    data = read("\n".join(lines[:9] + lines[10:]))
    assert np.argwhere(np.isnan(data.u_inf)).tolist() == [[1, 0], [2, 1]]


@pytest.mark.parametrize(
    ("text", "cause", "cure"),
    [
        (
            long_text("a,b,c,d"),
            "--columns",
            {"columns": ["incidence", "observation", "real", "imag"]},
        ),
        (
            long_text("angle,angle,re,im"),
            "--columns",
            {"columns": ["incidence", "observation", "real", "imag"]},
        ),
        (long_text("inc,obs,re,im", 3 / np.pi), "--angle-unit", None),
        (long_text("inc,obs,mag,phase", polar=0.3), "--phase-unit", None),
        (long_text("inc,obs,re,im") + "0,0,5,5\n", "lines 2 and 38", None),
        (matrix_text() + "total,1\n", "line 7", None),
        (long_text("inc,obs,re,im").replace("0,0,", "0,0,ca. ", 1), "line 2", None),
        ("inc obs re im\n0 0 1 (2)\n0 180 1 2\n", "line 2", None),
        (matrix_text().rpartition("i,")[0] + "i,0.1", "line 6", None),
        (german(matrix_text()).replace(",", ".", 1), "decimal mark", None),
        (
            ",0,1,2,3,4,5\n"
            + "".join(f"{i},{row}\n" for i, row in enumerate(matrix_text().split())),
            "labels",
            None,
        ),
        (matrix_text(matrix=U[:5]), "wrong shape", None),
        (matrix_text("{0.real}"), "neither complex", None),
        ("hello\n", "no rows of numbers", None),
        ("", "empty", None),
    ],
    ids=range(15),
)
def test_ambiguous_text_names_the_cause(read, text, cause, cure):
    with pytest.raises(ms.InputError, match=cause):
        read(text)
    if cure:
        assert_is_u(read(text, **cure))


@pytest.mark.parametrize("save", [lambda path, **variables: savemat(path, variables), save_v73])
def test_matlab_files(tmp_path, save):
    path = tmp_path / "data.mat"
    save(path, Far=U, K=2.0, mask=np.ones((6, 6)))
    assert_is_u(ms.load(path))
    assert ms.load(path).k == 2
    with pytest.raises(ms.InputError, match="but --k says"):
        ms.load(path, k=3)
    save(path, first=U.T, second=U)
    with pytest.raises(ms.InputError, match=r"first, second.*--variable"):
        ms.load(path, k=1)
    with pytest.raises(ms.InputError, match="--k"):
        ms.load(path, variable="second")
    assert_is_u(ms.load(path, k=1, variable="SECOND"))
    save(path, u=U, theta=ref.circle(6) - np.pi)
    with pytest.warns(ms.MonoscatWarning, match="'theta' was ignored"):
        ms.load(path, k=1)


def test_matlab_structs_and_angles_in_degrees(tmp_path):
    degrees = np.arange(0, 360, 60)
    record = {
        "F": np.roll(U, 3, axis=0),
        "k": 1,
        "observation_angles": degrees - 180,
        "incident_angles": degrees,
    }
    savemat(tmp_path / "data.mat", {"run": record})
    with pytest.raises(ms.InputError, match="--angle-unit"):
        ms.load(tmp_path / "data.mat")
    assert_is_u(ms.load(tmp_path / "data.mat", angle_unit="degrees"))


class Bomb:
    def __reduce__(self):
        return pytest.fail, ("a pickle was loaded",)


def test_nothing_is_unpickled_and_unknown_keys_are_ignored(tmp_path):
    bomb = np.array([Bomb()], dtype=object)
    np.savez(tmp_path / "extra.npz", u_inf=U, k=1, notes=bomb)
    assert_is_u(ms.load(tmp_path / "extra.npz"))
    np.savez(tmp_path / "bomb.npz", u_inf=bomb, k=1)
    np.save(tmp_path / "bomb.npy", bomb)
    for name in ("bomb.npz", "bomb.npy"):
        with pytest.raises(ms.InputError, match="pickled"):
            ms.load(tmp_path / name, k=1)


def test_huge_and_newer_files_are_refused(tmp_path):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<c16", "fortran_order": False, "shape": (10**6, 10**6)}
    )
    with zipfile.ZipFile(tmp_path / "huge.npz", "w") as archive:
        archive.writestr("u_inf.npy", header.getvalue())
    with pytest.raises(ms.InputError, match="limit"):
        ms.load(tmp_path / "huge.npz")
    np.savez(tmp_path / "new.npz", u_inf=U, k=1, format_version=4)
    with pytest.raises(ms.InputError, match="upgrade"):
        ms.load(tmp_path / "new.npz")


@pytest.mark.parametrize(
    "scene",
    [
        ms.example_scene(),
        [ms.Scatterer(ms.Ball((1, 0, 0)), 1)],
        ms.Medium(ms.Grid((0, 1, 0, 2), (2, 1)), [[1, 2]]),
    ],
)
def test_simulated_data_survive_their_file(tmp_path, scene):
    data = ms.simulate(scene, 0.7, 14).with_noise(0.02)
    data.save(tmp_path / "data")
    loaded, grid = ms.load(tmp_path / "data"), ms.Grid((-3, 3) * data.dimension, 9)
    assert np.array_equal(loaded.u_inf, data.u_inf)
    assert np.array_equal(loaded.directions.vectors, data.directions.vectors)
    assert (loaded.k, loaded.noise_level) == (0.7, 0.02)
    assert np.array_equal(ms.contrast_image(loaded.scene, grid), ms.contrast_image(scene, grid))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    np.savez(folder / "a.npz", u_inf=U, k=1, noise_level=0.5)
    np.save(folder / "a.npy", U)
    savemat(folder / "plain.mat", {"u": U})
    savemat(folder / "zipped.mat", {"u": U}, do_compression=True)
    save_v73(folder / "hdf5.mat", u=U)
    (folder / "matrix.txt").write_text(matrix_text())
    (folder / "long.csv").write_text(long_text("inc,obs,re,im"))
    return {path.name: path.read_bytes() for path in sorted(folder.iterdir())}


@settings(max_examples=60)
@given(st.data())
def test_truncated_files_are_refused_or_right(read, files, choices):
    name = choices.draw(st.sampled_from([name for name in files if name != "long.csv"]))
    cut = choices.draw(st.integers(0, len(files[name]) - 1))
    with contextlib.suppress(ms.InputError):
        assert_is_u(read(files[name][:cut], name))


@settings(max_examples=80)
@given(st.data())
def test_damage_gives_an_input_error_or_data_and_never_passes_a_checksum(read, files, choices):
    name = choices.draw(st.sampled_from(list(files)))
    content = bytearray(files[name])
    for _ in range(choices.draw(st.integers(1, 3))):
        content[choices.draw(st.integers(0, len(content) - 1))] = choices.draw(st.integers(0, 255))
    with contextlib.suppress(ms.InputError):
        data = read(bytes(content), name)
        assert not np.isinf(data.u_inf).any()
        if name in ("a.npz", "zipped.mat"):
            assert_is_u(data)


def test_a_mat_file_that_crashes_its_reader_is_an_input_error(read, files):
    content = bytearray(files["plain.mat"])
    content[176] = 200  # The type of the real part.
    with pytest.raises(ms.InputError, match="damaged"):
        read(bytes(content), "plain.mat")
