"""The projection on Herglotz densities."""

import numpy as np
import pytest

import monoscat as ms
from references import error, pixel_matrices


@pytest.mark.parametrize(
    ("grid", "directions"),
    [
        (ms.Grid((1, 4, -2, 0), (6, 5)), ms.Directions.circle(50)),
        (ms.Grid((0, 2, -1, 1, -1, 0), 3), ms.Directions.sphere(74)),
    ],
)
def test_the_matrices_are_projected_on_the_strongest_densities(grid, directions):
    plan = ms.Plan(1.3, directions, grid, modes=9)
    densities, whole = plan.densities, pixel_matrices(1.3, directions, grid)
    assert error(densities.conj().T @ densities, np.eye(9)) < 1e-13
    matrices = plan.pixel_matrices()
    assert error(matrices, densities.conj().T @ whole @ densities) < 1e-3
    strengths = np.linalg.eigvalsh(whole.sum(axis=0))[:-10:-1]
    assert error(matrices.sum(axis=0), np.diag(strengths)) < 1e-5

    image = np.random.default_rng(0).random(grid.shape)
    linearized = np.tensordot(image.ravel(), matrices, 1)
    assert error(plan.apply(image), linearized) < 1e-12
    assert (
        error(plan.adjoint(linearized).ravel(), np.einsum("mij,ji", matrices, linearized).real)
        < 1e-12
    )
    largest = np.linalg.eigvals(np.linalg.inv(linearized + 0.1 * np.eye(9)) @ matrices).real
    assert error(ms.bounds(plan, linearized, 0.1).ravel(), 1 / largest.max(axis=1)) < 1e-10


@pytest.mark.parametrize("method", ["monotonicity", "bounds", "tikhonov", "factorization"])
def test_all_modes_change_nothing(small, method):
    data, grid = small
    plain, turned = (ms.reconstruct(data, grid, 1, method, modes=modes) for modes in (None, 12))
    assert error(turned.image, plain.image) < (1e-3 if plain.gap else 1e-8)
    assert (plain.modes, turned.modes) == (None, 12)


def test_many_directions_keep_the_image(example, grid):
    expected = ms.reconstruct(example, grid, 1, "monotonicity")
    data = ms.simulate(ms.example_scene(), 0.5, 512).with_noise(0.01)
    result = ms.reconstruct(ms.FarField(data.u_inf, 0.5), grid, 1, modes="auto")
    assert result.modes < 20
    assert result.iou(data.scene) > expected.iou() - 0.05
    assert result.misfit == pytest.approx(expected.misfit, rel=0.1)
    assert result.noise_level == pytest.approx(0.01, rel=0.1)


def test_mistakes_still_show_with_modes(grid):
    data = ms.simulate(ms.example_scene(), 0.5, 128).with_noise(0.01)
    far = ms.simulate(ms.Scatterer(ms.Disk((25, 0), 1), 1), 0.5, 128).with_noise(0.001)
    for wrong, code in (
        (ms.FarField(data.u_inf.conj(), 0.5), "convention_corrected"),
        (ms.FarField(data.u_inf, 0.5, noise_level=1e-4), "noise_level_contradicted"),
        (far, "outside_region"),
    ):
        with pytest.warns(ms.MonoscatWarning):
            result = ms.reconstruct(wrong, grid, 1, modes="auto")
        assert result.doubts[0].code == code


def test_modes_with_a_known_object_and_in_space():
    known = [ms.Scatterer(ms.Disk(radius=0.8), 1)]
    data = ms.simulate([*known, ms.Scatterer(ms.Disk((0.3, 0.2), 0.2), 1.5)], 6, 96)
    result = ms.reconstruct(
        data.with_noise(0.1), ms.Grid((-1, 1, -1, 1), 20), 0.5, known=known, modes="auto"
    )
    assert result.modes < 35
    assert result.iou() > 0.7

    data = ms.simulate(ms.Scatterer(ms.Ball((0.2, 0, 0)), 1), 0.8, 434).with_noise(0.005)
    result = ms.reconstruct(data, ms.Grid((-2, 2) * 3, 8), 1, modes="auto")
    assert result.modes < 40
    assert result.iou() > 0.6


@pytest.mark.filterwarnings("ignore:cvxpy's solver")
def test_modes_let_cvxpy_take_many_directions_and_are_suggested(small):
    data, grid = ms.simulate(small[0].scene, 0.8, 96).with_noise(0.01), small[1]
    with pytest.raises(ms.InputError, match="--modes"):
        ms.reconstruct(data, grid, 1, solver="cvxpy")
    native, other = (
        ms.reconstruct(data, grid, 1, solver=name, modes="auto") for name in ("native", "cvxpy")
    )
    assert other.objective == pytest.approx(native.objective, rel=1e-3)
    assert native.notes == ()
    assert "--modes auto" in ms.reconstruct(data, grid, 1, "monotonicity").notes[0]
    assert ms.reconstruct(*small, 1, "monotonicity").notes == ()


def test_bad_counts(small, example, grid, cli):
    for modes in 0, -1, 13, 2.5, "all", True:
        with pytest.raises(ms.InputError, match="modes"):
            ms.reconstruct(*small, 1, modes=modes)
    with pytest.warns(ms.MonoscatWarning, match="too few modes") as caught:
        ms.reconstruct(example, grid, 1, modes=3)
    assert len(caught) == 1
    with pytest.warns(ms.MonoscatWarning, match="modes was ignored"):
        ms.reconstruct(example, grid, 1, "refined", modes="auto")
    example.save("data.npz")
    command = "reconstruct data.npz --region -5 5 -5 5 --q-min 1 -o result.npz --modes"
    assert cli(f"{command} many")[0] == 2
    assert cli(f"{command} 14")[0] == 0
    assert ms.load_result("result.npz").modes == 14


@pytest.mark.filterwarnings("ignore:too few modes")
@pytest.mark.parametrize("modes", [1, 2, 3])
def test_so_few_modes_that_an_image_fits_them_exactly(example, grid, modes):
    program = ms.convex_program(example, grid, 1, modes=modes)
    assert program.solve().objective < 1e-12 * np.linalg.norm(program.linearized)
