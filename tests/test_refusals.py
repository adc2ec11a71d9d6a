"""Mistaken arguments and outputs are refused early, by their cause, and lose no file."""

import itertools
import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import monoscat as ms
from monoscat._read import table

DISK = [ms.Scatterer(ms.Disk((0, 0), 0.5), 0.5)]
GRID, RING = ms.Grid((-1, 1, -1, 1), 4), 3 * ms.Directions.circle(8).vectors
NEAR = ms.simulate(DISK, 1, receivers=RING, sources=RING)
MATRIX = np.eye(8)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ms.Plan(1, 8, (-1, 1, -1, 1)), "must be a Grid, got tuple"),
        (lambda: ms.contrast_image(DISK, (-1, 1, -1, 1)), "must be a Grid"),
        (lambda: ms.linearize(NEAR), "monoscat.complete"),
        (lambda: ms.linearize(MATRIX), "expected a FarField"),
        (lambda: ms.factorization(ms.Plan(1, 8, GRID), NEAR), "monoscat.complete"),
        (lambda: ms.VolumeSolution(DISK[0], 1), "must be a Medium, got Scatterer"),
        (lambda: ms.bounds(GRID, MATRIX, 0.1), "must be a Plan"),
        (lambda: ms.bound_diagnostics(GRID, MATRIX, 0.1, 1), "must be a Plan"),
        (lambda: ms.tikhonov(GRID, MATRIX, 1), "must be a Plan"),
        (lambda: ms.ConvexProgram(GRID, MATRIX, np.ones((4, 4)), 1), "must be a Plan"),
        (lambda: ms.CvxpyModel(GRID), "must be a ConvexProgram"),
        (lambda: ms.FarField(MATRIX, 1, directions=8), "must be a Directions"),
        (lambda: ms.plot_results(NEAR), "a list of results"),
        (lambda: ms.plot_study("table.csv"), "list of rows"),
        (lambda: ms.total_field(DISK, 1, [[1e200, 0]]), "past the limit"),
        (lambda: ms.simulate(DISK, 1, receivers=1e200 * RING, sources=RING), "past the limit"),
    ],
)
def test_a_mistaken_argument_is_named(call, cause):
    with pytest.raises(ms.InputError, match=cause):
        call()


SCENE = 'k = 1\ndirections = 8\n[medium]\nregion = [-1, 1, -1, 1]\ncontrast = "q.npy"\n'
STUDY = 'region = [-1, 1, -1, 1]\npixels = 4\nq_min = 0.1\n[[scene]]\nfile = "scene.toml"\n'


@pytest.fixture
def files(cli):
    np.save("q.npy", np.full((4, 4), 0.1))
    Path("scene.toml").write_text(SCENE)
    Path("study.toml").write_text(STUDY)
    ms.simulate(DISK, 1, 8).save("data.npz")
    Path("link.npz").hardlink_to("data.npz")
    return {path: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("simulate scene.toml -o q.npy", "it is the input"),
        ("study study.toml -o q.npy", "it is the input"),
        ("study study.toml -o scene.toml", "it is the input"),
        ("reconstruct data.npz --q-min 1 -o link.npz", "it is the input"),
        ("simulate scene.toml -o x.mat", "name it .npz"),
        ("reconstruct data.npz --q-min 1 -o x.mat", "name it .npz"),
        ("reconstruct data.npz --q-min 1 -o x.PNG", "name it .npz"),
        ("study study.toml -o x.npz", "name it .csv"),
    ],
)
def test_a_mistaken_output_changes_no_file(cli, files, command, cause):
    status, _, errors = cli(command)
    assert (status, cause in errors) == (2, True)
    assert files == {path: path.read_bytes() for path in Path().iterdir()}


def test_a_study_replaces_only_its_own_plot(files):
    ms.check(ms.load("data.npz")).plot("r.png")
    other = Path("r.png").read_bytes()
    for _ in range(2):
        with ThreadPoolExecutor(1) as executor:
            ms.study("study.toml", "r.csv", executor=executor)
    assert sorted(map(str, Path().glob("*.png"))) == ["r-2.png", "r.png"]
    assert Path("r.png").read_bytes() == other


@pytest.mark.parametrize("row", ["1,2,3,4", "1 + 2i 3 - 4i 5 6", "1,5;2,5;3;4"])
def test_a_table_past_the_limit_is_refused_before_it_is_cut_up(tmp_path, monkeypatch, row):
    monkeypatch.setattr(table, "_MOST_CELLS", 400)
    (tmp_path / "a.csv").write_text("# note\nobs,inc,re,im\n" + f"{row}\n\n" * 100)
    assert table.read_table((tmp_path / "a.csv").read_text()).values.shape == (100, 4)
    monkeypatch.setattr(table, "split_lines", None)
    (tmp_path / "a.csv").write_text(f"{row}\n" * 101)
    with pytest.raises(ms.InputError, match="101 rows of up to 4 cells"):
        ms.load(tmp_path / "a.csv")


@pytest.mark.parametrize("q_min", [0.001, -0.0125, 0.03, 1, 1234, -1234])
def test_the_label_of_the_colour_bar_is_whole(small, tmp_path, q_min):
    result = ms.reconstruct(*small, 1, "monotonicity")
    figure = replace(result, image=q_min * result.image, q_min=q_min).plot(tmp_path / "a.png")
    label = figure.axes[0].child_axes[0].yaxis.label
    figure.draw_without_rendering()
    assert label.get_window_extent().x1 <= figure.bbox.x1


def many_directions():
    return ms.FarField(np.random.default_rng(0).normal(size=(1024, 1024, 2)) @ [1, 1j], 0.5)


def test_too_many_directions_are_refused_before_the_data_are_examined():
    # Examining this noise would raise a warning first.
    with pytest.raises(ms.InputError, match=r"past the limit.*--modes"):
        ms.reconstruct(many_directions(), ms.Grid((-5, 5, -5, 5)), 1, "monotonicity")


def test_a_long_linearization_heeds_signals():
    data, calls = many_directions(), itertools.count(1)

    def interrupt(*_):
        # Signals that wait for the end of the call are handled as one.
        if next(calls) == 3:
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
    try:
        with pytest.raises(KeyboardInterrupt):
            ms.linearize(data, "phase")
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
