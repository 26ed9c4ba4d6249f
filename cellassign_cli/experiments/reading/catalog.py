"""The configs that ship with the package."""

from pathlib import Path

from cellassign_cli.errors import InputError, suggestion
from cellassign_cli.paths import user_path


def shipped_folder() -> Path:
    """It lies inside an installed package, and beside it in a checkout."""
    package = Path(__file__).parents[2]
    return package / "configs" if (package / "configs").is_dir() else package.parent / "configs"


def shipped() -> dict[str, Path]:
    """Each config that `cellassign configs` lists, by name."""
    return _by_name(shipped_folder())


def archived() -> dict[str, Path]:
    """Configs that a release listed. They still run by name, for the scripts that use them."""
    return _by_name(shipped_folder() / "archive")


def _by_name(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def locate(name: str) -> Path:
    """The file at `name`, or else the shipped config `beta`, `beta.yaml` or `configs/beta.yaml`."""
    path = user_path(name)
    listed = shipped()
    known = archived() | listed
    stem = name.removeprefix("configs/").removesuffix(".yaml")
    if stem in known and not path.is_file():
        return known[stem]
    if path.exists():
        return path
    raise InputError(
        f"{name}: no such file, and no shipped config has that name{suggestion(stem, listed)}; "
        "`cellassign configs` lists them"
    )
