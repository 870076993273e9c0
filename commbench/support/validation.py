"""Validated models whose mistakes read as one sentence."""

from collections.abc import Mapping
from typing import Any, Self, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from commbench.errors import HIDDEN, InputError, unknown_name
from commbench.support.secrets import shareable


class MistakeAt(ValueError):
    """Raised by a validator to place its mistake one key further in."""

    def __init__(self, key: str, cause: Exception) -> None:
        super().__init__(str(cause))
        self.key = key


class StrictModel(BaseModel):
    """An immutable model that refuses unknown keys and suggests the nearest valid one."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, values: Any) -> Any:
        if isinstance(values, Mapping) and cls.model_config.get("extra") == "forbid":
            valid = [field.alias or name for name, field in cls.model_fields.items()]
            for key in values:
                if key not in valid:
                    raise MistakeAt(key, unknown_name("key", key, valid))
        return values

    @model_validator(mode="before")
    @classmethod
    def _empty_means_default(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        return {key: value for key, value in values.items() if not cls.is_left_empty(key, value)}

    @classmethod
    def is_left_empty(cls, key: str, value: Any) -> bool:
        """Whether this is a key of ours without a value, and null means nothing of its own for it."""
        return value is None and any(
            key == (field.alias or name) and field.annotation is not Any and not _takes_null(field.annotation)
            for name, field in cls.model_fields.items()
        )

    @classmethod
    def parse(cls, values: Any, where: str) -> Self:
        """Validate `values`; a mistake raises an InputError that starts with `where`."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(f"{where}: {first_mistake(error)[1]}") from None


def _takes_null(annotation: Any) -> bool:
    return any(each in (None, type(None)) for each in get_args(annotation))


def first_mistake(error: ValidationError) -> tuple[tuple[int | str, ...], str]:
    """The path to the first mistake and a sentence about it."""
    mistake = error.errors()[0]
    location = mistake["loc"]
    if mistake["type"] == "value_error":
        cause = str(raised := mistake["ctx"]["error"])
        location += (raised.key,) if isinstance(raised, MistakeAt) else ()
    elif mistake["type"] == "missing":
        cause = "this key is required"
    else:
        given = HIDDEN if "conf" in location else repr(shareable(mistake["input"]))[:80]
        cause = f"{mistake['msg'][0].lower()}{mistake['msg'][1:]}, not {given}"
    keys = ".".join(part for part in mistake["loc"] if isinstance(part, str) and part.isidentifier())
    return location, f"{keys}: {cause}" if keys else cause
