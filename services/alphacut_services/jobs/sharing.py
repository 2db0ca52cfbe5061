"""Decides what a worker takes next, so that no tenant holds up another."""

from collections import Counter
from datetime import timedelta

from sqlalchemy import Connection

from alphacut_services.runtime.settings import Settings
from alphacut_services.store import job_writes, pieces, turns
from alphacut_services.store.database import lock, now
from alphacut_services.store.pieces import Piece
from alphacut_services.store.records import Job


def take_next(connection: Connection, settings: Settings) -> Job | Piece | None:
    """The work of the tenant that holds the fewest workers: its first round, else a piece."""
    seconds = settings.lease_seconds
    if settings.queue_order == "priority" and (job := job_writes.claim_any(connection, seconds)):
        return job
    waiting = turns.waiting(connection)
    tenants = list(waiting.tenants)
    if len(tenants) > 1:
        # Or workers that come free together would all see the same tenant as the neediest.
        lock(connection, "whose turn")
        held = turns.rounds_running(connection) + pieces.running(connection)
        tenants = _neediest_first(connection, waiting.tenants, held)
    for tenant in tenants:
        if tenant in waiting.with_rounds and (job := job_writes.claim(connection, tenant, seconds)):
            return job
        if tenant in waiting.with_pieces and (piece := pieces.claim(connection, tenant, seconds)):
            return piece
    return None


def held_up(connection: Connection, seconds: float, other_than: str | None = None) -> str | None:
    """The id of a job for the express lane, which has waited this long behind others' work.

    That is a round that feedback asked for, or a tenant's first in turn while another tenant holds
    more workers or any worker is on a piece. The tenant `other_than` counts only for feedback.
    """
    if not (tenants := turns.waiting(connection).with_rounds):
        return None
    on_pieces = pieces.running(connection)
    held = turns.rounds_running(connection) + on_pieces
    most, since = max(held.values(), default=0), now() - timedelta(seconds=seconds)
    for tenant in _neediest_first(connection, tenants, held):
        candidates = [turns.first_revised(connection, tenant)]
        if tenant != other_than and (held[tenant] < most or on_pieces):
            candidates.append(turns.first_queued(connection, tenant))
        for queued in candidates:
            if queued and not queued.known_long and queued.queued_at < since:
                return queued.id
    return None


def take_held_up(connection: Connection, job_id: str, settings: Settings) -> Job | None:
    return job_writes.claim_named(connection, job_id, settings.lease_seconds)


def _neediest_first(connection: Connection, tenants: set[str], held: Counter[str]) -> list[str]:
    due_at = turns.due_times(connection, tenants)
    return sorted(tenants, key=lambda tenant: (held[tenant], due_at[tenant], tenant))
