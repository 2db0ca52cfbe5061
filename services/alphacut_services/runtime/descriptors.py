"""Waiting for one socket or pipe."""

import select


def has_input(descriptor: int, seconds: float) -> bool:
    """Or has been closed. `select.select` fails on high descriptors, and a selector is slow."""
    poller = select.poll()
    poller.register(descriptor, select.POLLIN)
    return bool(poller.poll(1000 * seconds))
