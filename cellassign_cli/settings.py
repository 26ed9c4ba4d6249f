"""Named, validated settings: the parameters of algorithms and the options of generators."""

import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from cellassign_cli.errors import InputError, suggestion


class SettingError(InputError):
    """One setting is wrong; `key` names it, so that a config can point at its line."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


class Settings(BaseModel):
    """The base class of an algorithm's parameters: an immutable pydantic model.

    Values may be given as text, as on the command line.

        class Params(Settings):
            kicks: int = Field(200, ge=1, description="times to shake the best plan")
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @classmethod
    def parse(cls, values: Mapping[str, Any], owner: str) -> Self:
        """Validate `values`, or raise a `SettingError` that names `owner` and the key."""
        for key in values:
            if key not in cls.model_fields:
                known = ", ".join(cls.model_fields) or "none"
                hint = suggestion(str(key), cls.model_fields)
                raise SettingError(f"{owner} has no parameter {key!r}{hint}; it takes {known}", key)
        try:
            return cls.model_validate(
                {key: cls._normal(key, value) for key, value in values.items()}
            )
        except ValidationError as error:
            raise _setting_error(error, values, owner) from None
        except Exception as error:  # from a validator of a user's own
            frame = traceback.extract_tb(error.__traceback__)[-1]
            raise SettingError(
                f"{owner}: checking its parameters failed at {Path(frame.filename).name}, "
                f"line {frame.lineno}: {type(error).__name__}: {error}"
            ) from error

    def missing_stop_rule(self) -> str | None:
        """What must be set for a run to end without a time limit; None if it ends as it is."""
        return None

    @classmethod
    def _normal(cls, key: str, value: Any) -> Any:
        """Read 'none' as no value where a setting is optional, and never a truth value as 1."""
        field = cls.model_fields[key]
        if isinstance(value, bool) and field.annotation is not bool:
            return str(value).lower()
        is_none = isinstance(value, str) and value.lower() in ("none", "null")
        optional = type(None) in getattr(field.annotation, "__args__", ())
        return None if is_none and optional else value


def _setting_error(error: ValidationError, values: Mapping[str, Any], owner: str) -> SettingError:
    """The first of pydantic's complaints, in our words."""
    first = error.errors()[0]
    reason = first["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if not first["loc"]:
        return SettingError(f"{owner}: {reason}")
    key = str(first["loc"][0])
    if key in values:
        return SettingError(f"{owner}: {key} {reason}, not {values[key]!r}", key)
    if first["type"] == "missing":
        reason = "has no default; set it"
    return SettingError(f"{owner}: {key} {reason}", key)
