"""Loading an instance in any format that we read, and saving it as JSON."""

from pathlib import Path

from cellassign_cli.errors import InputError
from cellassign_cli.formats.atomic import write_bytes
from cellassign_cli.formats.instance_reader import parse_instance
from cellassign_cli.formats.instance_writer import instance_bytes
from cellassign_cli.formats.json_text import located, looks_like_json
from cellassign_cli.formats.metis import looks_like_graph, parse_graph
from cellassign_cli.formats.public import load_public, partner
from cellassign_cli.formats.text import read_text
from cellassign_cli.limits import MAX_INSTANCE_BYTES
from cellassign_cli.problem.instance import Instance


def load(path: str | Path, *, switches: int | None = None, slack: float | None = None) -> Instance:
    """Read an instance from a file.

    Args:
        path: An instance file (JSON), a public benchmark (handover, `.don` or `.dat`) or a METIS
            graph.
        switches: For a graph only, which needs it: the number of parts.
        slack: For a graph only: the spare capacity of each part in percent, by default 3.

    Returns:
        The instance.

    Raises:
        InputError: The file cannot be read, or is not valid. The message says where.
    """
    path = Path(path)
    text = read_text(path, limit=MAX_INSTANCE_BYTES)
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty")
    is_json = looks_like_json(text) or path.suffix.lower() == ".json"
    as_graph = switches is not None or slack is not None
    if as_graph and (is_json or partner(path)):
        raise InputError(
            f"{path} has switches of its own; --switches and --slack are for METIS graphs"
        )
    if is_json:
        with located(path):
            return parse_instance(text, path.stem)
    is_graph = looks_like_graph(path, text)
    if is_graph or as_graph:
        with located(path if is_graph else f"{path}, read as a METIS graph"):
            return parse_graph(text, path.stem, switches, slack)
    return load_public(path, text)


def save(instance: Instance, path: str | Path) -> None:
    """Write an instance as JSON, which `load` and every command can read.

    Args:
        instance: What to write.
        path: The file. An existing one is replaced in one step.

    Raises:
        InputError: The file cannot be written.
    """
    write_bytes(path, instance_bytes(instance))
