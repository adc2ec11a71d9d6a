"""Fuzzes the file readers with Atheris. Each input must give data or an InputError.

    python bench/fuzz_readers.py FOLDER [libFuzzer's flags]

FOLDER keeps the corpus, and any input that fails. An input's first byte picks its suffix. Binary
MATLAB and HDF5 files are not mutated: other libraries read them, in a process of their own. SEG-Y
and TIFF files are, although that process makes each of them slow.
"""

import io
import random
import re
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import atheris
import h5py
import numpy as np
import segyio
import tifffile

with atheris.instrument_imports(include=["monoscat"]):
    import monoscat as ms
    from monoscat._files import foreign
    from monoscat._read.guide import experiment_guide
    from monoscat._read.options import LoadOptions
    from monoscat._read.recording import RECORDING_KEYS

SUFFIXES = (".csv", ".txt", ".mat", ".npy", ".npz", ".s3p", ".toml", ".sgy", ".tif")
CAPS = ("-max_total_time=900", "-timeout=20", "-rss_limit_mb=2048", "-max_len=6000")

TOUCHSTONE = "# MHz S RI R 50\n" + "".join(
    f"{f} 0 0 1 2 3 4\n 1 2 0 0 5 6 ! note\n 3 4 5 6 0 0\n" for f in (100, 200)
)
NUMBERED = "f (MHz),rx,tx,mag (dB),phase (deg)\n100,1,2,-3,20\n100,2,1,-3,170\n200,3,1,0,-40\n"
RING = "[receivers]\nradius = 2\ncount = 3\nstart_degrees = 10\n"
SURVEY = 'frequency = 2e5\n[samples]\nfile = "input.sgy"\n'
PICTURE = (
    'k = 9\n[samples]\nfile = "input.tif"\nphase.file = "b.tif"\nframe = 1\n'
    'axes = ["source", "frame", "receiver"]\n'
    "[sinogram]\nangles = [0, 2, 4]\npixel = 1\ndistance = 1\n"
)
OCTAVE = """# name: s\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 2
# name: u_scattered\n# type: complex matrix\n# rows: 2\n# columns: 2\n (1,2) (3,4)\n (5,6) (7,NA)\n
# name: k\n# type: scalar\n1\n
# name: receivers\n# type: matrix\n# ndims: 2\n 2 2\n 3\n 0\n 0\n 3\n
# name: incident_angles\n# type: double_range\n# base, limit, increment\n0 1 1\n
# name: polarization\n# type: string\n# elements: 1\n# length: 2\nte\n
# name: c\n# type: cell\n# rows: 1\n# columns: 1\n# name: <cell-element>\n# type: scalar\n1\n
# name: a\n# type: struct\n# ndims: 2\n 1 2\n# length: 1\n# name: v\n# type: cell\n# rows: 1
# columns: 2\n# name: <cell-element>\n# type: scalar\n1\n# name: <cell-element>\n# type: scalar\n2\n
"""
TEXT_SEEDS = (
    (".csv", 'obs (deg),inc (deg),re,im,note\n0,0,1,2,"a;\nb"\n180,0,1.5,2,\n0,180,3,4,x\n'),
    (".csv", "Title\n\nrx;tx;mag dB;phase;k\n;;;rad;\n0;0;-3,5;1;1\n3,14;0;2;-3;1\n0;3,14;1;2;1"),
    (".txt", "# note\n1+2i 3 - 4j\n(5+6j) nan\n"),
    (".txt", "# Institut Fresnel\n# Polarization: TE\n1 13 2 1 2 3 4\n1 14 2 1 2 3 4\n"),
    (".mat", OCTAVE),
    (".s3p", TOUCHSTONE),
    (".s3p", TOUCHSTONE.replace("MHz S RI R 50", "R 50 Y")),
    (
        ".s3p",
        "[Version] 2.1\n[Number of Ports] 3\n[Mixed-Mode Order] D1,2 C1,2 S3\n"
        f"[Begin Information]\n[End Information]\n[Network Data]\n{TOUCHSTONE}",
    ),
    (
        ".toml",
        'frequency = [1e8, 2e8]\ncalibration = "reference"\n[samples]\nfile = "a.s3p"\n'
        f'[reference]\nfile = "b.s3p"\n[host]\npermittivity = 2\nconductivity = 0.1\n{RING}'
        "[sources]\ndegrees = [0, 90]\nradius = 3\nports = [1, 3]\n",
    ),
    (
        ".toml",
        'k = 9\n[samples]\nfile = "a.npz"\nvariable = "p"\naxes = ["frame", "receiver", "source"]\n'
        "[sinogram]\nangles = [0, 2, 4]\npixel = 0.2\ndistance = 1\n",
    ),
    (
        ".toml",
        'wavelength = 1\n[samples]\nfile = "a.npz"\nvariable = "p"\n'
        'axes = ["row", "column", "source"]\n[host]\nindex = 1.3\n[sinogram]\naperture = 1.2\n'
        "directions = [[0, 0, 1], [0.6, 0, 0.8], [0, 0.6, 0.8]]\npixel = 0.5\ndistance = 0\n",
    ),
    (
        ".toml",
        'frequency = 0.2\ncalibration = "fit"\n[samples]\nfile = "a.npz"\nvariable = "p"\n'
        'axes = ["receiver", "time", "source"]\ntimes = "t"\n[host]\nspeed = 1\n'
        '[receivers]\nvariable = "xy"\nunit = "mm"\n[sources]\nplane_waves = 3\n',
    ),
    (
        ".toml",
        'k = ["1+0.1j", 2]\nscale = "2j"\nconjugate = true\nnoise_level = 0.1\ndimension = 3\n'
        '[samples]\nfile = ["a.npz", "a.npz"]\nvariable = "u"\n'
        "[receivers]\npoints = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]\n",
    ),
    (
        ".toml",
        'frequency = [1e8, 2e8]\n[samples]\nfile = "a.npz"\nvariable = "p"\nchannels = "pairs"\n'
        'axes = ["channel", "frame", "frequency"]\nimaginary = { variable = "q" }\n'
        'frequencies = { file = "a.npz", variable = "f", unit = "MHz" }\n'
        f"[reference]\nframe = 2\n{RING}",
    ),
    (
        ".toml",
        'k = 1\nrelative_receivers = true\n[samples]\nfile = "a.npz"\nvariable = ["w", "w"]\n'
        'axes = ["frame", "receiver", "source", "part"]\nwithout_diagonal = true\nframe = 1\n'
        f"{RING}",
    ),
    (
        ".toml",
        'frequency = 1e8\n[samples]\nfile = ["a.s2p", "a.s2p"]\nchannels = [[2, 1], [3, 1]]\n'
        f"{RING}",
    ),
    (
        ".toml",
        'frequency = [0.1, 0.3]\n[samples]\nfile = "a.npz"\nvariable = "counts"\ntime_step = 1\n'
        f'axes = ["receiver", "time", "source"]\n[reference]\nvariable = "p"\n{RING}',
    ),
    (".toml", f'frequency = 1e8\nreceiver_offset_degrees = 2\n[samples]\nfile = "a.csv"\n{RING}'),
    (".csv", 'f,rx,tx,re,im,k\n1.5 GHz,0,0,1,2,3\n"1,500,000 kHz",180,0,1,2,3\n'),
    (
        ".toml",
        'k = 1\n[samples]\nfile = "a.np*"\nvariable = "shot*"\nunit = "dB"\nshape = [3, 3, -1]\n'
        f'axes = ["source", "receiver", "frame"]\nphase = {{ variable = "phase*" }}\n{RING}',
    ),
    (".toml", f'k = 1\n[samples]\nfile = "a.npz"\nvariable = "shot*"\nunit = "dB"\n{RING}'),
    (
        ".toml",
        'frequency = 2.1\n[samples]\nfile = "a.npz"\nvariable = "p"\nimaginary.variable = "q"\n'
        f'axes = ["receiver", "time", "source"]\ntime_step = 1\n'
        f"carrier = 2\ntime_start = 3\n{RING}",
    ),
    (
        ".toml",
        'frequency = 0.3\n[samples]\nfile = "a.npz"\nvariable = "drift"\ntime_step = 1\n'
        f'axes = ["receiver", "time", "source"]\n[reference]\nvariable = "p"\n{RING}',
    ),
    (".toml", 'frequency = 0.2\n[samples]\nfile = "shot*.h5"\n[reference]\nvariable = "Hx"\n'),
    (".toml", SURVEY.replace("input", "a")),
    (
        ".toml",
        'frequency = 2e5\n[samples]\nfile = "a.sgy"\naxes = ["channel", "time"]\n'
        "[receivers]\nstart = [0, 1]\nstep = [1, 0]\ncount = 6\n",
    ),
    (".toml", PICTURE.replace("input", "a")),
    (".toml", 'k = 1\ndirections = 4\n[[scatterer]]\nshape = "disk"\nradius = 1\ncontrast = 1\n'),
    (".toml", f"k = 1\n[medium]\nregion = [0, 1, 0, 1]\ncontrast = [[1, 2]]\n{RING}"),
)
ODD_VALUES = (
    *(
        "0",
        "-1",
        "2",
        "3",
        "0.5",
        "1e308",
        "1e-320",
        "nan",
        "inf",
        "1025",
        "9" * 30,
        "1+2j",
        "true",
    ),
    *('""', '"x"', '"1e999j"', "2026-01-01", "{}", "[]", "[[]]", "[0]", "[nan]", '["x"]', "[{}]"),
    *("[[1, 2], [3]]", "[[1, 2]]", '"a.npz"', '"a.csv"', '"a.s3p"', '"p"', '"t"', '"u"', '"xy"'),
    *('"pairs"', '"w"', '"counts"', '"GHz"', '"frame"', '"part"', '"channel"', '"a.s2p"'),
    *('{ file = "a.csv" }', '{ variable = "t", unit = "us" }', '{ unit = "Hz" }'),
    *('"degrees"', '"fit"', '"te"', '["time"]', '["frequency", "source"]', '["t", "xy"]'),
    *(
        '"*"',
        '"shot*"',
        '"shot*.h5"',
        '"a.sgy"',
        '"a.tif"',
        '"Ez"',
        '"rxs.*.Ez"',
        '"dB"',
        '"power"',
    ),
    *("[3, -1]", "[-1, -1]", "[0, 3]", '["channel"]', '["source", "receiver", "time"]'),
)
KEYS = (
    *LoadOptions.__annotations__,
    *RECORDING_KEYS,
    *("frequency", "dimension", "host", "reference", "receivers", "sources", "ports", "unit"),
    *("points", "degrees", "step_degrees", "directions", "plane_waves", "radius", "count"),
    *("start", "step", "total"),
)


def mutate(given: bytes, most: int, seed: int) -> bytes:
    """Random bytes seldom leave TOML valid, so most changes are of whole values and lines."""
    choose = random.Random(seed)
    lines, kind = given[1:].split(b"\n"), choose.randrange(5)
    at, value = choose.randrange(len(lines)), choose.choice(ODD_VALUES).encode()
    tokens = list(re.finditer(rb'"[^"]*"|[-+.\de]*\d|(?<== ).*', lines[at]))
    if SUFFIXES[sum(given[:1]) % len(SUFFIXES)] == ".sgy" and len(given) > 3700:
        # The text header is most of the file, and is not read.
        at = choose.randrange(3201, len(given))
        return given[:at] + bytes([choose.choice([0, 1, 2, 127, 255])]) + given[at + 1 :]
    if kind < 2 and tokens:
        start, end = choose.choice(tokens).span()
        lines[at] = lines[at][:start] + value + lines[at][end:]
    elif kind == 2:
        lines[at:at] = [choose.choice(KEYS).encode() + b" = " + value]
    elif kind == 3:
        lines[at : at + 1] = choose.choice([[], [lines[at]] * 2])
    else:
        return bytes(atheris.Mutate(given, most))
    return (given[:1] + b"\n".join(lines))[:most]


def write_named_files(folder: Path) -> None:
    """Those that the experiment files among the seeds name."""
    (folder / "a.s3p").write_text(TOUCHSTONE)
    (folder / "b.s3p").write_text(TOUCHSTONE.replace("1 2", "2 2"))
    (folder / "a.csv").write_text(NUMBERED)
    values = np.random.default_rng(0).normal(size=(3, 16, 3))
    (folder / "a.s2p").write_text("# MHz S RI\n100 0 0 1 2 3 4 0 0\n")
    arrays: dict[str, Any] = {"p": values, "q": values**2, "t": np.arange(16), "f": [100, 200, 300]}
    arrays |= {"xy": values[:, 0, :2], "u": 1j * values[:, 0] + 1, "w": values[:2, :3, :2]}
    arrays |= {"pairs": [[1, 2], [2, 3], [3, 1]], "counts": (400 * values).astype(np.int16)}
    arrays["drift"] = values + 300 * np.exp(-np.arange(16) / 9)[:, None]
    for shot in range(3):
        arrays |= {f"shot{shot}": values[shot, :3, 0] - 9, f"phase{shot}": values[shot, :3, 1]}
        with h5py.File(folder / f"shot{shot}.h5", "w") as file:
            file.attrs.update(dt=1, nx_ny_nz=[9, 9, 1])
            file.create_group("srcs/src1").attrs["Position"] = [shot, 5, 0]
            for receiver, trace in enumerate(values[shot].T, 1):
                group = file.create_group(f"rxs/rx{receiver}")
                group["Ez"], group["Hx"], group.attrs["Position"] = (
                    trace,
                    trace**2,
                    [receiver, 4, 0],
                )
    np.savez(folder / "a.npz", allow_pickle=False, **arrays)
    for name, stack in ("a", abs(values)), ("b", values):
        tifffile.imwrite(
            folder / f"{name}.tif", stack[:, :2].astype("f4"), photometric="minisblack"
        )
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount = 5, range(16), 6
    with segyio.create(folder / "a.sgy", spec) as file:
        file.bin.update(hdt=1)
        for number, (shot, receiver) in enumerate(np.ndindex(2, 3)):
            # By their bytes: the record, the trace's number, and the source's and receiver's x.
            file.header[number] = {9: shot, 13: receiver + 1, 73: shot - 4, 81: receiver}
            file.trace[number] = values[shot, :, receiver].astype("f4")
    (folder / "survey.toml").write_text(SURVEY)
    (folder / "picture.toml").write_text(PICTURE)


def remember_answers() -> None:
    """The child process is asked once for the same files with the same content."""
    ask, answers = foreign._ask_child, {}

    def remembering(kinds: Any, only: str | None, total: int, pages: Any = None) -> Any:
        key = tuple(kinds), only, str(pages), hash(tuple(path.read_bytes() for path in kinds))
        if key not in answers:
            answers[key] = ask(kinds, only, total, pages)
        return answers[key]

    foreign._ask_child = remembering


def write_seeds(corpus: Path, scratch: Path) -> None:
    data = ms.simulate(ms.example_scene(), 0.1, 4)
    data.save(scratch / "seed.npz")
    array = io.BytesIO()
    np.save(array, data.u_inf)
    seeds = [(suffix, text.encode()) for suffix, text in TEXT_SEEDS] + [
        (".csv", TEXT_SEEDS[0][1].encode("utf-16")),
        (".sgy", (scratch / "a.sgy").read_bytes()),
        (".tif", (scratch / "a.tif").read_bytes()),
        (".npy", array.getvalue()),
        (".npz", (scratch / "seed.npz").read_bytes()),
    ]
    for index, (suffix, content) in enumerate(seeds):
        (corpus / f"seed{index}").write_bytes(bytes([SUFFIXES.index(suffix)]) + content)


def read_in_every_way(folder: Path, given: bytes) -> None:
    suffix, content = SUFFIXES[sum(given[:1]) % len(SUFFIXES)], given[1:]
    # An experiment file must name no file outside the folder.
    escapes = (suffix == ".toml" or b"file" in content) and (b"/" in content or b"\\" in content)
    path = folder / f"input{suffix}"
    path.write_bytes(content)
    if escapes or (content and suffix not in (".sgy", ".tif") and foreign.foreign_kind(path)):
        return
    if suffix in (".sgy", ".tif"):
        with suppress(ms.InputError):
            ms.load(folder / ("survey.toml" if suffix == ".sgy" else "picture.toml"))
    with suppress(ms.InputError):
        ms.load(path)
    if suffix == ".toml":
        with suppress(ms.InputError):
            ms.load_scene(path)
        return
    with suppress(ms.InputError):
        ms.load(path, frequency=2e9) if b"resnel" in content else ms.load(path, k=1)
    with suppress(ms.InputError):
        experiment_guide(path)


def main() -> None:
    kept, *flags = sys.argv[1:]
    corpus = Path(kept) / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore", ms.MonoscatWarning)
    with tempfile.TemporaryDirectory() as scratch:
        write_named_files(Path(scratch))
        remember_answers()
        write_seeds(corpus, Path(scratch))
        atheris.Setup(
            [sys.argv[0], *CAPS, f"-artifact_prefix={kept}/", *flags, str(corpus)],
            lambda given: read_in_every_way(Path(scratch), given),
            custom_mutator=mutate,
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main()
