"""`h4`: each cluster absorbs the neighbour with the most handoff for its cabling cost."""

from cellassign_cli.solvers.baselines.growth import GrowthParams, grow
from cellassign_cli.solvers.interface import Algorithm

ALGORITHM = Algorithm(
    "clusters grown by handoff over cabling cost",
    GrowthParams,
    lambda model, _, control, rng: grow(model, control, rng, per_cabling=True),
    deterministic=True,
)
