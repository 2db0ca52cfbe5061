"""Numbers and names as they appear in messages."""

from collections.abc import Sequence

NO_PLAN_IN_TIME = "Time ran out before a plan was found. Submit the job with a longer time limit."


def figure(value: float) -> str:
    """Six significant digits, with no exponent for the sizes that planners meet."""
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value + 0.0:,.6g}"


def percent(rate: float, digits: int = 1) -> str:
    """Only a rate of exactly 0 or 1 is shown as none or all."""
    step = 10.0 ** -(digits + 2)
    if 0 < rate < step / 2 or 1 - step / 2 <= rate < 1:
        return f"under {step:.{digits}%}" if rate < 0.5 else f"over {1 - step:.{digits}%}"
    return f"{rate:.{digits}%}"


def listed(items: Sequence[str], most: int = 5) -> str:
    """Such as `a, b and c`, or `a, b and 7 more`."""
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else items
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def quoted(names: Sequence[str], most: int = 5) -> str:
    return listed([f"'{name}'" for name in names], most)


def unbounded_advice(objective: str) -> str:
    return (
        f"'{objective}' can improve without end, so no plan is best. A limit is probably missing: "
        "check the variables' bounds and the direction of each row."
    )
