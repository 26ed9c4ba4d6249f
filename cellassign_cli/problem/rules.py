"""The rules of a run: what a plan must keep to, beyond what the instance says."""

from dataclasses import dataclass
from numbers import Integral

from cellassign_cli.errors import InputError
from cellassign_cli.limits import MAX_VALUE


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Each field is a keyword of `solve`, and a flag of the command, with the same name."""

    max_moves: int | None = None  # how many cells may leave today's switch; None is no limit
    move_cost: float = 0.0  # the price of each such move
    contiguous: bool = False  # whether the area of each switch must stay in one piece
    move_unmeasured: bool = False  # whether unmeasured cells may move when no rule forces them
    fewest_moves: bool = False  # whether few moves come first, and cost only second
    mend: int | None = None  # today's strays of at most so many cells must join a neighbour

    def __post_init__(self) -> None:
        if self.max_moves is not None and not self.max_moves >= 0:
            raise InputError(f"--max-moves must be a number 0 or more, not {self.max_moves}")
        if not 0 <= self.move_cost <= MAX_VALUE:
            raise InputError(
                f"--move-cost must be a number from 0 to {MAX_VALUE:g}, not {self.move_cost}"
            )
        if self.mend is not None:
            if not isinstance(self.mend, Integral) or self.mend < 0:
                raise InputError(f"--mend must be a whole number 0 or more, not {self.mend}")
            if not self.contiguous:
                raise InputError("--mend needs --contiguous, or the plan could make new strays")

    @property
    def counts_moves(self) -> bool:
        """Whether moves are limited, priced or minimised, which takes a plan of today."""
        return self.max_moves is not None or self.move_cost > 0 or self.fewest_moves
