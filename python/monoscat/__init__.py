"""Shapes of scatterers from their near or far fields, by monotonicity-based regularization.

The method is that of R. Griesmaier, B. Harrach and J. Xiang. Only the names below are public.
"""

from . import _core
from ._base.doubts import Doubt, MonoscatWarning
from ._base.errors import InputError, SolverError
from ._core import (
    available_instruction_sets,
    instruction_set,
    memory_limit,
    set_instruction_set,
    set_memory_limit,
    set_thread_count,
    thread_count,
)
from ._files.scene import SceneFile, load_scene
from ._model.band import save_band
from ._model.candidates import Candidate
from ._model.data import FarField, NearField
from ._model.result import Result, SampleFit, load_result
from ._model.rig import Rig
from ._model.scores import iou, relative_error
from ._model.sinogram import Sinogram
from ._plot.results import plot_results
from ._read.load import load
from ._scene.geometry import Directions, Grid
from ._scene.materials import Dielectric, Fluid
from ._scene.rig_errors import RigErrors
from ._scene.scene import Medium, Scatterer, contrast_image
from ._scene.shapes import Ball, Curve, Disk, Ellipse, Kite, Polygon, Star
from ._solve.band import simulate_band
from ._solve.check import CheckReport, check
from ._solve.completion import Completion, complete
from ._solve.convex import ConvexProgram
from ._solve.convex_solution import ConvexSolution
from ._solve.cvxpy_model import CvxpyModel
from ._solve.operator import LinearizedOperator, Operator
from ._solve.reconstruct import convex_program, reconstruct
from ._solve.simulate import NystromSolution, VolumeSolution, simulate, solve_nystrom, total_field
from ._solve.sinogram import simulate_sinogram
from ._solve.stages import (
    BoundDiagnostics,
    Plan,
    bound_diagnostics,
    bounds,
    factorization,
    indicator_support,
    linearize,
    probe,
    tikhonov,
)
from ._study.demo import demo, example_scene
from ._study.plot import plot_study
from ._study.run import study
from ._study.table import StudyRow

__version__ = _core.version()

__all__ = [
    "Ball",
    "BoundDiagnostics",
    "Candidate",
    "CheckReport",
    "Completion",
    "ConvexProgram",
    "ConvexSolution",
    "Curve",
    "CvxpyModel",
    "Dielectric",
    "Directions",
    "Disk",
    "Doubt",
    "Ellipse",
    "FarField",
    "Fluid",
    "Grid",
    "InputError",
    "Kite",
    "LinearizedOperator",
    "Medium",
    "MonoscatWarning",
    "NearField",
    "NystromSolution",
    "Operator",
    "Plan",
    "Polygon",
    "Result",
    "Rig",
    "RigErrors",
    "SampleFit",
    "Scatterer",
    "SceneFile",
    "Sinogram",
    "SolverError",
    "Star",
    "StudyRow",
    "VolumeSolution",
    "available_instruction_sets",
    "bound_diagnostics",
    "bounds",
    "check",
    "complete",
    "contrast_image",
    "convex_program",
    "demo",
    "example_scene",
    "factorization",
    "indicator_support",
    "instruction_set",
    "iou",
    "linearize",
    "load",
    "load_result",
    "load_scene",
    "memory_limit",
    "plot_results",
    "plot_study",
    "probe",
    "reconstruct",
    "relative_error",
    "save_band",
    "set_instruction_set",
    "set_memory_limit",
    "set_thread_count",
    "simulate",
    "simulate_band",
    "simulate_sinogram",
    "solve_nystrom",
    "study",
    "thread_count",
    "tikhonov",
    "total_field",
]
