"""An attempt at one piece of another worker's round."""

import structlog
from sqlalchemy import Connection

from alphacut_services.store import jobs, pieces, turns
from alphacut_services.store.errors import NotFoundError
from alphacut_services.store.leases import Hold
from alphacut_services.store.pieces import Piece, State
from alphacut_workers.rounds.attempt import Attempt, End, Host, Stop
from alphacut_workers.solver.messages import Failure, Limits, PieceAnswer, PieceOrder
from alphacut_workers.solver.process import SolverProcess

log = structlog.get_logger()


class PieceAttempt(Attempt):
    def __init__(self, piece: Piece, host: Host, solver: SolverProcess) -> None:
        super().__init__(host, solver)
        self._piece = piece

    def run(self) -> None:
        piece = self._piece
        with structlog.contextvars.bound_contextvars(job_id=piece.job_id, tenant=piece.tenant):
            with self._host.database.read() as connection:
                order = self._order(connection)
            if order is None:
                return
            log.info("piece started", piece=piece.digest, pid=self._solver.pid)
            end = self._solve(order)
            self._solver.holds = piece.set_digest
            kept = self._record(lambda connection: self._end(connection, end), durable=False)
            cause = end.traceback or end.message if isinstance(end, Failure) else None
            log.info("piece ended" if kept else "piece dropped", piece=piece.digest, cause=cause)

    def _order(self, connection: Connection) -> PieceOrder | None:
        """None if the round has ended since the piece was claimed."""
        piece, shared = self._piece, None
        try:
            job = jobs.get(connection, piece.tenant, piece.job_id)
        except NotFoundError:
            return None
        is_held = self._solver.holds == piece.set_digest
        if not is_held and (shared := pieces.set_content(connection, piece)) is None:
            return None
        seconds = 0.0 if job.stopping else max(0.0, piece.seconds_left)
        return PieceOrder(
            shared, piece.content, Limits(job.solver, seconds, job.mip_gap, job.simulate)
        )

    def _renew(self, connection: Connection) -> Hold:
        return pieces.renew(connection, self._piece, self._host.settings.lease_seconds)

    def _end(self, connection: Connection, end: End) -> bool:
        piece = self._piece
        is_kept = isinstance(end, PieceAnswer) and pieces.finish(connection, piece, end.solved)
        if not is_kept:
            # Whatever went wrong here, the round's own worker meets it again and reports it.
            state = State.OPEN if end is Stop.WORKER_STOPPING else State.KEPT
            pieces.give_up(connection, piece, state)
        turns.charge(connection, piece.tenant, self._seconds)
        return is_kept
