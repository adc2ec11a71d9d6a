# The compiled extension. It is private: use the names in `monoscat`.
from collections.abc import Callable, Sequence
from typing import ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Complexes: TypeAlias = NDArray[np.complex128]
_Booleans: TypeAlias = NDArray[np.bool_]
_Report: TypeAlias = Callable[[str, float], object] | None

MAX_DIRECTIONS: int
MAX_DETECTOR_PIXELS: int
MAX_VIEWS: int

class InputError(ValueError):
    """An argument or a file breaks a stated condition or size limit. A ValueError."""

class SolverError(RuntimeError):
    """A solver could not reach its tolerance. A RuntimeError."""

def version() -> str: ...
def default_memory_limit() -> float: ...
def memory_limit() -> float:
    """In GB, for one stage of a call. Work that would need more is cut into batches, or refused."""

def set_memory_limit(gigabytes: float) -> None:
    """In GB. 0 restores the default, which is half of what the machine or its container has."""

def thread_count() -> int:
    """How many threads a call uses: OMP_NUM_THREADS, or else one a processor."""

def set_thread_count(count: int) -> None:
    """From 1 to 1024, or 0 for the default. Results do not depend on it."""

def available_instruction_sets() -> list[str]:
    """Those that this processor can run, the best last."""

def instruction_set() -> str:
    """That of the kernels in use: "plain", "avx2" or "avx512"."""

def set_instruction_set(name: str) -> None:
    """One of the available ones. Each rounds differently."""

def require_positive(value: float, name: str, /) -> None: ...
def require_non_negative(value: float, name: str, /) -> None: ...
def require_contrast(value: float, name: str, /) -> None: ...
def require_host(k: complex, /) -> None: ...
def hankel(z: complex, /) -> tuple[complex, complex]: ...
def default_pixels(dimension: int, /) -> int: ...

class Doubt:
    code: str
    text: str
    def __init__(self, code: str, text: str, /) -> None: ...

class Grid:
    region: list[float]
    def __init__(self, region: Sequence[float], pixels: Sequence[int], /) -> None: ...
    def pixels(self, axis: int, /) -> int: ...
    def centers(self, axis: int, /) -> _Floats: ...

class Directions:
    vectors: _Floats
    weights: _Floats
    def __init__(self, vectors: _Floats, weights: _Floats, /) -> None: ...
    @staticmethod
    def circle(count: int, /) -> Directions: ...

class Curve:
    center: complex
    radius: float
    deviation: float
    corners: _Complexes
    doubts: list[Doubt]
    @staticmethod
    def disk(center: complex, radius: float, /) -> Curve: ...
    @staticmethod
    def ellipse(center: complex, along: float, across: float, angle: float, /) -> Curve: ...
    @staticmethod
    def polygon(points: _Floats, /) -> Curve: ...
    @staticmethod
    def kite(center: complex, scale: float, angle: float, /) -> Curve: ...
    @staticmethod
    def star(
        center: complex, radius: float, lobes: int, amplitude: float, angle: float, /
    ) -> Curve: ...
    @staticmethod
    def from_points(points: _Floats, /) -> Curve: ...
    def sample(self, count: int, /) -> _Complexes: ...

class Polarization:
    name: str
    __members__: ClassVar[dict[str, Polarization]]

class FarField:
    doubts: list[Doubt]
    polarization: Polarization
    k: float
    directions: Directions
    u_inf: _Complexes
    noise_level: float | None
    def __init__(
        self,
        k: float,
        directions: Directions,
        u_inf: _Complexes,
        noise_level: float | None,
        polarization: Polarization,
        /,
    ) -> None: ...
    def operator_matrix(self) -> _Complexes: ...
    def with_noise(self, level: float, seed: int, /) -> FarField: ...

class Ports:
    far: bool
    coordinates: _Floats
    weights: _Floats
    patterns: _Complexes
    def __init__(self, far: bool, coordinates: _Floats, weights: _Floats, /) -> None: ...

class Calibration:
    __members__: ClassVar[dict[str, Calibration]]
    name: str

class WaveKind:
    __members__: ClassVar[dict[str, WaveKind]]

class Dielectric:
    def __init__(self, permittivity: complex, *others: float) -> None: ...
    def wave_number(self, frequency: float, /) -> complex: ...

class Fluid:
    def __init__(self, speed: float, attenuation: float, /) -> None: ...
    def wave_number(self, frequency: float, /) -> complex: ...

class Noise:
    level: float | None

class Recording:
    reference: _Complexes
    reference_measured: bool
    calibration: Calibration
    def set_calibrator(self, known: KnownObject, values: _Complexes, /) -> None: ...

class Certainty:
    time_factor: bool
    polarization: bool
    factor: bool
    every_sample: bool
    scale: bool
    order: bool
    calibration: bool
    equal_density: bool | None
    rig_errors: bool

class Measurement:
    wave_kind: WaveKind
    frequency: float
    sources: Ports
    receivers: Ports
    values: _Complexes
    polarization: Polarization
    noise: Noise
    recording: Recording
    certain: Certainty
    doubts: list[Doubt]
    def __init__(
        self, k: complex, sources: Ports, receivers: Ports, values: _Complexes, /
    ) -> None: ...

class Rig:
    sources: Ports
    receivers: Ports
    source_gains: _Complexes
    receiver_gains: _Complexes

class RigErrors:
    def __init__(self, gain: float, position: float, directivity: float, seed: int, /) -> None: ...

def with_errors(stated: Measurement, errors: RigErrors, /) -> Rig: ...
def as_recorded(stated: Measurement, rig: Rig, scattered: _Complexes, /) -> Measurement: ...
def require_measurement(data: Measurement, /) -> None: ...
def with_relative_noise(data: Measurement, share: float, seed: int, /) -> Measurement: ...
def subtract_reference(total: Measurement, reference: _Complexes, /) -> Measurement: ...
def subtract_direct_wave(total: Measurement, /) -> Measurement: ...
def with_calibration(data: Measurement, calibration: Calibration, /) -> Measurement: ...
def on_common_rule(data: Measurement, /) -> Measurement | None: ...
def reciprocity_defect(data: FarField, /) -> float | None: ...

class Normalization:
    __members__: ClassVar[dict[str, Normalization]]

class Conventions:
    def __init__(
        self,
        conjugate: bool,
        normalization: Normalization,
        scale: complex,
        source_positions: bool,
        relative_receivers: bool,
        clockwise_receivers: bool,
        clockwise_sources: bool,
        receiver_offset_degrees: float,
        /,
    ) -> None: ...

def convert(data: Measurement, conventions: Conventions, /) -> Measurement: ...
def enclosed_region(data: Measurement, /) -> list[float] | None: ...
def default_pixels_for(data: Measurement, region: Grid, /) -> int: ...

class Sinogram:
    rows: int
    directions: _Floats
    aperture: float
    center: float | None
    binning: int
    wave_kind: WaveKind
    frequency: float
    polarization: Polarization
    certain: Certainty
    noise: Noise
    def __init__(
        self, k: float, angles: _Floats, pixel: float, distance: float, values: _Complexes, /
    ) -> None: ...
    @property
    def values(self) -> _Complexes: ...

class SinogramReport:
    missing: int
    noise: float
    relative_noise: float
    region: list[float]
    enough_directions: bool
    doubts: list[Doubt]
    notes: list[str]

def check_sinogram(
    data: Sinogram, settings: CheckSettings, report: _Report, /
) -> SinogramReport: ...
def largest_pitch(layout: Sinogram, /) -> float: ...
def default_grid(layout: Sinogram, region: Sequence[float] | None, /) -> Grid: ...
def gaussian_matrix(rows: int, columns: int, seed: int, /) -> _Complexes: ...
def has_far_field(sinogram: Sinogram, /) -> bool: ...
def far_field_samples(sinogram: Sinogram, /) -> Measurement: ...
def sinogram_of(far_field: FarField, layout: Sinogram, pixels: int, /) -> Sinogram: ...

class Completion:
    far_field: FarField
    misfit: float
    sample_noise: float

class CompletionSettings:
    def __init__(self, grid: Grid | None, directions: Directions | None, /) -> None: ...

def complete(data: Measurement, settings: CompletionSettings, report: _Report, /) -> Completion: ...

class CheckReport:
    relative_noise: float
    antennas: Rig | None
    notes: list[str]
    far_field: FarField
    missing: int
    reciprocity_defect: float | None
    unitarity_defect: float
    completion_misfit: float | None
    estimated_noise_level: float
    radius: float
    region: list[float]
    required_directions: int
    enough_directions: bool
    bad_samples: _Booleans
    doubts: list[Doubt]

class CheckSettings:
    def __init__(self, grid: Grid | None, sign: float, /) -> None: ...

def check(data: Measurement, settings: CheckSettings, report: _Report, /) -> CheckReport: ...

class Scatterer:
    def __init__(
        self, shape: Curve, contrast: complex, conductor: bool, density: float, /
    ) -> None: ...

class NystromSettings:
    def __init__(self, tolerance: float, max_nodes: int, polarization: Polarization, /) -> None: ...

class NystromSolution:
    far_field: FarField
    nodes: list[int]
    error_estimate: float

def solve_nystrom(
    scene: Sequence[Scatterer],
    k: float,
    directions: Directions,
    settings: NystromSettings,
    report: _Report,
    /,
) -> NystromSolution: ...
def total_field(
    scene: Sequence[Scatterer],
    k: float,
    directions: Directions,
    points: _Floats,
    settings: NystromSettings,
    report: _Report,
    /,
) -> _Complexes: ...
def simulate_samples(
    scene: Sequence[Scatterer],
    k: complex,
    sources: Ports,
    receivers: Ports,
    settings: NystromSettings,
    report: _Report,
    /,
) -> Measurement: ...

class Ball:
    def __init__(
        self, center: Sequence[float], radius: float, contrast: complex, conductor: bool, /
    ) -> None: ...

class BallSettings:
    def __init__(self, tolerance: float, /) -> None: ...

def simulate_balls(
    scene: Sequence[Ball],
    k: complex,
    sources: Ports,
    receivers: Ports,
    settings: BallSettings,
    report: _Report,
    /,
) -> Measurement: ...

class Medium:
    density: _Floats
    def __init__(self, grid: Grid, contrast: _Floats | _Complexes, /) -> None: ...

class VolumeSettings:
    def __init__(
        self, tolerance: float, points_per_wavelength: float, polarization: Polarization, /
    ) -> None: ...

def simulate_medium(
    medium: Medium,
    k: complex,
    sources: Ports,
    receivers: Ports,
    settings: VolumeSettings,
    report: _Report,
    /,
) -> Measurement: ...

class VolumeSolution:
    far_field: FarField
    points_per_wavelength: float
    def __init__(
        self,
        medium: Medium,
        k: float,
        directions: Directions,
        settings: VolumeSettings,
        report: _Report,
        /,
    ) -> None: ...
    def error_estimate(self, report: _Report, /) -> float: ...
    def derivative(self, change: _Floats, report: _Report, /) -> _Complexes: ...
    def adjoint(self, samples: _Complexes, report: _Report, /) -> _Floats: ...

class LinearizedOperator:
    samples: list[_Complexes]
    points_per_wavelength: float
    def model_error(self, report: _Report, /) -> float: ...
    def doubts(self, report: _Report, /) -> list[Doubt]: ...

class OperatorSettings:
    def __init__(self, subdivisions: int, tolerance: float, warm_start: bool, /) -> None: ...

class Operator:
    def __init__(
        self,
        grid: Grid,
        like: Sequence[Measurement] | Sequence[Sinogram],
        settings: OperatorSettings,
        report: _Report,
        /,
    ) -> None: ...
    def samples(self, contrasts: _Complexes, report: _Report, /) -> list[list[_Complexes]]: ...
    def linearize(self, contrasts: _Complexes, report: _Report, /) -> list[LinearizedOperator]: ...
    def derivative(
        self,
        points: Sequence[LinearizedOperator],
        changes: Sequence[_Complexes],
        report: _Report,
        /,
    ) -> list[list[_Complexes]]: ...
    def derivative_adjoint(
        self,
        points: Sequence[LinearizedOperator],
        changes: Sequence[_Complexes],
        samples: Sequence[Sequence[_Complexes]],
        report: _Report,
        /,
    ) -> list[_Complexes]: ...

AUTOMATIC_MODES: int

class KnownObject:
    def __init__(self, scene: Sequence[Scatterer] | Medium, /) -> None: ...
    @staticmethod
    def of_balls(scene: Sequence[Ball], /) -> KnownObject: ...
    @staticmethod
    def across_band(
        wave_numbers: Sequence[float], objects: Sequence[KnownObject], /
    ) -> KnownObject: ...

class PlanSettings:
    def __init__(self, known: KnownObject | None, modes: int | None, /) -> None: ...

class Plan:
    k: float
    directions: Directions
    grid: Grid
    order: int
    densities: _Complexes
    def __init__(
        self,
        k: float,
        directions: Directions,
        grid: Grid,
        settings: PlanSettings,
        report: _Report,
        /,
    ) -> None: ...
    def pixel_matrices(self, pixels: Sequence[int], /) -> list[_Complexes]: ...
    def apply(self, image: _Floats, /) -> _Complexes: ...
    def adjoint(self, matrix: _Complexes, /) -> _Floats: ...
    def compressed_map(self, report: _Report, /) -> tuple[_Floats, list[_Complexes]]: ...

class Linearization:
    __members__: ClassVar[dict[str, Linearization]]

def linearize(
    data: FarField, linearization: Linearization, sign: float, report: _Report, /
) -> _Complexes: ...
def bounds(
    plan: Plan, linearized: _Complexes, noise_level: float, report: _Report, /
) -> _Floats: ...

class BoundDiagnostics:
    beta: _Floats
    counts: NDArray[np.int32]
    shifted_beta: _Floats

def bound_diagnostics(
    plan: Plan, linearized: _Complexes, noise_level: float, q_min: float, report: _Report, /
) -> BoundDiagnostics: ...
def tikhonov(plan: Plan, linearized: _Complexes, weight: float, report: _Report, /) -> _Floats: ...
def factorization(plan: Plan, data: FarField, report: _Report, /) -> _Floats: ...
def probe(data: FarField, grid: Grid, q_min: float, report: _Report, /) -> _Floats: ...
def guaranteed_region(grid: Grid, radii: _Floats, radius: float, /) -> _Booleans: ...
def indicator_support(indicator: _Floats, /) -> _Booleans: ...
def iou(support: _Booleans, truth: _Booleans, /) -> float: ...
def relative_error(image: _Floats, truth: _Floats, /) -> float: ...

class ConvexProgram:
    plan: Plan
    linearized: _Complexes
    upper: _Floats
    alpha: float
    def __init__(
        self, plan: Plan, linearized: _Complexes, upper: _Floats, alpha: float, /
    ) -> None: ...

class ConvexSettings:
    def __init__(self, tolerance: float, max_iterations: int, /) -> None: ...

class ConvexSolution:
    image: _Floats
    objective: float
    lower_bound: float
    gap: float
    iterations: int
    operations: float
    def __init__(
        self,
        image: _Floats,
        objective: float,
        lower_bound: float,
        gap: float,
        iterations: int,
        operations: float,
        doubts: Sequence[Doubt],
        /,
    ) -> None: ...

def solve(
    program: ConvexProgram, settings: ConvexSettings, report: _Report, /
) -> ConvexSolution: ...
def objective(program: ConvexProgram, image: _Floats, /) -> float: ...
def certify(
    program: ConvexProgram,
    image: _Floats,
    eigenvalue_multiplier: _Complexes,
    norm_multiplier: _Complexes,
    /,
) -> ConvexSolution: ...

class Method:
    __members__: ClassVar[dict[str, Method]]

class LinearSettings:
    linearization: Linearization
    alpha: float | None
    modes: int | None
    convex: ConvexSettings
    solver: Callable[[ConvexProgram], ConvexSolution] | None

class StartImage:
    def __init__(self, contrast: _Floats | _Complexes, conducting: _Booleans, /) -> None: ...

class FitSettings:
    q_max: float | None
    both_signs: bool
    absorbing: bool | None
    start: StartImage | None
    magnitude_only: bool
    time_limit: float | None
    uncertainty: bool
    seed: int

class Settings:
    q_min: float
    method: Method
    linear: LinearSettings
    fit: FitSettings
    pixels: Sequence[int]
    known: KnownObject | None
    baseline: Sequence[Measurement]
    on_doubt: Callable[[Doubt], None] | None
    on_misfit: Callable[[float], None] | None
    def __init__(self) -> None: ...

def uses_linearization(method: Method, /) -> bool: ...
def ignored_settings(settings: ConvexSettings, user: str, /) -> list[Doubt]: ...
def ignored_argument(argument: str, user: str, /) -> Doubt: ...

class Candidate:
    material: str
    start: str
    misfit: float
    score: float
    seconds: float
    status: str

class Uncertainty:
    image_std: _Floats
    support_probability: _Floats
    error_bound: float
    permittivity_std: _Floats
    conductivity_std: _Floats
    speed_std: _Floats
    attenuation_std: _Floats
    density_std: _Floats

class Refinement:
    uncertainty: Uncertainty | None
    q_min: float
    both_signs: bool
    band_contrast: _Complexes
    density: _Floats
    candidates: list[Candidate]
    convex_image: _Floats
    misfit_history: _Floats
    expected_misfit: float
    converged: bool
    starts: int

class SampleFit:
    k: complex
    data: _Complexes
    model: _Complexes

class MicroscopeFit:
    center: float
    distance: float
    model_error: float

class Result:
    microscope: MicroscopeFit | None
    relative_noise: float
    permittivity: _Floats
    conductivity: _Floats
    speed: _Floats
    attenuation: _Floats
    antennas: list[Rig]
    image: _Floats
    absorption: _Floats
    conducting: _Booleans
    support: _Booleans
    beta: _Floats
    fine_radii: _Floats
    misfit: float | None
    convex: ConvexSolution | None
    refinement: Refinement | None
    doubts: list[Doubt]
    grid: Grid
    noise_level: float
    alpha: float | None
    completion_misfit: float | None
    factors: list[complex]
    wave_numbers: list[complex]
    polarization: Polarization
    modes: int | None
    notes: list[str]
    sample_fits: list[SampleFit]

def convex_program(
    data: Measurement, plan: Plan, settings: Settings, report: _Report, /
) -> ConvexProgram: ...
def reconstruct_sinograms(
    data: Sequence[Sinogram], grid: Grid | None, settings: Settings, report: _Report, /
) -> Result: ...
def reconstruct(
    data: Sequence[Measurement],
    grid: Grid | None,
    plan: Plan | None,
    settings: Settings,
    report: _Report,
    /,
) -> Result: ...
