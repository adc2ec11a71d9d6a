"""The grammar of the command line."""

import argparse
import re
from typing import Any

from .._base import _core
from .._base.arguments import POLARIZATIONS
from .._read.columns import ROLES, UNITS
from .._read.options import CALIBRATIONS, NORMALIZATIONS
from .._solve.convex import SOLVERS
from .._solve.reconstruct import METHODS
from .._solve.stages import LINEARIZATIONS


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a longer flag arrives.
        super().__init__(allow_abbrev=False, **options)
        # argparse takes -8e-2 for a flag.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf|nan)", re.IGNORECASE)


def _complex_number(text: str) -> complex:
    return complex(text.replace("i", "j"))


def _modes(text: str) -> int | str:
    if text != "auto" and not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a number of modes or auto, got {text!r}")
    return text if text == "auto" else int(text)


def _add_data_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "data", help="a .npz, .npy, .mat, HDF5, text, Institut Fresnel or experiment file"
    )
    parser.add_argument("more", nargs="*", default=[], help="the same object at other frequencies")
    add = parser.add_argument_group("data options").add_argument
    add(
        "--k",
        type=_complex_number,
        help="the wave number, if the file lacks it; as 7+0.5j in a lossy host",
    )
    add(
        "--polarization",
        type=str.lower,
        choices=POLARIZATIONS,
        help="if the file does not say (default: tm)",
    )
    add(
        "--frequency",
        type=float,
        nargs="+",
        metavar="HZ",
        help="which to take from a Fresnel file, an experiment file or a band",
    )
    add(
        "--noise-level",
        type=float,
        metavar="DELTA",
        help="absolute; by default the file's, or estimated",
    )
    add(
        "--conjugate",
        action=argparse.BooleanOptionalAction,
        help="whether the file's time factor is exp(+i omega t) (default: the data decide)",
    )
    add("--normalization", choices=NORMALIZATIONS, help="of the file's far field")
    add("--variable", metavar="NAME", help="the samples' name in a .mat or .npz file")
    add(
        "--scale",
        type=_complex_number,
        metavar="FACTOR",
        help="multiply the samples; -1 flips their sign",
    )
    add("--source-positions", action="store_true", help="incident angles say where waves come from")
    add(
        "--relative-receivers",
        action="store_true",
        help="the receivers turn with the source",
    )
    add("--angle-unit", choices=UNITS, help="where the file leaves it open")
    add("--phase-unit", choices=UNITS, help="where the file leaves it open")
    add(
        "--columns",
        nargs="+",
        metavar="ROLE",
        help=f"of a long table, in order: {', '.join(ROLES)}",
    )
    add(
        "--calibration",
        choices=CALIBRATIONS,
        help="antennas: fit their gains, positions and patterns; reference: scale by the"
        " empty rig; fit: the samples lack one complex factor a frequency",
    )
    for side in ("receivers", "sources"):
        add(f"--clockwise-{side}", action="store_true", help=f"the {side}' angles count clockwise")
    add(
        "--receiver-offset-degrees",
        type=float,
        metavar="ANGLE",
        help="turn the receivers anticlockwise (default: 2 in Fresnel files of 2001, else 0)",
    )
    add(
        "--keep-bad-samples",
        action="store_true",
        help="do not leave out spikes and faulty channels",
    )
    add(
        "--equal-density",
        action=argparse.BooleanOptionalAction,
        help="whether every body has the density of the host (default: not for sound)",
    )
    add("--frame", type=int, metavar="N", help="which to take from an axis of frames, from 1")


def _add_region(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--region",
        type=float,
        nargs="+",
        metavar="X",
        help="XMIN XMAX YMIN YMAX [ZMIN ZMAX]; by default estimated",
    )


def _add_pixels(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--pixels",
        type=int,
        nargs="+",
        metavar="N",
        help="along each axis, or NX NY [NZ] (default: 32 in 2D, 16 in 3D, and more for a"
        " sinogram, or for a wide object without --region)",
    )


def _add_reconstruct_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "-o",
        "--output",
        required=True,
        metavar="RESULT.npz",
        help="or .vti or .vtk for ParaView, or .tif for ImageJ",
    )
    add(
        "--q-min",
        type=float,
        metavar="Q",
        help="the contrast nearest to zero, with its sign; with --known, its change (default:"
        " refined finds it)",
    )
    _add_region(parser)
    _add_pixels(parser)
    add(
        "--method",
        choices=METHODS,
        help="default: refined; or monotonicity, the paper's, with any of the next five"
        " options or with --modes",
    )
    add("--solver", choices=SOLVERS, help="default: native")
    add("--cvxpy-solver", metavar="NAME", help="default: CLARABEL")
    add("--linearization", choices=LINEARIZATIONS, help="default: born, the paper's")
    add("--alpha", type=float, help="the regularization weight (default: the noise level)")
    add("--tolerance", type=float, help="the relative duality gap (default: 1e-6)")
    add("--q-max", type=float, metavar="Q", help="for refined: the contrast farthest from zero")
    add(
        "--both-signs",
        action="store_true",
        help="for refined: the contrast may have either sign, and |q_min| is its least magnitude",
    )
    add(
        "--absorbing",
        action=argparse.BooleanOptionalAction,
        help="for refined: whether the contrast is complex (default: the data decide)",
    )
    add(
        "--start",
        metavar="RESULT.npz",
        help="for refined: fit from this earlier image, in place of the search",
    )
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="for refined: then return the best fit so far, with a doubt",
    )
    add(
        "--magnitude-only",
        action="store_true",
        help="for refined: only the magnitude of the total field counts",
    )
    add(
        "--uncertainty",
        action="store_true",
        help="for refined: add error bars to the result and its plot",
    )
    add("--seed", type=int, default=0, metavar="N", help="of the error bars' draws (default: 0)")
    add("--candidates", action="store_true", help="for refined: print the fits that were tried")
    add(
        "--known",
        metavar="SCENE.toml|RESULT.npz",
        help="the object without flaws: image the change of its contrast",
    )
    add(
        "--baseline",
        action="append",
        metavar="DATA",
        help="measured on the known object, once for each DATA (default: simulated)",
    )
    add(
        "--modes",
        type=_modes,
        metavar="N|auto",
        help="project the data on N Herglotz densities, which saves time with many directions",
    )
    add("--plot", metavar="FIGURE.png", help="also draw the result")
    add("--plot-fit", metavar="FIGURE.png", help="also draw the data, the model and the residual")
    add("--plot-antennas", metavar="FIGURE.png", help="also draw the fitted antennas")
    add("--vtk", metavar="RESULT.vti", help="also export it for ParaView, as .vti or .vtk")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="monoscat", description="Shapes of scatterers from their near or far fields."
    )
    parser.add_argument("--version", action="version", version=f"monoscat {_core.version()}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary)
        added.add_argument(
            "--threads", type=int, metavar="N", help="default: OMP_NUM_THREADS, or all processors"
        )
        added.add_argument(
            "--memory",
            type=float,
            metavar="GB",
            help="for one stage (default: half of what the machine or its container has)",
        )
        added.add_argument("--quiet", action="store_true", help="show no progress")
        return added

    demo = command("demo", "draw the paper's four figures, with the refinement beside them")
    demo.add_argument(
        "-o", "--output", default="monoscat-demo", metavar="DIR", help="default: monoscat-demo"
    )

    simulate = command("simulate", "compute the far field or the near field of a scene")
    simulate.add_argument("scene", metavar="SCENE.toml")
    simulate.add_argument("-o", "--output", required=True, metavar="DATA.npz")

    check = command("check", "examine data, and name likely mistakes")
    check.add_argument(
        "--q-min",
        type=float,
        default=1,
        metavar="Q",
        help="only its sign is used (default: positive)",
    )
    _add_region(check)
    check.add_argument(
        "--plot", metavar="FIGURE.png", help="also draw the antennas, the region and the samples"
    )
    _add_data_options(check)

    reconstruct = command("reconstruct", "image the scatterer")
    _add_reconstruct_options(reconstruct)
    _add_data_options(reconstruct)

    study = command("study", "run many reconstructions, and tabulate their scores")
    study.add_argument("study", metavar="STUDY.toml", help="or the experiment file of a scan")
    study.add_argument(
        "-o", "--output", required=True, metavar="TABLE.csv", help="resumed if it exists"
    )
    study.add_argument("--plot", metavar="FIGURE.png", help="default: the table's name with .png")
    study.add_argument(
        "--workers", type=int, metavar="N", help="local processes (default: one a thread)"
    )
    study.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    _add_region(study)
    _add_pixels(study)
    study.add_argument(
        "--results",
        metavar="DIR",
        help="save each result there (default: only for a scan, beside the table)",
    )
    study.add_argument(
        "--volume", metavar="SCAN.vti", help="also save a scan's slices as one volume for ParaView"
    )
    study.add_argument(
        "--slice-spacing", type=float, metavar="DZ", help="in the volume (default: a pixel's width)"
    )
    return parser
