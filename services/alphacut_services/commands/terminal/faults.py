"""Errors in the terms in which their input was typed."""

from alphacut_client import ApiError, Fault


def error_lines(error: Exception) -> list[str]:
    faults = error.faults if isinstance(error, ApiError) else ()
    return [_line(fault) for fault in faults] or [str(error)]


def _line(fault: Fault) -> str:
    steps = [step.replace("~1", "/").replace("~0", "~") for step in fault.pointer.split("/")[1:]]
    match steps:
        case ["options"] | ["plan"] | ["action"] | ["method"]:
            return fault.detail
        case ["options", *path]:
            return f"{'.'.join(path)}: {fault.detail}"
        case ["time_limit" | "mip_gap" | "solver" as field]:
            return f"--{field.replace('_', '-')}: {fault.detail}"
        case ["uncertainty", index, *path] if index.isdecimal():
            return f"{', '.join([f'Uncertainty rule {int(index) + 1}', *path])}: {fault.detail}"
    return str(fault)
