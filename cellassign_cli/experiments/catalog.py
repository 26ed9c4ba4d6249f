"""The configs that ship with the package."""

from pathlib import Path

from cellassign_cli.errors import InputError, suggestion


def shipped() -> dict[str, Path]:
    """Each config by name. They lie inside an installed package, and beside it in a checkout."""
    package = Path(__file__).parent.parent
    folder = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def locate(name: str) -> Path:
    """The file at `name`, or else the shipped config `beta`, `beta.yaml` or `configs/beta.yaml`."""
    path, known = Path(name), shipped()
    stem = name.removeprefix("configs/").removesuffix(".yaml")
    if stem in known and not path.is_file():
        return known[stem]
    if path.exists():
        return path
    raise InputError(
        f"{name}: no such file, and no shipped config has that name{suggestion(stem, known)}; "
        "`cellassign configs` lists them"
    )
