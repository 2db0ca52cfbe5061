"""A PostgreSQL connection that notices a frozen server.

The kernel of a frozen server still acknowledges every packet, so no TCP timeout fires, and the
server's own timeouts are frozen with it. A slow statement is just as silent, and must be left to
finish. So a connection that has heard nothing for a while asks whether a new one is answered.
"""

import time
from collections.abc import Generator
from typing import Any, Self, TypeVar

import psycopg
from psycopg.errors import ConnectionTimeout

T = TypeVar("T")

_SILENCE_SECONDS = 2.0
_PROBE_SECONDS = 3


class FrozenServerError(psycopg.OperationalError):
    def __init__(self) -> None:
        super().__init__("the server has stopped answering")


class WatchfulConnection(psycopg.Connection[Any]):
    _parameters: dict[str, Any]

    @classmethod
    def connect(cls, conninfo: str = "", **parameters: Any) -> Self:
        connection = super().connect(conninfo, **parameters)
        # Of several hosts, the probe must go to the one that was chosen.
        info = connection.info
        chosen = {"host": info.host, "hostaddr": info.hostaddr, "port": info.port}
        connection._parameters = {**parameters, **chosen, "conninfo": conninfo}
        return connection

    def wait(self, gen: Generator[Any, Any, T], *args: Any, **kwargs: Any) -> T:
        try:
            return super().wait(self._watched(gen), *args, **kwargs)
        except FrozenServerError:
            self.pgconn.finish()
            raise

    def _watched(self, steps: Generator[Any, Any, T]) -> Generator[Any, Any, T]:
        """psycopg resumes `steps` ten times a second, and says whether the socket is ready."""
        heard = time.monotonic()
        try:
            wanted = next(steps)
            while True:
                ready = yield wanted
                if ready:
                    heard = time.monotonic()
                elif time.monotonic() - heard > _SILENCE_SECONDS:
                    # Only pings run in autocommit, and a ping has no reason to be slow.
                    if self.autocommit or not self._server_answers():
                        raise FrozenServerError
                    heard = time.monotonic()
                wanted = steps.send(ready)
        except StopIteration as finished:
            result: T = finished.value
            return result

    def _server_answers(self) -> bool:
        quick: dict[str, Any] = {"connect_timeout": _PROBE_SECONDS, "autocommit": True}
        try:
            with self.connect(**self._parameters | quick) as probe:
                probe.execute("SELECT 1")
        except (ConnectionTimeout, FrozenServerError):
            return False
        except psycopg.Error:
            # A refusal, such as for too many connections, is an answer.
            pass
        return True
