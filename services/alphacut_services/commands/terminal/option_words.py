"""Options as `name=value`, read with the help of the method's JSON Schema.

This only finds the JSON that was meant. What is wrong with it is for the service to say.
"""

import json
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

Schema = Mapping[str, Any]

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?\s*%?")
_OUTSIDE_QUOTES = '(?=(?:[^"]*"[^"]*")*[^"]*$)'
_FLAGS = {"yes": True, "true": True, "on": True, "no": False, "false": False, "off": False}


def read_json(text: str | bytes) -> Any:
    """Raises `ValueError`, also for a repeated key: one of its values would be lost."""

    def unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for name, value in pairs:
            if name in found:
                raise ValueError(f"The key '{name}' appears twice in one object.")
            found[name] = value
        return found

    try:
        return json.loads(text, object_pairs_hook=unrepeated)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise ValueError(f"This is not valid JSON at {place}: {error.msg}.") from None
    except RecursionError:
        raise ValueError("This JSON is nested too deeply.") from None


def read_options(text: str, schema: Schema) -> dict[str, Any]:
    """The merge patch that `text` spells, as assignments or as JSON. Raises `ValueError`."""
    if text.lstrip().startswith("{"):
        return dict(read_json(text))
    patch: dict[str, Any] = {}
    for path, value in _assignments(text, schema):
        (*parents, last), inner = _resolve(path, schema)
        holder = patch
        for name in parents:
            if not isinstance(holder.get(name), dict):
                holder[name] = {}
            holder = holder[name]
        holder[last] = _value(value, inner) if value not in ("", "null") else None
    return patch


def spell_options(options: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    """Each option as it could be typed."""
    for name, value in options.items():
        if isinstance(value, Mapping) and value:
            yield from spell_options(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}={spell_value(value)}"


def spell_value(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list) and not any(isinstance(item, list | dict) for item in value):
        return ",".join(map(spell_value, value))
    if isinstance(value, float):
        return f"{value:.9g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def example(name: str, schema: Schema) -> str:
    """How an option is typed, such as `goals.NAME.best=NUMBER`."""
    schema = _choices(schema)[0]
    if schema.get("properties"):
        member, inner = next(iter(schema["properties"].items()))
        return example(f"{name}.{member}", inner)
    if isinstance(schema.get("additionalProperties"), Mapping):
        return example(f"{name}.NAME", schema["additionalProperties"])
    if schema.get("type") == "array":
        item = _choices(schema.get("items", {}))[0]
        if required := item.get("required"):
            item = item["properties"][required[0]]
        return f"{example(name, item)},..."
    kinds = {"boolean": "yes|no", "string": "NAME"}
    return (
        f"{name}={'|'.join(schema.get('enum', ())) or kinds.get(schema.get('type', ''), 'NUMBER')}"
    )


def _assignments(text: str, schema: Schema) -> Iterator[tuple[str, str]]:
    """Names and values may hold spaces, so a value ends where the next option's name begins."""
    path, *rest = re.split(f"={_OUTSIDE_QUOTES}", text)
    if not rest or not path.strip():
        raise ValueError(f"Write name=value, as in step=0.05, and not '{text.strip()}'.")
    known = "|".join(map(re.escape, schema.get("properties", ()))) or "$^"
    for between in rest[:-1]:
        between = between.rstrip()
        start = re.search(rf"\s(?=({known})(\.|$))", between) or re.search(r"\s(?=\S+$)", between)
        if start is None:
            raise ValueError("Put a space between two options, and quotes around a name with '='.")
        yield path.strip(), between[: start.start()].strip().removesuffix(",")
        path = between[start.end() :]
    yield path.strip(), rest[-1].strip()


def _resolve(path: str, schema: Schema) -> tuple[list[str], Schema]:
    """The keys that a dotted path stands for, and their schema. A user's name may hold dots."""
    parts = [part.strip('"') for part in re.split(rf"\.{_OUTSIDE_QUOTES}", path)]
    keys = []
    while parts:
        schema = _choice(schema, "object") or {}
        taken = 1
        if isinstance(inner := schema.get("additionalProperties"), Mapping):
            members = (_choice(inner, "object") or {}).get("properties")
            taken = max(len(parts) - bool(members), 1)
        else:
            inner = schema.get("properties", {}).get(parts[0], {})
        keys.append(".".join(parts[:taken]))
        parts, schema = parts[taken:], inner
    return keys, schema


def _value(text: str, schema: Schema) -> Any:
    text = text.strip()
    if re.fullmatch('"[^"]*"', text) and not _choice(schema, "array"):
        return text[1:-1]
    if _choice(schema, "boolean") and text.lower() in _FLAGS:
        return _FLAGS[text.lower()]
    if schema.get("type") == "string":
        return text
    if text.startswith(("[", "{")):
        return read_json(text)
    if array := _choice(schema, "array"):
        items = re.findall(r'(?:"[^"]*"|[^,])+', text)
        return [_value(item, array.get("items", {})) for item in items]
    if _NUMBER.fullmatch(text):
        number = Decimal(text.rstrip("%")) / (100 if text.endswith("%") else 1)
        return int(text) if text.isdecimal() else float(number)
    record = _choice(schema, "object")
    if record and record.get("properties") and (":" in text or not _choice(schema, "string")):
        return _record(text, record)
    return text


def _record(text: str, schema: Schema) -> Any:
    """Such as `lower level:0.5`: a bare word is the member that the object cannot do without."""
    record = {}
    for word in text.split():
        member, _, value = word.rpartition(":")
        member = member or next(iter(schema.get("required", ())), "")
        if not member or member in record:
            return text
        record[member] = _value(value, schema["properties"].get(member, {}))
    return record


def _choices(schema: Schema) -> list[Schema]:
    return list(schema.get("anyOf") or [schema])


def _choice(schema: Schema, kind: str) -> Schema | None:
    return next((one for one in _choices(schema) if one.get("type") == kind), None)
