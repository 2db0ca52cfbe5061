"""Solves a round's pieces as other workers would, without any."""

from alphacut.rounds.context import Context
from alphacut.rounds.parcels import name_of, pack, unpack, work_named


def as_other_workers(pieces):
    """A `spreader`: the last piece first, each in a new context, with everything sent as bytes."""
    work, shared = work_named(*name_of(pieces.work)), pack(pieces.shared)
    waiting = list(pieces.first)
    while waiting:
        piece = waiting.pop()
        solved = unpack(pack(Context().solve_piece(work, unpack(shared), unpack(pack(piece)))))
        waiting.extend(pieces.follow(piece, solved.answer))
        yield piece, solved
