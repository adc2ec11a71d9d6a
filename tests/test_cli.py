import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import monoscat as ms

SCENE = (Path(__file__).parents[1] / "docs/example.toml").read_text()
IMAGE = "reconstruct data.npz --region -5e0 5 -.5E1 5. --pixels 32 --q-min 1 -o result.npz"
IMAGE += " --method monotonicity"


def test_from_scene_to_picture(cli, example, grid):
    Path("scene.toml").write_text(SCENE, encoding="utf-16", newline="\r\n")
    assert cli("simulate scene.toml -o data.npz")[0] == 0
    assert np.array_equal(np.load("data.npz")["u_inf"], example.u_inf)
    status, out, err = cli(f"{IMAGE} --plot result.png --vtk result.vti")
    assert (status, err) == (0, "")
    assert "native" in out
    assert "IoU" in out
    assert np.array_equal(
        np.load("result.npz")["image"], ms.reconstruct(example, grid, 1, "monotonicity").image
    )
    assert {path.name for path in Path().iterdir()} == {
        "scene.toml",
        "data.npz",
        "result.npz",
        "result.png",
        "result.vti",
    }


def test_a_file_for_each_frequency(cli):
    scene = [ms.Scatterer(ms.Disk(radius=1), 1)]
    series = [ms.simulate(scene, k, 16).with_noise(0.02, seed=k) for k in (1, 2)]
    for data, name in zip(series, ("low.npz", "high.npz"), strict=True):
        data.save(name)
    command = "reconstruct high.npz low.npz --region -2 2 -2 2 --q-min 1 --method refined -o "
    assert cli(command + "result.npz")[0] == 0
    expected = ms.reconstruct(series, ms.Grid((-2, 2, -2, 2)), 1, "refined")
    assert np.array_equal(np.load("result.npz")["image"], expected.image)
    status, _, err = cli(command + "low.npz")
    assert status == 2
    assert "it is the input" in err
    assert cli("check low.npz high.npz")[1].count("wave number") == 2


def test_media_and_balls_from_scene_files(cli):
    np.save("q.npy", [[0, 1, 0.5]])
    Path("a.toml").write_text(
        'k = 1\ndirections = 8\n[medium]\nregion = [0, 3, 0, 1]\ncontrast = "q.npy"'
    )
    Path("b.toml").write_text(
        'k = 1\ndirections = 26\n[[scatterer]]\nshape = "ball"\nradius = 1\ncontrast = -0.3'
    )
    assert cli("simulate a.toml -o a.npz")[0] == cli("simulate b.toml -o b.npz")[0] == 0
    medium = ms.Medium(ms.Grid((0, 3, 0, 1), (3, 1)), [[0, 1, 0.5]])
    assert np.array_equal(np.load("a.npz")["u_inf"], ms.simulate(medium, 1, 8).u_inf)
    assert (
        cli("reconstruct b.npz --region -2 2 -2 2 -2 2 --pixels 6 --q-min -3e-1 -o r.npz")[0] == 0
    )
    assert np.load("r.npz")["image"].shape == (len(np.load("r.npz")["z"]), 6, 6)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("k = 0.5", "k = 0", "wave number"),
        ("k = 0.5", 'k = "half"', "wave number"),
        ("k = 0.5", 'k = "0.5+0.1j"', "near field"),
        ("contrast = 2", 'contrast = "2-0.3j"', "time convention"),
        ("contrast = 2", 'contrast = "steel"', "conductor"),
        ("k = 0.5", 'k = 0.5\npolarization = "h"', "tm, te"),
        ("k = 0.5", "k = 0.5\nsources = {radius = 9, count = 4}", "needs [receivers]"),
        ("k = 0.5", "k = 0.5\nreceivers = {radius = 9, count = 4}", "relative_noise"),
        ("k = 0.5", "k = 0.5\nreceivers = {radius = 9}", "receivers: the key 'count'"),
        ("k = 0.5", "", "'k' is missing"),
        ("k = 0.5", "k = 0,5", "not valid TOML"),
        ("seed", "sead", "did you mean 'seed'"),
        ("center = [-2, 2]", "radius = 1", "scatterer 1: unknown key 'radius'"),
        ("contrast = 2", "contrast = -1", "scatterer 2: the contrast"),
        ('"kite"', '"cube"', "unknown shape"),
        ("[2.5, -2]", "[-1, 2]", "cross"),
        ("32", "100000000", "limit"),
    ],
)
def test_bad_scenes_leave_the_earlier_file(cli, old, new, cause):
    Path("scene.toml").write_text(SCENE.replace(old, new))
    Path("data.npz").write_text("earlier")
    status, _, err = cli("simulate scene.toml -o data.npz")
    assert status == 2
    assert cause in err
    assert Path("data.npz").read_text() == "earlier"
    assert len(list(Path().iterdir())) == 2


@pytest.mark.parametrize(
    ("extra", "expected", "cause"),
    [
        ("--plot nowhere/r.png", 2, "does not exist"),
        ("--plot r.bmp", 2, "picture format"),
        ("-o data.npz", 2, "it is the input"),
        ("--pixels 100000", 2, "limit"),
        ("--noise-level -1e-2", 2, "must not be negative"),
        ("--q-min nan", 2, "finite"),
        ("--frequency 4e9", 2, "--k"),
        ("--region 0 1 0", 2, "region"),
        ("--tolerance 1e-300", 1, "did not reach"),
    ],
)
def test_failures_have_their_status_and_write_nothing(cli, example, extra, expected, cause):
    example.save("data.npz")
    status, _, err = cli(f"{IMAGE} {extra}")
    assert status == expected
    assert cause in err
    assert [path.name for path in Path().iterdir()] == ["data.npz"]


def test_a_failed_plot_leaves_the_earlier_result(cli, example, monkeypatch):
    def fill_the_disk(figure, path, **_):
        Path(path).write_text("part")
        raise OSError(28, "No space left on device")

    example.save("data.npz")
    Path("result.npz").write_text("earlier")
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", fill_the_disk)
    assert cli(f"{IMAGE} --plot result.png")[0] == 2
    assert Path("result.npz").read_text() == "earlier"
    assert len(list(Path().iterdir())) == 2


@pytest.mark.parametrize("extra", ["--pixels 700", "--solver cvxpy"])
def test_long_work_shows_progress_and_stops_on_ctrl_c(example, tmp_path, extra):
    example.save(tmp_path / "data.npz")
    command = [sys.executable, "-m", "monoscat", *f"{IMAGE} {extra}".split()]
    with subprocess.Popen(
        command, cwd=tmp_path, stderr=subprocess.PIPE, text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:  # fmt: skip
        assert process.stderr.readline().endswith(" s)\n")
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().endswith("monoscat: interrupted\n")
    assert process.returncode == 130
    assert [path.name for path in tmp_path.iterdir()] == ["data.npz"]


def test_demo(cli):
    status, out, _ = cli("demo -o figures")
    assert status == 0
    assert len(list(Path("figures").glob("*.png"))) == 4
    refined = [float(line.split()[3]) for line in out.splitlines() if "refined" in line]
    assert len(refined) == 4
    assert min(refined) > 0.75
