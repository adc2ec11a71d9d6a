"""The commands. Exit status 0 on success, 1 on a solver failure, 2 on bad input."""

import os
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numpy as np

from .._base import _core
from .._base.arguments import one_of, positive_number, whole_number
from .._base.doubts import MonoscatWarning
from .._base.errors import InputError, SolverError, UnplacedError
from .._files.output import replacing, require_apart, require_suffix
from .._files.scene import load_object, load_scene, scene_files
from .._files.tiff import TIFF_SUFFIXES, tiff_library
from .._files.vtk import VTK_SUFFIXES
from .._model.band import save_band
from .._model.data import Data, FarField
from .._model.result import INDICATOR_METHODS, Result, load_result, require_model
from .._model.scores import has_contrast
from .._model.sinogram import Sinogram
from .._plot.figures import figure_format
from .._plot.outlines import sure_and_possible
from .._plot.quantities import frequency_text, noise_share, quantities_of
from .._read.experiment import is_experiment
from .._read.guide import experiment_guide
from .._read.load import load_series
from .._read.options import LoadOptions
from .._read.variables import BARE_NOTE
from .._scene.geometry import Grid
from .._solve.band import simulate_band
from .._solve.check import check, plot_reports
from .._solve.reconstruct import LINEAR_ARGUMENTS, method_for, reconstruct
from .._solve.simulate import simulate
from .._study.demo import demo
from .._study.results import default_results
from .._study.run import default_plot, study
from .arguments import build_parser


def _require_output(output: str | None, *formats: str) -> None:
    if output == "":
        raise InputError("the output needs a name")
    if output:
        require_suffix(output, *formats)


def _print_guide(path: str) -> None:
    # Whatever keeps it from being written would only hide the first cause.
    with suppress(InputError):
        if not is_experiment(path):
            print(experiment_guide(path))


def _load(arguments: Namespace, paths: Sequence[str], *outputs: str | None) -> list[Data]:
    # A flag that was not given must not replace a key of an experiment file.
    options: Any = {
        key: value
        for key in LoadOptions.__annotations__
        if (value := getattr(arguments, key)) is not None
        and (value is not False or key in ("conjugate", "equal_density"))
    }
    series: list[Data] = []
    for path in paths:
        try:
            series += load_series(path, arguments.frequency, **options)
        except UnplacedError as error:
            if arguments.command == "check":
                _print_guide(path)
            elif not is_experiment(path):
                raise InputError(
                    f"{error}. For an experiment file to fill in, run monoscat check on it"
                ) from error
            raise
    require_apart([file for data in series for file in data._files], *outputs)
    return series


def _demo(arguments: Namespace) -> None:
    demo(arguments.output, progress=not arguments.quiet)


def _simulate(arguments: Namespace) -> None:
    file = load_scene(arguments.scene)
    require_apart(scene_files(arguments.scene), arguments.output)
    _require_output(arguments.output, "npz")
    options: Any = {
        name: getattr(file, name)
        for name in ("receivers", "sources", "polarization", "tolerance", "rig_errors")
    }
    options |= {"directions": file.directions, "progress": not arguments.quiet}
    if file.frequency:
        series = simulate_band(file.scene, file.frequency, file.host, **options)
    else:
        series = [simulate(file.scene, file.k, **options)]
    for number, data in enumerate(series):
        seed = (file.seed + number) % 2**64
        far = data.with_noise(file.noise_level, seed) if isinstance(data, FarField) else data
        series[number] = far.with_relative_noise(file.relative_noise, seed)
    if len(series) > 1:
        save_band(series, arguments.output)
    else:
        series[0].save(arguments.output)
    size, noise = f"{len(data._receivers)} receivers x {len(data._sources)} sources", ""
    if isinstance(data, FarField):
        size, noise = f"{len(data.u_inf)} directions", f", noise level {file.noise_level:g}"
    if file.relative_noise or not noise:
        noise += f", relative noise {file.relative_noise:g}"
    tones = ", ".join(map(frequency_text, file.frequency)) or f"k = {file.k:g}"
    print(f"wrote {arguments.output}: {size} at {tones}{noise}")


def _check(arguments: Namespace) -> None:
    if arguments.plot is not None:
        figure_format(arguments.plot)
    grid = Grid(arguments.region) if arguments.region else None
    series = _load(arguments, [arguments.data, *arguments.more], arguments.plot)
    reports = check(series, grid, sign=arguments.q_min, progress=not arguments.quiet)
    print(*reports, sep="\n\n")
    for data, report in zip(series, reports, strict=True):
        if BARE_NOTE in report.notes and any("near field" in text for text in report.warnings):
            print()
            _print_guide(str(data._files[0]))
    if arguments.plot:
        plot_reports(reports, arguments.plot)


def _summary(result: Result) -> str:
    rows: dict[str, object] = {
        "method": result.method,
        "region": " ".join(f"{edge:.4g}" for edge in result.grid.region),
        "noise": noise_share(result.relative_noise),
        "noise level": None
        if result.method == "refined"
        else f"{result.noise_level:.3g}" + " (estimated)" * result.noise_estimated,
        "material": result.candidates[0].material if result.candidates else None,
        "modes": result.modes,
        "far-field fit misfit": result.completion_misfit,
        "solver": result.solver
        and f"{result.solver}, {result.status}, {result.iterations} iterations",
        "objective": result.objective and f"{result.objective:.7g}",
        "relative gap": result.gap,
        "misfit": result.misfit,
        "misfit of the noise": result.expected_misfit,
        "error of the model": result.model_error,
        "support": f"{result.support.sum()} of {result.support.size} pixels",
        "threshold of |q|": result.support_threshold if result.q_min_estimated else None,
        "polarization": result.polarization,
    }
    if (probability := result.support_probability) is not None:
        sure, possible = (mask.sum() for mask in sure_and_possible(probability))
        rows["support"] = f"{rows['support']}; {sure} are sure, and {possible} possible"
        rows["error bound"] = f"{result.error_bound:.2g}, which holds nine times in ten"
    for each in quantities_of(result):
        if (inside := each.values[result.support & np.isfinite(each.values)]).size:
            place = f"at {frequency_text(each.frequency)}" if each.frequency else ""
            ends = dict.fromkeys(f"{value:.4g}" for value in (inside.min(), inside.max()))
            span = f"{' to '.join(ends)} {each.unit} {place}"
            rows[each.name] = " ".join(span.split())
            if each.std is not None:
                typical = np.median(each.std[result.support & np.isfinite(each.values)])
                rows[f"{each.name} std"] = f"{typical:.2g} {each.unit}".strip() + " (median)"
    if result.absorption is not None and not result.frequency:
        rows["absorption"] = (
            f"Im q from {result.absorption.min():.3g} to {result.absorption.max():.3g}"
        )
    if result.conducting is not None:
        rows["metal"] = f"{result.conducting.sum()} pixels"
    if result.scene is not None and result._truth(None).any():
        rows["IoU"] = result.iou()
        if result.method not in INDICATOR_METHODS and has_contrast(result._truth(None)):
            rows["relative error"] = result.relative_error()
    if result.factors:
        rows["fitted factor"] = ", ".join(f"{factor:.4g}" for factor in result.factors)
    lines = [
        f"{name:<23}{value:{'.3g' if isinstance(value, float) else ''}}"
        for name, value in rows.items()
        if value is not None
    ]
    return "\n".join(lines + [f"note: {text}" for text in result.notes])


def _pixels(arguments: Namespace) -> Any:
    return arguments.pixels[0] if len(arguments.pixels or ()) == 1 else arguments.pixels


def _reconstruct(arguments: Namespace) -> None:
    arguments.method = method_for(arguments.method, arguments.q_min, vars(arguments))
    pictures = arguments.plot, arguments.plot_fit, arguments.plot_antennas
    outputs = arguments.output, *pictures, arguments.vtk
    paths = [arguments.data, *arguments.more]
    require_apart(paths, *outputs)
    for picture in filter(None, pictures):
        figure_format(picture)
    if arguments.plot_fit:
        require_model(arguments.method)
    if arguments.candidates and arguments.method != "refined":
        raise InputError(f"only the method 'refined' has candidates, not '{arguments.method}'")
    if arguments.vtk:
        one_of(Path(arguments.vtk).suffix.lower(), "VTK suffix", VTK_SUFFIXES)
    pixels, grid = _pixels(arguments), None
    if arguments.region:
        grid, pixels = Grid(arguments.region, pixels), None
    names = (
        "q_min",
        "method",
        *LINEAR_ARGUMENTS,
        "q_max",
        "both_signs",
        "absorbing",
        "time_limit",
        "magnitude_only",
        "uncertainty",
        "seed",
    )
    options = {name: getattr(arguments, name) for name in names}
    series = _load(arguments, paths, *outputs)
    if (
        grid
        and not arguments.pixels
        and arguments.method == "refined"
        and isinstance(series[0], Sinogram)
    ):
        grid = series[0]._default_grid(grid.region)
    if arguments.plot_antennas and not series[0]._standards.fits_antennas:
        raise InputError("--plot-antennas needs the calibration 'antennas'")
    if arguments.start is not None:
        require_apart([arguments.start], *outputs)
        options["start"] = load_result(arguments.start)
    if arguments.known is not None and Path(arguments.known).suffix.lower() == ".npz":
        require_apart([arguments.known], *outputs)
        options["known"] = load_result(arguments.known)
    elif arguments.known is not None:
        options["known"] = load_object(arguments.known, any(data.k.imag for data in series))
        require_apart(scene_files(arguments.known), *outputs)
    if arguments.baseline:
        # A given level is that of the difference, so it must not count twice.
        level = None if arguments.noise_level is None else 0
        options["baseline"] = _load(
            Namespace(**vars(arguments) | {"noise_level": level, "frame": None}),
            arguments.baseline,
            *outputs,
        )
    _require_output(arguments.output, "npz", "vti", "vtk", "tif", "tiff")
    if Path(arguments.output).suffix.lower() in TIFF_SUFFIXES:
        tiff_library()
    result = reconstruct(series, grid, pixels=pixels, progress=not arguments.quiet, **options)
    # No output replaces an earlier file until all of them are written.
    with ExitStack() as stack:
        for path, write in (
            (arguments.output, result.save),
            (arguments.vtk, result.save),
            (arguments.plot, result.plot),
            (arguments.plot_fit, result.plot_fit),
            (arguments.plot_antennas, result.plot_antennas),
        ):
            if path:
                write(stack.enter_context(replacing(path)))
    print(_summary(result))
    if arguments.candidates:
        print(f"\n{result.candidates}")


def _study(arguments: Namespace) -> None:
    require_apart([arguments.study], arguments.output, arguments.plot)
    names = "plot", "scheduler", "workers", "region", "results", "volume", "slice_spacing"
    options = {name: getattr(arguments, name) for name in names} | {"pixels": _pixels(arguments)}
    rows = study(arguments.study, arguments.output, progress=not arguments.quiet, **options)
    finished = sum(row.status == "ok" for row in rows)
    print(f"wrote {arguments.output}: {finished} of {len(rows)} cases finished")
    print(f"wrote {arguments.plot or default_plot(arguments.output)}")
    if not finished:
        raise SolverError("every case failed")
    if (folder := Path(arguments.results or default_results(arguments.output))).is_dir():
        print(f"the results are in {folder}")
    if arguments.volume:
        print(f"wrote {arguments.volume}")


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    commands = {
        "demo": _demo,
        "simulate": _simulate,
        "check": _check,
        "reconstruct": _reconstruct,
        "study": _study,
    }
    with warnings.catch_warnings():
        warnings.simplefilter("always", MonoscatWarning)
        warnings.showwarning = lambda message, *_, **__: print(
            f"warning: {message}", file=sys.stderr
        )
        try:
            _core.instruction_set()
            if arguments.threads is not None:
                _core.set_thread_count(whole_number(arguments.threads, "--threads"))
            if arguments.memory is not None:
                _core.set_memory_limit(positive_number(arguments.memory, "--memory"))
            commands[arguments.command](arguments)
        except (InputError, OSError, SolverError, MemoryError) as error:
            print(f"monoscat: error: {str(error) or 'out of memory'}", file=sys.stderr)
            return 2 if isinstance(error, InputError | OSError) else 1
        except KeyboardInterrupt:
            print("monoscat: interrupted", file=sys.stderr, flush=True)
            if threading.active_count() > 1 and argv is None:
                # Another library's solver is still running, and would crash an orderly exit.
                os._exit(130)
            return 130
    return 0
