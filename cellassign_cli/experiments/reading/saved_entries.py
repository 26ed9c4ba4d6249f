"""Entries of `algorithms` that lie in files of their own, such as the `best.yaml` of a tuning."""

from pathlib import PurePath
from typing import Any

from cellassign_cli.errors import InputError
from cellassign_cli.formats.text import read_text
from cellassign_cli.formats.yaml_document import MAX_BYTES, Document, parse
from cellassign_cli.paths import config_path


def insert_saved_entries(document: Document) -> None:
    """Replace each algorithm that names a YAML file by its content. The entry's own keys win."""
    entries = document.values.get("algorithms")
    if not isinstance(entries, list):
        return
    for i, entry in enumerate(entries):
        own = dict(entry) if isinstance(entry, dict) else {"algorithm": entry}
        name = own.pop("algorithm" if "algorithm" in own else "name", None)
        if not isinstance(name, str) or not name.endswith((".yaml", ".yml")):
            continue
        try:
            saved = _read(name, document)
        except InputError as error:
            raise document.error(("algorithms", i), str(error)) from None
        if isinstance(saved.get("params"), dict) and isinstance(own.get("params"), dict):
            own["params"] = saved["params"] | own["params"]
        folder_and_stem = PurePath(name).with_suffix("").parts[-2:]
        entries[i] = saved | {"label": "/".join(folder_and_stem)} | own


def _read(name: str, document: Document) -> dict[str, Any]:
    path = config_path(name, document.folder)
    values = parse(read_text(path, limit=MAX_BYTES), name).values
    if not isinstance(values, dict):
        raise InputError(f"{name} should be a mapping with the keys algorithm and params")
    return values
