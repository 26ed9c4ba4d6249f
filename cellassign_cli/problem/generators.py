"""The paper's two schemes of random instances (sections 5.1 and 5.2)."""

import heapq
import math
from typing import Literal, NamedTuple, Never, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import sparse
from scipy.spatial import KDTree

from cellassign_cli.errors import InputError
from cellassign_cli.limits import check_size
from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.problem.instance import Instance, handoff_matrix
from cellassign_cli.settings import Settings

NEIGHBOUR_DISTANCE = 1.1  # neighbours are 1 apart, and the next nearest cells 1.73

GAMMA_SHAPE = 16  # with mean 1, a coefficient of variation of 0.25
GAMMA_HEADROOM = (10, 50)  # percent, drawn uniformly
UNIFORM_VOLUME = (0.1, 8.0)
UNIFORM_HEADROOM = 20.0  # percent
MAX_DRAWS = 2_000
MAX_DRAWN_CELLS = 2_000_000  # over all draws, so that a hopeless large size fails quickly


class GeneratorOptions(Settings):
    """What `generate` takes besides the size and the seed."""

    scheme: Literal["gamma", "uniform"] = Field("gamma", description="section 5.2 or 5.1")
    cabling_scale: float = Field(1.0, ge=0, le=1e12, description="cost per unit of distance")
    handoff_scale: float = Field(1.0, ge=0, le=1e12, description="factor on every handoff")
    volumes: Literal["lambda", "jackson"] = Field(
        "lambda", description="gamma only: call rates as drawn, or the Jackson network's totals"
    )
    headroom: float | None = Field(
        None, ge=0, le=1e12, description="spare capacity in percent, in place of the scheme's"
    )

    @model_validator(mode="after")
    def _jackson_needs_gamma(self) -> Self:
        if self.volumes == "jackson" and self.scheme != "gamma":
            raise ValueError("volumes=jackson needs the gamma scheme")
        return self


class _Draw(NamedTuple):
    """What a scheme draws."""

    volume: Floats
    handoff: Floats  # of each ordered pair of neighbours
    headroom: float  # percent


def check_shape(cells: int, switches: int) -> None:
    """Refuse a size that cannot be generated."""
    if not 1 <= switches <= cells:
        raise InputError(
            f"cannot generate {cells} cells with {switches} switches: there must be at least one "
            "switch, and no more switches than cells, as each stands on a cell of its own"
        )
    check_size(cells, switches)


def generate(
    cells: int,
    switches: int,
    scheme: Literal["gamma", "uniform"] = "gamma",
    seed: int = 0,
    *,
    cabling_scale: float = 1.0,
    handoff_scale: float = 1.0,
    volumes: Literal["lambda", "jackson"] = "lambda",
    headroom: float | None = None,
    **unknown: Never,
) -> Instance:
    """Draw a feasible instance on a hexagonal grid, by one of the paper's two schemes.

    Args:
        cells: The number of cells.
        switches: The number of switches. Each stands on a cell of its own.
        scheme: `gamma` is section 5.2 of the paper, and `uniform` is section 5.1.
        seed: The same arguments give the same instance.
        cabling_scale: The cabling cost per unit of distance. With 0, only handoffs cost.
        handoff_scale: A factor on every handoff cost.
        volumes: For `gamma` only: the call rates as drawn, or the totals of the Jackson network.
        headroom: Spare capacity in percent, in place of the scheme's own.
        **unknown: Any other keyword is refused, with a hint at the one that was meant.

    Returns:
        An instance with cells `c1`, `c2`, ... and switches `s1`, `s2`, ...

    Raises:
        InputError: An argument is wrong, or no draw fitted on the switches.
    """
    options = {
        "scheme": scheme,
        "cabling_scale": cabling_scale,
        "handoff_scale": handoff_scale,
        "volumes": volumes,
        "headroom": headroom,
    }
    chosen = GeneratorOptions.parse({**options, **unknown}, "the generator")
    check_shape(cells, switches)
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    rng = np.random.default_rng([seed, cells, switches])
    centres, source, target = hex_grid(cells)
    sites = rng.choice(cells, switches, replace=False)
    draw_scheme = _draw_gamma if chosen.scheme == "gamma" else _draw_uniform
    draws = min(MAX_DRAWS, MAX_DRAWN_CELLS // cells)
    for redraws in range(draws):
        draw = draw_scheme(cells, source, target, chosen, rng)
        spare_percent = draw.headroom if chosen.headroom is None else chosen.headroom
        capacity = (1 + spare_percent / 100) * draw.volume.sum() / switches
        if _packs(draw.volume, switches, capacity):
            return Instance(
                name=f"{chosen.scheme}-{cells}x{switches}-{seed}",
                cell_ids=tuple(f"c{i + 1}" for i in range(cells)),
                switch_ids=tuple(f"s{k + 1}" for k in range(switches)),
                volume=draw.volume,
                capacity=np.full(switches, capacity),
                handoffs=handoff_matrix(cells, source, target, chosen.handoff_scale * draw.handoff),
                per_distance=chosen.cabling_scale,
                positions=Positions(centres, centres[sites]),
                origin={**chosen.model_dump(), "seed": seed, "redraws": redraws},
            )
    raise InputError(
        f"none of {draws} draws of {cells} cells could be packed on {switches} switches; "
        "use fewer switches or set a larger headroom"
    )


def _draw_uniform(
    n: int, source: Ints, target: Ints, options: GeneratorOptions, rng: np.random.Generator
) -> _Draw:
    """The scheme of section 5.1."""
    volume = rng.uniform(*UNIFORM_VOLUME, n)
    return _Draw(volume=volume, handoff=volume[source] + volume[target], headroom=UNIFORM_HEADROOM)


def _draw_gamma(
    n: int, source: Ints, target: Ints, options: GeneratorOptions, rng: np.random.Generator
) -> _Draw:
    """The scheme of section 5.2."""
    volume = rng.gamma(GAMMA_SHAPE, 1 / GAMMA_SHAPE, n)
    # The t + 1 gaps between t uniform points are distributed as normalised exponentials.
    gaps = rng.exponential(size=source.size)
    ending = rng.exponential(size=n)
    probability = gaps / (np.bincount(source, gaps, minlength=n) + ending)[source]
    if options.volumes == "jackson":
        volume = _jackson_rates(volume, handoff_matrix(n, target, source, probability).tocsr())
    headroom = rng.uniform(*GAMMA_HEADROOM)
    return _Draw(volume=volume, handoff=volume[source] * probability, headroom=headroom)


def _jackson_rates(fresh: Floats, inflow: sparse.csr_array) -> Floats:
    """Solve α = λ + Rᵀα by iteration, which converges because every call may end."""
    rate = fresh
    while True:
        following = fresh + inflow @ rate
        if np.allclose(following, rate, rtol=1e-14, atol=0):
            return following
        rate = following


def _packs(volume: Floats, switches: int, capacity: float) -> bool:
    """Whether the cells fit when taken largest first: on the emptiest switch, or the fullest."""
    falling = np.sort(volume)[::-1].tolist()
    if falling[0] > capacity:
        return False
    loads = [0.0] * switches
    for size in falling:
        heapq.heapreplace(loads, loads[0] + size)
    if switches == 1 or max(loads) <= capacity:
        return True
    room = np.full(switches, capacity)
    for size in falling:
        tightest = np.argmin(np.where(room >= size, room, np.inf))
        if room[tightest] < size:
            return False
        room[tightest] -= size
    return True


def hex_grid(n: int) -> tuple[Floats, Ints, Ints]:
    """Return n centres, 1 apart and filled row by row, and the ordered pairs of neighbours.

    The pairs come as two arrays, sorted by the first cell and then by the second.
    """
    row, column = np.divmod(np.arange(n), math.ceil(math.sqrt(n)))
    centres = np.column_stack([column + 0.5 * (row % 2), row * math.sqrt(3) / 2])
    pairs = KDTree(centres).query_pairs(NEIGHBOUR_DISTANCE, output_type="ndarray").astype(np.int32)
    source, target = np.concatenate([pairs, pairs[:, ::-1]]).T
    order = np.lexsort((target, source))
    return centres, source[order], target[order]
