"""JSON read strictly (exact decimals, no repeated keys, bounded depth) and written legibly."""

import json
import re
from collections import Counter
from decimal import Decimal, InvalidOperation
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationError, WithJsonSchema

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.files import Source
from gpu_fjsp.model import limits
from gpu_fjsp.model.ticks import exact

Time = Annotated[Any, PlainValidator(exact), WithJsonSchema({"type": "number", "minimum": 0})]

_NOT_BRACKETS = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[^][{}"]+', re.DOTALL)


class Document(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, defer_build=True)


Model = TypeVar("Model", bound=BaseModel)


def is_json(source: Source) -> bool:
    start = source.text.lstrip()[:1]
    # A broken file is better explained by the JSON parser than by that of another format.
    return start in ("{", "[") or (source.path.suffix.lower() == ".json" and "{" in source.text)


def has_key(text: str, key: str) -> bool:
    return bool(re.search(rf'"{key}"\s*:', text))


def parse(text: str) -> Any:
    _enforce_nesting(text[: 2**16])  # refuses the usual case without reading on
    limits.JSON_VALUES.enforce(text.count(","))
    try:
        value = json.loads(text, parse_float=Decimal, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        value = None
    except InputError:
        raise
    except (ValueError, InvalidOperation):
        raise InputError("a number has too many digits") from None
    _enforce_nesting(text)
    return value


def validated(model: type[Model], value: Any) -> Model:
    try:
        return model.model_validate(value)
    except ValidationError as error:
        # A misspelt key is also a missing one; the spelling is the more useful to hear of.
        first = min(error.errors(), key=lambda one: one["type"] != "extra_forbidden")
        path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in first["loc"])
        cause = {
            "extra_forbidden": "unknown key",
            "missing": "is missing",
            "model_type": "must be an object",
        }.get(first["type"], first["msg"].removeprefix("Value error, "))
        raise InputError(f"{path.lstrip('.') or 'the document'}: {cause}") from None


def _enforce_nesting(text: str) -> None:
    brackets = np.frombuffer(_NOT_BRACKETS.sub("", text).encode(), dtype=np.uint8)
    steps = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    limits.JSON_NESTING.enforce(int(steps.cumsum(dtype=np.int32).max(initial=0)))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(merged := dict(pairs)) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise InputError(f"the key {excerpt(key)} appears twice in one object")
    return merged


def dump(value: Any, indent: str = "") -> str:
    """JSON with a line for each innermost list or record, so that it reads and diffs well."""
    members = value.values() if isinstance(value, dict) else value
    if not isinstance(value, dict | list) or all(map(_is_flat, members)):
        return json.dumps(value, ensure_ascii=False)
    inner = indent + "  "
    if isinstance(value, list):
        lines, brackets = [dump(member, inner) for member in value], "[]"
    else:
        lines, brackets = [f"{dump(key)}: {dump(one, inner)}" for key, one in value.items()], "{}"
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{brackets[1]}"


def _is_flat(member: Any) -> bool:
    return not isinstance(member, dict | list)
