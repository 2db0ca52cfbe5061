"""How Celery is to use the broker."""

import ssl

from celery import Celery

from alphacut_services.runtime.settings import Settings

# Celery's blocking read of the queue lasts a second, so its timeout must be well above that.
_READ_SECONDS = 10
_CONNECT_SECONDS = 1.0


def celery_app(settings: Settings) -> Celery:
    app = Celery("alphacut", broker=settings.broker_url, set_as_current=False)
    app.conf.update(
        task_default_queue=settings.queue,
        task_ignore_result=True,
        broker_transport_options={
            "socket_timeout": _READ_SECONDS,
            "socket_connect_timeout": _CONNECT_SECONDS,
            "socket_keepalive": not str(settings.broker_url).startswith("redis+socket"),
            "max_retries": 0,
            # Priorities live in the database, so one list is enough.
            "priority_steps": [0],
            # Leases do this job. An acknowledgement that fails would block the worker for good.
            "ack_emulation": False,
        },
    )
    if str(settings.broker_url).startswith("rediss:"):
        # By default Celery would trust any certificate.
        app.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
    return app
