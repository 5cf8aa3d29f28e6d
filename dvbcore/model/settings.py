"""The base of every small frozen group of settings."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    SerializerFunctionWrapHandler,
    ValidationError,
    model_serializer,
)

from dvbcore.errors import InputError


class Settings(BaseModel):
    """Frozen values that reject unknown keys, and raise `InputError` naming the key."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError(*map(_problem, error.errors())) from None

    # Tells pydantic to build nested settings itself, so that a problem keeps its whole key path.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some values changed."""
        return type(self)(**{**dict(self), **changes})


def _problem(error: Mapping[str, Any]) -> str:
    key = "".join(
        f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in error["loc"]
    ).lstrip(".")
    match error["type"]:
        case "missing":
            return f"{key} is missing. Add it."
        case "extra_forbidden":
            return f"{key} is not a known setting. Check its spelling, or remove it."
        case "value_error":
            reason = str(error["ctx"]["error"])
            return f"{key}: {reason}" if key else reason
        case "model_type" | "dict_type":
            return f"{key} is {error['input']!r:.60}, but should be a table of settings."
    demand = error["msg"].removeprefix("Input ").split(", unable")[0]
    return f"{key} is {error['input']!r:.60}, but {demand}."


class GrownSettings(Settings):
    """Settings that stored studies are identified by. The `later_keys` are written only when set,
    so that a request which does not use them is stored just as it was before they existed."""

    later_keys: ClassVar[tuple[str, ...]] = ()

    @model_serializer(mode="wrap")
    def _without_unused_later_keys(self, write: SerializerFunctionWrapHandler) -> dict[str, Any]:
        values = write(self)
        for key in self.later_keys:
            if getattr(self, key) == type(self).model_fields[key].get_default(
                call_default_factory=True
            ):
                values.pop(key, None)
        return values
