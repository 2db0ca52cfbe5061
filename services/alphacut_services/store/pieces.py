"""The pieces of running rounds. Each is leased and fenced as a round is."""

import secrets
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from sqlalchemy import (
    ColumnElement,
    Connection,
    bindparam,
    delete,
    func,
    insert,
    or_,
    select,
    update,
)

from alphacut_services.store.database import Clock
from alphacut_services.store.leases import Hold
from alphacut_services.store.records import Job
from alphacut_services.store.tables.jobs import jobs
from alphacut_services.store.tables.work import piece_sets, pieces


class State(StrEnum):
    OPEN = "open"
    LEASED = "leased"
    # Only the round's own worker may solve it. So a piece that kills workers kills just one more.
    KEPT = "kept"
    DONE = "done"


@dataclass(frozen=True)
class Piece:
    """A piece in a helping worker's hands."""

    job_id: str
    digest: str
    set_digest: str
    tenant: str
    lease: str
    ends_at: float
    seconds_left: float
    content: bytes


_piece = pieces.c
_IN_HAND = (_piece.state == State.LEASED) & (_piece.lease_until > Clock())
_ANY_OF = select(_piece.digest).where(_piece.job_id == bindparam("job_id")).limit(1)
_DROP_SETS = delete(piece_sets).where(piece_sets.c.job_id == bindparam("job_id"))


def _named(job: Job, digests: Sequence[str]) -> ColumnElement[bool]:
    return (_piece.job_id == job.id) & _piece.digest.in_(digests)


def _held(piece: Piece) -> ColumnElement[bool]:
    same = (_piece.job_id == piece.job_id) & (_piece.digest == piece.digest)
    return same & (_piece.lease == piece.lease) & _IN_HAND


def add_set(connection: Connection, job: Job, digest: str, content: bytes) -> None:
    key = {"job_id": job.id, "digest": digest}
    if not connection.scalar(select(piece_sets.c.digest).filter_by(**key)):
        connection.execute(insert(piece_sets), {**key, "content": content})


def set_content(connection: Connection, piece: Piece) -> bytes | None:
    key = {"job_id": piece.job_id, "digest": piece.set_digest}
    content: bytes | None = connection.scalar(select(piece_sets.c.content).filter_by(**key))
    return content


def offer(
    connection: Connection,
    job: Job,
    set_digest: str,
    offered: Sequence[tuple[str, int, bytes]],
    seconds_left: float,
) -> None:
    """Each is a digest, a position and a content. One from an earlier attempt gets the new time."""
    ends_at = connection.execute(select(Clock())).scalar_one() + seconds_left
    again = update(pieces).where(_named(job, [digest for digest, _, _ in offered]))
    known = set(connection.scalars(again.values(ends_at=ends_at).returning(_piece.digest)))
    usual = {"job_id": job.id, "set_digest": set_digest, "tenant": job.tenant, "ends_at": ends_at}
    rows = [
        {**usual, "state": State.OPEN, "digest": digest, "position": position, "content": content}
        for digest, position, content in offered
        if digest not in known
    ]
    if rows:
        connection.execute(insert(pieces), rows)


def keep_answers(
    connection: Connection, job: Job, set_digest: str, answers: Mapping[str, bytes]
) -> None:
    """Of the round's own worker, so that they outlive it."""
    connection.execute(delete(pieces).where(_named(job, list(answers))))
    usual = {"job_id": job.id, "set_digest": set_digest, "tenant": job.tenant, "state": State.DONE}
    unused = {"position": 0, "ends_at": 0.0, "content": b""}
    rows = [
        {**usual, **unused, "digest": digest, "answer": answer}
        for digest, answer in answers.items()
    ]
    connection.execute(insert(pieces), rows)


def answers(connection: Connection, job: Job, digests: Sequence[str]) -> dict[str, bytes]:
    done = select(_piece.digest, _piece.answer).where(_piece.state == State.DONE)
    return dict(connection.execute(done.where(_named(job, digests))).all())


def take_back(connection: Connection, job: Job, digests: Sequence[str]) -> str | None:
    """For the round's own worker: the first that nobody has answered or has in hand."""
    free = select(_piece.digest).where(_named(job, digests), _piece.state != State.DONE, ~_IN_HAND)
    first = free.order_by(_piece.position).limit(1).with_for_update(skip_locked=True)
    digest: str | None = connection.scalar(first)
    if digest:
        connection.execute(update(pieces).where(_named(job, [digest])).values(state=State.KEPT))
    return digest


def withdraw(connection: Connection, job: Job, digests: Sequence[str]) -> None:
    connection.execute(delete(pieces).where(_named(job, digests)))


def drop_untouched(connection: Connection, job: Job) -> None:
    """The attempt is over. The next will find the answers, and those that are still to come."""
    untouched = or_(_piece.state == State.OPEN, _piece.state == State.KEPT)
    connection.execute(delete(pieces).where(_piece.job_id == job.id, untouched))


def any_of(connection: Connection, job: Job) -> bool:
    return connection.scalar(_ANY_OF, {"job_id": job.id}) is not None


def drop_all(connection: Connection, job: Job) -> None:
    if connection.execute(_DROP_SETS, {"job_id": job.id}).rowcount:
        connection.execute(delete(pieces).where(_piece.job_id == job.id))


def claim(connection: Connection, tenant: str, seconds: float) -> Piece | None:
    """The first open piece of the tenant's oldest job that has one."""
    free = select(_piece.job_id, _piece.digest).filter_by(state=State.OPEN, tenant=tenant)
    first = free.order_by(_piece.job_id, _piece.position).limit(1)
    if not (key := connection.execute(first.with_for_update(skip_locked=True)).first()):
        return None
    lease = {"lease": secrets.token_hex(16), "lease_until": Clock() + seconds}
    taken = update(pieces).filter_by(**key._asdict()).values(state=State.LEASED, **lease)
    named = (_piece.job_id, _piece.digest, _piece.set_digest, _piece.tenant, _piece.lease)
    timed = (_piece.ends_at, _piece.ends_at - Clock())
    return Piece(*connection.execute(taken.returning(*named, *timed, _piece.content)).one())


def renew(connection: Connection, piece: Piece, seconds: float) -> Hold:
    renewed = update(pieces).where(_held(piece)).values(lease_until=Clock() + seconds)
    if not connection.execute(renewed).rowcount:
        return Hold.LOST
    return Hold.of(connection.scalar(select(jobs.c.stopping).where(jobs.c.id == piece.job_id)))


def finish(connection: Connection, piece: Piece, answer: bytes) -> bool:
    """False if the lease is gone, or if the piece ran out of time and has since been given more."""
    in_time = (_piece.ends_at == piece.ends_at) | (Clock() < piece.ends_at)
    done = update(pieces).where(_held(piece), in_time).values(state=State.DONE, answer=answer)
    return bool(connection.execute(done).rowcount)


def give_up(connection: Connection, piece: Piece, state: State) -> None:
    connection.execute(update(pieces).where(_held(piece)).values(state=state))


def running(connection: Connection) -> Counter[str]:
    query = select(_piece.tenant, func.count()).where(_IN_HAND).group_by(_piece.tenant)
    return Counter(dict(connection.execute(query).all()))


def count_open(connection: Connection, at_most: int) -> int:
    some = select(_piece.digest).filter_by(state=State.OPEN).limit(at_most).subquery()
    return connection.execute(select(func.count()).select_from(some)).scalar_one()
