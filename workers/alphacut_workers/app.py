"""The Celery application: one thin task, and the duties that run beside it.

A worker process takes one job at a time (the solo pool), so it never holds a task that an idle
worker could run. `alphacut worker --workers N` runs N of them.
"""

import gc
import os
import warnings
from functools import cache
from typing import Any

import structlog
from celery import signals
from celery.exceptions import SecurityWarning
from celery.worker import state

from alphacut_services.runtime.broker import RUN_ROUND, Broker
from alphacut_services.runtime.logs import configure_logs
from alphacut_services.runtime.settings import Settings
from alphacut_services.store.database import Database
from alphacut_workers.celery_setup import celery_app
from alphacut_workers.duties.schedule import Duties
from alphacut_workers.rounds.runner import Runner

_settings = Settings()

# The warning about running as root is not a log line, and its worry is pickle, which is refused.
warnings.simplefilter("ignore", SecurityWarning)

app = celery_app(_settings)
app.conf.update(
    worker_pool="solo",
    worker_concurrency=1,
    worker_prefetch_multiplier=1,
    worker_disable_prefetch=True,
    # Leases bring lost work back. Late acknowledgement would only add ways to fail.
    task_acks_late=False,
    # It concerns only late acknowledgement, but left unset it warns at each reconnection.
    worker_cancel_long_running_tasks_on_connection_loss=True,
    worker_enable_remote_control=False,
    worker_redirect_stdouts=False,
    # A worker that cannot reach the broker soon exits, and its supervisor starts a fresh one.
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=3,
)


@cache
def _worker() -> tuple[Runner, Duties]:
    database, broker = Database(str(_settings.database_url)), Broker(_settings)
    runner = Runner(_settings, database, broker, stopping=lambda: state.should_stop is not None)
    return runner, Duties(_settings, database, broker)


def _run_round() -> None:
    runner, duties = _worker()
    try:
        with duties.stall_watch:
            runner.run_next()
    except Exception:
        # Celery would go on, and a broken worker would use up every task in the queue.
        structlog.get_logger().exception("worker failed; exiting so that a fresh one starts")
        os._exit(1)


def _start(**_: Any) -> None:
    runner, duties = _worker()
    gc.freeze()
    runner.warm_up()
    duties.start_reporting()


def _stop(**_: Any) -> None:
    runner, duties = _worker()
    runner.close()
    duties.stop()


app.task(name=RUN_ROUND)(_run_round)
signals.setup_logging.connect(lambda **_: configure_logs(_settings), weak=False)
# Before Celery connects: the solver's imports run meanwhile, and the duties need no broker.
signals.worker_init.connect(lambda **_: _worker()[1].start(), weak=False)
signals.worker_ready.connect(_start)
signals.worker_shutdown.connect(_stop)
