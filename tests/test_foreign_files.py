"""Ordinary files from other programs load, or are refused for their true cause."""

import gzip
import io
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat
from scipy.sparse import eye_array

import monoscat as ms

U = np.random.default_rng(0).normal(size=(6, 6, 2)) @ [1, 1j]


@pytest.fixture
def read(tmp_path):
    def load(content, name="data.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return ms.load(tmp_path / name, **options)

    return load


def table(notes=("",), delimiter=",", step=60, header="obs,inc,re,im,note"):
    lines = [header.replace(",", delimiter)]
    for index, (j, i) in enumerate(np.ndindex(6, 6)):
        note = notes[index % len(notes)]
        if set(note) & {delimiter, '"', "\n"}:
            note = '"' + note.replace('"', '""') + '"'
        cells = [step * i, 60 * j, f"{U[i, j].real:.12f}", f"{U[i, j].imag:.12f}", note]
        lines.append(delimiter.join(map(str, cells)))
    return "\n".join(lines) + "\n"


NOTES = [
    "a; b; c; d; e; f; g",
    "one, two",
    "first\nsecond",
    '2" rod',
    "5 µm ±1",
    "# 3",
    "表示 ソ",
    "",
]


@settings(max_examples=60)
@given(
    st.lists(st.sampled_from(NOTES), min_size=1, max_size=4),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-16", "cp932", "gb18030", "cp1252"]),
)
def test_notes_do_not_change_the_samples(read, notes, delimiter, encoding):
    data = read(table(notes, delimiter).encode(encoding, "replace"), k=1)
    assert data.u_inf == pytest.approx(U, abs=1e-11)


def test_a_narrow_sector_has_the_unit_of_the_other_angle(read):
    data = read(table(step=1.25), k=1)
    assert data.observation_angles == pytest.approx(np.deg2rad(1.25 * np.arange(6)))


@pytest.mark.parametrize("rows", [20, 36])
def test_a_cut_number_is_not_taken_as_whole(read, rows):
    lines = table(header="obs,inc,re,im").replace(",\n", "\n").splitlines()[: rows + 1]
    assert np.isfinite(read("\n".join(lines), k=1).u_inf).sum() == rows
    with pytest.warns(ms.MonoscatWarning, match="unfinished"):
        assert np.isfinite(read("\n".join(lines)[:-9], k=1).u_inf).sum() == rows - 1


def test_octaves_text_format(read):
    rows = "".join(" " + " ".join(f"({z.real},{z.imag})" for z in row) + "\n" for row in U)
    text = (
        "# Created by Octave\n# name: c\n# type: cell\n# rows: 1\n# columns: 1\n"
        "# name: <cell-element>\n# type: scalar\n7\n\n\n"
        "# name: run\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 2\n"
        "# name: k\n# type: scalar\n1.5\n\n\n"
        f"# name: E\n# type: complex matrix\n# rows: 6\n# columns: 6\n{rows}\n\n"
    )
    data = read(text, "data.mat")
    assert (data.k, data.u_inf.tolist()) == (1.5, U.tolist())
    with pytest.raises(ms.InputError, match="truncated"):
        read(text[:-200], "data.mat")


def test_plain_hdf5_keeps_its_order_and_has_attributes(tmp_path):
    with h5py.File(tmp_path / "data.h5", "w") as file:
        file["run/field"], file["run/operator"] = U, "somebody"
        file["run"].attrs["k"] = 1.5
    data = ms.load(tmp_path / "data.h5")
    assert (data.k, data.u_inf.tolist()) == (1.5, U.tolist())


def test_other_variables_do_not_hide_the_samples_or_the_wave_number(tmp_path):
    others = {"c": np.array([1, "a"], object), "s": eye_array(3).tocsc(), "who": "x"}
    savemat(tmp_path / "data.mat", {**others, "samples": U, "setup": {"k": 1.5}})
    data = ms.load(tmp_path / "data.mat", variable="samples")
    assert (data.k, data.u_inf.tolist()) == (1.5, U.tolist())
    assert "setup.k" in ms.check(data).notes[0]


def test_a_workspace_with_a_matlab_object(shared):
    assert np.isfinite(ms.load(shared / "inputs/with_string.mat").u_inf).all()


def zipped(name):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        file.writestr(name, table())
    return archive.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped("a.csv"), "zip archive of a.csv"),
        (zipped("[Content_Types].xml"), "spreadsheet"),
        (gzip.compress(b"1+2j", mtime=0), "gzip"),
        (b"Octave-1-L\0\1\0\0\0u", "save -v7"),
        (b"x,y,E\n0,1,1+2j\n1,0,2+1j\n1,1,3j\n", "a column of complex numbers"),
    ],
    ids=["zip", "xlsx", "gzip", "octave", "points"],
)
def test_a_whole_file_is_not_called_damaged(read, content, cause):
    with pytest.raises(ms.InputError, match=cause) as caught:
        read(content, k=1)
    assert "damaged" not in str(caught.value).partition("data.csv")[2]


def test_the_matlab_reader_finds_libraries_where_its_parent_does(tmp_path):
    savemat(tmp_path / "data.mat", {"u_inf": U, "k": 1.5})
    venv.create(tmp_path / "bare")
    places = [str(Path(ms.__file__).parents[1]), sysconfig.get_path("platlib"), *sys.path]
    code = f"import sys; sys.path += {places}; import monoscat; print(monoscat.load('data.mat').k)"
    run = subprocess.run(
        [tmp_path / "bare/bin/python", "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.stdout == "1.5\n", run.stderr
