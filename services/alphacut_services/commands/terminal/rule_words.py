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
    "cells": ("cells", "cell"),
    "parameters": ("parameters", "parameter"),
}
_SUBJECTS = {
    "objective": "objective coefficients",
    "rhs": "right-hand sides",
    "coefficients": "constraint coefficients",
    "tolerance": "tolerances",
    "cells": "cells",
    "parameters": "parameters",
}
# The field that takes the names which follow these first words.
_NAMED_BY = {"cells": "cells", "parameters": "names"}
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:\s*%)?"
_SPREAD = re.compile(
    rf"(?:(?:±|\+/?-)\s*(?P<both>{_NUMBER})"
    rf"|(?<!\S)[-−](?P<below>{_NUMBER})\s*/?\s*\+(?P<above>{_NUMBER})"
    rf"|(?<!\S)\+(?P<up>{_NUMBER})|(?<!\S)[-−](?P<down>{_NUMBER})"
    rf"|(?<!\S)(?P<share>{_NUMBER})(?<=%))$"
)
_KEEP_STRUCTURE = r"keep(?:ing)?[\s_-](?:the\s)?structure"
_MODIFIER = re.compile(
    rf"\s(?:(?P<keep_structure>{_KEEP_STRUCTURE})|(?P<equalities>(?:with\s+)?equalities)"
    rf"|(?P<together>together)|(?:with\s+)?correlation\s+(?P<correlation>{_NUMBER}))$",
    re.IGNORECASE,
)
_BALANCE = re.compile(
    r"balances?\s+(?:of|in)\s(?P<rows>.+?)\s"
    r"(?:absorbed[\s_]by\s(?P<absorbed_by>.+)|read[\s_]as\s*(?P<read_as>[<>]=))",
    re.IGNORECASE,
)
_WORD = r'"[^"]*"|\S+'
_EXAMPLE = 'Write rules such as "costs ±10%, limits ±5%" or "costs of oats -2%+10%".'


def read_rules(text: str) -> list[dict[str, Any]]:
    """Raises `ValueError`, with advice."""
    if text.count('"') % 2:
        raise ValueError("A quotation mark is not closed.")
    phrases = [phrase.strip() for phrase in re.findall(r'(?:"[^"]*"|[^,;\n"])+', text)]
    if not any(phrases):
        raise ValueError(_EXAMPLE)
    spoken = [one for one in phrases if not re.fullmatch(_KEEP_STRUCTURE, one, re.IGNORECASE)]
    rules = [_rule(phrase) for phrase in spoken if phrase]
    if len(spoken) < len(phrases):
        on_rows = [rule for rule in rules if rule["on"] in ("rhs", "coefficients", "tolerance")]
        if not on_rows:
            raise ValueError("Put 'keep structure' with a rule on limits or coefficients.")
        for rule in on_rows:
            rule["keep_structure"] = True
    return rules


def _rule(phrase: str) -> dict[str, Any]:
    if phrase.lower().startswith("balance"):
        return _balance(phrase)
    modifiers: dict[str, Any] = {}
    while found := _MODIFIER.search(phrase):
        phrase = phrase[: found.start()].rstrip()
        if share := found["correlation"] or (found["together"] and "1"):
            scale = 100 if share.endswith("%") else 1
            modifiers["correlation"] = float(Decimal(share.rstrip("%")) / scale)
        else:
            modifiers[str(found.lastgroup)] = True
    return _spread_rule(phrase) | modifiers


def _balance(phrase: str) -> dict[str, Any]:
    found = _BALANCE.fullmatch(phrase)
    if found is None:
        raise ValueError(
            f"Write '{phrase}' as \"balance of ROWS absorbed by VARIABLES\", or as "
            '"balance of ROWS read as >=".'
        )
    rule: dict[str, Any] = {"on": "balance", "rows": _listed_names(found["rows"], phrase)}
    if found["read_as"]:
        return rule | {"read_as": found["read_as"]}
    return rule | {"absorbed_by": _listed_names(found["absorbed_by"], phrase)}


def _listed_names(text: str, phrase: str) -> list[str]:
    words = re.findall(_WORD, text)
    opening = [] if words and words[0].lower() == "of" else ["of"]
    return [name for _, name in _names([*opening, *words], phrase)]


def _spread_rule(phrase: str) -> dict[str, Any]:
    spread = _SPREAD.search(phrase)
    if spread is None:
        raise ValueError(f"'{phrase}' does not end in a spread. {_EXAMPLE}")
    first, *words = re.findall(_WORD, phrase[: spread.start()]) or [""]
    on = next((on for on, names in _TARGETS.items() if first.lower() in names), None)
    if on is None:
        raise ValueError(
            f"'{phrase}' must begin with costs, profits, limits, capacities, coefficients, "
            f"tolerance, cells, parameters or balance. {_EXAMPLE}"
        )
    rule: dict[str, Any] = {"on": on, **_spread(spread, phrase)}
    if on == "cells" and not words:
        raise ValueError(f"'{phrase}' names no cells. Write it as \"cells C2:H2 ±15%\".")
    if on in _NAMED_BY:
        return rule | ({_NAMED_BY[on]: _listed_names(" ".join(words), phrase)} if words else {})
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
    if "read_as" in rule:
        return f"{quoted(rule['rows'])} read as {rule['read_as']}"
    if "absorbed_by" in rule:
        return f"differences in {quoted(rule['rows'])} absorbed by {quoted(rule['absorbed_by'])}"
    sides = rule["spread"] if isinstance(rule["spread"], list) else [rule["spread"]]
    sizes = [figure(side) if "absolute" in rule else f"{figure(side * 100)}%" for side in sides]
    spread = f"±{sizes[0]}" if len(sizes) == 1 else f"-{sizes[0]} to +{sizes[1]}"
    fields = {"variables": "of ", "rows": "in ", "cells": "", "names": ""}
    scope = [word + quoted(rule[field]) for field, word in fields.items() if field in rule]
    modifiers = {
        "equalities": "with '=' rows",
        "keep_structure": "keeping the structure",
        "correlation": f"with correlation {figure(rule.get('correlation', 0))}",
    }
    return ", ".join(
        [
            " ".join([*([] if scope else ["all"]), _SUBJECTS[rule["on"]], *scope, spread]),
            *(words for field, words in modifiers.items() if field in rule),
        ]
    )
