"""The colony's parameters. The defaults are the paper's (section 5)."""

from contextlib import suppress
from typing import Any, Literal

from pydantic import Field, field_validator, model_validator

from cellassign_cli.settings import Settings

TAU0_RULES = ("n/100", "n/Q0")
PER_COST = "/Q0"
LEAST_TAU0 = 1e-30
MOST_TAU0 = 1e30

TUNED = {
    "beta": 1,
    "q0": 0,
    "rho": 0.15,
    "tau0": 0.1,
    "ants": 8,
    "update": "global",
    "local_search": False,
    "max_idle": 120,
    "order": "outward",
    "deposit": "relative",
    "floor": 0.2,
    "restart": 6,
    "restart_share": 0.6,
    "descent": True,
    "rematch": True,
    "k_opt": 8,
}


class ColonyParams(Settings):
    """What `aco` takes."""

    preset: Literal["paper", "tuned"] = Field(
        "paper", description="the values of the parameters that are not set"
    )
    beta: float = Field(2.0, ge=0, le=100, description="weight of cost in choosing a switch")
    beta_prime: float = Field(2.0, ge=0, le=100, description="weight of volume in choosing a cell")
    q0: float = Field(0.1, ge=0, le=1, description="chance of taking the best arc outright")
    rho: float = Field(0.05, ge=0, le=1, description="evaporation rate of the global update")
    phi: float = Field(0.05, ge=0, le=1, description="decay rate of the local update")
    tau0: float | str = Field(
        "n/100", description="first pheromone: a number, n/100, n/Q0 or K/Q0; Q0 is the cost by h"
    )
    ants: int = Field(16, ge=1, le=1_000, description="ants in the colony")
    update: Literal["both", "global", "local", "none"] = Field(
        "both", description="which pheromone updates apply"
    )
    evaporation: bool = Field(True, description="whether the global update evaporates every arc")
    local_search: bool = Field(True, description="whether each new best plan is improved")
    heuristic: Literal["incremental", "cumulative"] = Field(
        "incremental", description="judge a switch by the cost it adds, or by the cost so far"
    )
    new_best: Literal["constructed", "improved"] = Field(
        "constructed", description="an ant must beat the best cost before local search, or after it"
    )
    cost_scale: float = Field(
        1.0, ge=1e-30, le=1e30, description="factor on the costs in the deposit n/Q and in Q0"
    )
    max_iterations: int | None = Field(None, ge=1, description="stop after this many iterations")
    max_idle: int | None = Field(
        100, ge=1, description="stop after this many iterations without a new best, or none"
    )
    engine: Literal["compiled", "numpy"] = Field("compiled", description="how the ants walk")
    order: Literal["pheromone", "outward"] = Field(
        "pheromone", description="visit the cells by Eq. 9, or outward from a random one"
    )
    deposit: Literal["absolute", "relative"] = Field(
        "absolute", description="lay n / a path's cost, or the best cost so far / its cost"
    )
    floor: float = Field(
        0.0, ge=0, le=100, description="least pheromone on an arc, in deposits / switches"
    )
    restart: int | None = Field(
        None, ge=1, description="reset the pheromone after this many iterations without progress"
    )
    restart_share: float = Field(
        1.0, gt=0, le=1, description="share of cells that a restart resets; others follow the best"
    )
    descent: bool = Field(False, description="whether every ant descends, pricing overload")
    rematch: bool = Field(
        False, description="whether whole areas of each iteration's best plan may change switches"
    )
    k_opt: int = Field(
        1, ge=1, le=100, description="longest chain of moves tried on each iteration's best plan"
    )

    def missing_stop_rule(self) -> str | None:
        """The parameters of which one must be set, if the colony would never stop."""
        return None if self.max_idle or self.max_iterations else "max_idle or max_iterations"

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, values: Any) -> Any:
        is_tuned = isinstance(values, dict) and values.get("preset") == "tuned"
        return TUNED | values if is_tuned else values

    @field_validator("tau0", mode="before")
    @classmethod
    def _rule_or_number(cls, value: Any) -> float | str:
        text = str(value).replace(" ", "")
        for rule in TAU0_RULES:
            if text.casefold() == rule.casefold():
                return rule
        number = text.casefold().removesuffix(PER_COST.casefold())
        with suppress(ValueError):
            if LEAST_TAU0 <= float(number) <= MOST_TAU0:
                is_plain = len(number) == len(text)
                return float(number) if is_plain else f"{float(number):.15g}{PER_COST}"
        raise ValueError(
            f"should be n/100, n/Q0 or a number from {LEAST_TAU0:g} to {MOST_TAU0:g}, "
            "alone or over Q0 as in 1/Q0"
        )
