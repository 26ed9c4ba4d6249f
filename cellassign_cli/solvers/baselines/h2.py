"""`h2`: each cluster absorbs the neighbour that has the most handoff with it."""

from cellassign_cli.solvers.baselines.growth import GrowthParams, grow
from cellassign_cli.solvers.interface import Algorithm

ALGORITHM = Algorithm(
    "clusters grown by handoff",
    GrowthParams,
    lambda model, _, control, rng: grow(model, control, rng, per_cabling=False),
    deterministic=True,
)
