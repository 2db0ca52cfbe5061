"""Uncertainty rules in words, such as `costs ±10%, capacities of oven* -5%+0%`."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from alphacut.core.wording import figure, quoted

_TARGETS = {
    "objective": ("objective", "objectives", "cost", "costs", "profit", "profits"),
    "rhs": ("rhs", "limit", "limits", "capacity", "capacities"),
    "coefficients": ("coefficients", "coefficient"),
    "tolerance": ("tolerance", "tolerances"),
}
_SUBJECTS = {
    "objective": "objective coefficients",
    "rhs": "right-hand sides",
    "coefficients": "constraint coefficients",
    "tolerance": "tolerances",
}
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:\s*%)?"
_SPREAD = re.compile(
    rf"(?:(?:±|\+/?-)\s*(?P<both>{_NUMBER})"
    rf"|(?<!\S)[-−](?P<below>{_NUMBER})\s*/?\s*\+(?P<above>{_NUMBER})"
    rf"|(?<!\S)\+(?P<up>{_NUMBER})|(?<!\S)[-−](?P<down>{_NUMBER})"
    rf"|(?<!\S)(?P<share>{_NUMBER})(?<=%))$"
)
_EXAMPLE = 'Write rules such as "costs ±10%, limits ±5%" or "costs of oats -2%+10%".'


def read_rules(text: str) -> list[dict[str, Any]]:
    """Raises `ValueError`, with advice."""
    if text.count('"') % 2:
        raise ValueError("A quotation mark is not closed.")
    phrases = [phrase.strip() for phrase in re.findall(r'(?:"[^"]*"|[^,;\n"])+', text)]
    if not any(phrases):
        raise ValueError(_EXAMPLE)
    return [_rule(phrase) for phrase in phrases if phrase]


def _rule(phrase: str) -> dict[str, Any]:
    spread = _SPREAD.search(phrase)
    if spread is None:
        raise ValueError(f"'{phrase}' does not end in a spread. {_EXAMPLE}")
    first, *words = re.findall(r'"[^"]*"|\S+', phrase[: spread.start()]) or [""]
    on = next((on for on, names in _TARGETS.items() if first.lower() in names), None)
    if on is None:
        raise ValueError(
            f"'{phrase}' must begin with costs, profits, limits, capacities, coefficients or "
            f"tolerance. {_EXAMPLE}"
        )
    rule: dict[str, Any] = {"on": on, **_spread(spread, phrase)}
    # Right-hand sides and tolerances belong to rows, so there `of` can only mean rows.
    fields = {"in": "rows", "of": "rows" if on in ("rhs", "tolerance") else "variables"}
    for keyword, name in _names(words, phrase):
        rule.setdefault(fields[keyword], []).append(name)
    return rule


def _spread(found: re.Match[str], phrase: str) -> dict[str, Any]:
    even = found["both"] or found["share"]
    sides = [even or found["below"] or found["down"], even or found["above"] or found["up"]]
    below, above = (Decimal((side or "0").rstrip("%")) for side in sides)
    in_percent = {side.endswith("%") for side in sides if side and Decimal(side.rstrip("%"))}
    if len(in_percent) > 1:
        raise ValueError(f"In '{phrase}', write % on both sides or on neither.")
    absolute = in_percent == {False}
    spread = [float(side if absolute else side / 100) for side in (below, above)]
    return {"spread": spread[0] if even else spread} | ({"absolute": True} if absolute else {})


def _names(words: list[str], phrase: str) -> Iterator[tuple[str, str]]:
    """Each name, after the `of` or `in` that governs it."""
    groups: list[tuple[str, list[str]]] = []
    for word in words:
        if re.match(r"(±|\+/?-|[-−+][\d.]+%?$)", word):
            raise ValueError(f"'{phrase}' has two spreads. Put a comma between rules. {_EXAMPLE}")
        if word.lower() in ("of", "in"):
            groups.append((word.lower(), []))
        elif not groups:
            raise ValueError(f"In '{phrase}', put 'of' or 'in' before {word}. {_EXAMPLE}")
        elif word.lower() == "and":
            groups.append((groups[-1][0], []))
        else:
            groups[-1][1].append(word.strip('"'))
    for keyword, parts in groups:
        if not parts:
            raise ValueError(f"In '{phrase}', a name is missing after 'of', 'in' or 'and'.")
        yield keyword, " ".join(parts)


def describe(rule: Mapping[str, Any]) -> str:
    """How the words were understood, for a rule from `read_rules`."""
    sides = rule["spread"] if isinstance(rule["spread"], list) else [rule["spread"]]
    sizes = [figure(side) if "absolute" in rule else f"{figure(side * 100)}%" for side in sides]
    spread = f"±{sizes[0]}" if len(sizes) == 1 else f"-{sizes[0]} to +{sizes[1]}"
    scope = [
        f"{word} {quoted(rule[field])}"
        for word, field in (("of", "variables"), ("in", "rows"))
        if field in rule
    ]
    return " ".join([*([] if scope else ["all"]), _SUBJECTS[rule["on"]], *scope, spread])
