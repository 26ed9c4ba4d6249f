"""One run of an outside program: give it the instance, and score the plan that it leaves."""

import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import IO

from cellassign_cli.errors import CellassignError, InputError, NoPlanError, counted
from cellassign_cli.experiments.listing.programs import Program, ProgramFile, file_digest, fill_in
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.running.supervision import Ending, supervise
from cellassign_cli.formats.instance_file import save
from cellassign_cli.formats.metis import graph_text
from cellassign_cli.formats.plan_reader import load_assignment
from cellassign_cli.problem.arrays import Ints
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.plan import Plan
from cellassign_cli.problem.scoring import by_index, evaluate, rank
from cellassign_cli.solvers.run import solve

# A program that is told its `{seconds}` needs a little more to start and to write its plan.
GRACE_SECONDS = 1.0
GRACE_SHARE = 0.2
WITNESS_EFFORT = 0.1  # of the search for a plan with fewer moves, times the usual one
TAIL_LINES = 5
TAIL_BYTES = 1_000


def run_program(program: Program, run: Run) -> Plan:
    """Return its feasible plan, or raise an error that shows the end of its output."""
    instance = run.instance()
    with (
        TemporaryDirectory(prefix="cellassign-", ignore_cleanup_errors=True) as name,
        TemporaryFile() as log,
    ):
        folder = Path(name)
        values = _values(run, _write_instance(instance, program, folder), folder)
        try:
            ending = _launch(program, values, folder, log, run.seconds)
            plan_file = folder / fill_in(program.output, values)
            _check_ending(ending, plan_file)
            return _scored(plan_file, instance, run, ending)
        except InputError as error:
            message = f"{program.name} {error}{_tail(log)}"
            raise CellassignError(message.replace(f"{folder}{os.sep}", "")) from None


def _write_instance(instance: Instance, program: Program, folder: Path) -> Path:
    if program.input == "metis":
        path = folder / "instance.graph"
        path.write_bytes(graph_text(instance).encode())
    else:
        path = folder / "instance.json"
        save(instance, path)
    return path


def _values(run: Run, instance_file: Path, folder: Path) -> dict[str, object]:
    """What each placeholder stands for."""
    return {
        **run.setup.params,
        "instance": instance_file,
        "plan": folder / "plan.csv",
        "switches": run.case.m,
        "seed": run.seed,
        "seconds": f"{run.seconds or 0:.10g}",
        "max_moves": run.setup.rules.max_moves,
        "move_cost": f"{run.setup.rules.move_cost:.15g}",
    }


def _launch(
    program: Program, values: dict[str, object], folder: Path, log: IO[bytes], limit: float | None
) -> Ending:
    if limit is not None and "seconds" in program.placeholders:
        limit += max(GRACE_SECONDS, GRACE_SHARE * limit)
    command = [fill_in(argument, values) for argument in program.command]
    try:
        for file in program.files:
            command[file.position] = str(_on_this_machine(file, folder))
        return supervise(command, folder, log, limit)
    except OSError as error:
        raise InputError(f"could not be started: {error.strerror}") from None


def _on_this_machine(file: ProgramFile, folder: Path) -> Path:
    """The file as it was when the config was read: where it lay, on the PATH, or as a copy."""
    for place in (file.path, shutil.which(file.path.name)):
        if place and Path(place).is_file() and file_digest(Path(place)) == file.digest:
            return Path(place).absolute()
    if file.content is None:
        raise InputError(
            f"needs {file.path.name}, which the worker lacks or has in another build; "
            "install the same everywhere, and do not rebuild it during an experiment"
        )
    copy = folder / "program" / file.path.name
    copy.parent.mkdir(exist_ok=True)
    copy.write_bytes(file.content)
    copy.chmod(0o700)
    return copy


def _check_ending(ending: Ending, plan_file: Path) -> None:
    """A program that we stopped may have any exit code, as long as it has left a plan."""
    if ending.exit_code < 0 and not ending.timed_out:
        raise InputError(f"was ended by signal {-ending.exit_code}")
    if ending.exit_code > 0 and not ending.timed_out:
        raise InputError(f"failed with exit code {ending.exit_code}")
    if not plan_file.is_file():
        when = "was stopped at its time limit, and " if ending.timed_out else ""
        raise InputError(f"{when}left no plan in {plan_file}")


def _scored(plan_file: Path, instance: Instance, run: Run, ending: Ending) -> Plan:
    rules = run.setup.rules
    try:
        assignment = load_assignment(plan_file, instance)
    except InputError as error:
        raise InputError(f"left a plan that cannot be read: {error}") from None
    score = evaluate(instance, assignment, rules=rules)
    if not score.feasible:
        raise InputError(f"left an infeasible plan: {score.violations[0].message}")
    switch_index = by_index(instance, assignment)
    _check_moves(instance, switch_index, run)
    used_its_time = run.seconds is not None and ending.wall_seconds >= run.seconds
    return Plan(
        instance=instance,
        switch_index=switch_index,
        cost=score.cost,
        load=score.load,
        loads=score.loads,
        algorithm=run.setup.algorithm,
        params=run.setup.params,
        seed=run.seed,
        iterations=1,
        seconds=ending.wall_seconds,
        cpu_seconds=ending.cpu_seconds,
        stop_reason="time_limit" if used_its_time else "complete",
        trace=(),
        rules=rules,
    )


def _check_moves(instance: Instance, switch_index: Ints, run: Run) -> None:
    """Hold a program to as few moves as our own algorithms may make, where the rules count them.

    A plan with fewer shows that some were not forced. A short search by `hybrid` looks for one.
    """
    rules = run.setup.rules
    its_rank = rank(instance, switch_index, rules)
    if not (its_rank.moves or its_rank.held_moves):
        return
    try:
        other = solve(instance, "hybrid", rules, seed=run.seed, params={"effort": WITNESS_EFFORT})
    except NoPlanError:
        return
    enough = rank(instance, other.switch_index, rules)
    if its_rank.moves > enough.moves:
        raise InputError(f"moved {counted(its_rank.moves, 'cell')}, where {enough.moves} would do")
    if its_rank.moves == enough.moves and its_rank.held_moves > enough.held_moves:
        raise InputError(
            f"moved {counted(its_rank.held_moves, 'unmeasured cell')}, where {enough.held_moves} "
            "would do; move_unmeasured lets every algorithm move them"
        )


def _tail(log: IO[bytes]) -> str:
    """The end of the output on one line, as a clause of a message."""
    size = log.seek(0, os.SEEK_END)
    log.seek(max(size - TAIL_BYTES, 0))
    lines = [line.strip() for line in log.read().decode(errors="replace").splitlines()]
    last = [line for line in lines if line][-TAIL_LINES:]
    text = "".join(c if c.isprintable() else " " for c in " | ".join(last))
    return f". Its output ends: {text}" if text else ""
