"""What `make run` does: start the service, solve an example through it, and keep serving.

Its arguments go to `alphacut serve`.
"""

import os
import signal
import subprocess
import sys
from pathlib import Path

ALPHACUT = [sys.executable, "-m", "alphacut_services"]
EXAMPLE = Path(__file__).with_name("production.xlsx")
QUESTION = ["--uncertainty", "cells B5:G5 ±15%", "--method", "reliable", "--name", "First run"]


def main() -> int:
    environment = {"ALPHACUT_LOG_LEVEL": "warning", **os.environ}
    command = [*ALPHACUT, "serve", *sys.argv[1:]]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as service:
        for sign in (signal.SIGINT, signal.SIGTERM):
            signal.signal(sign, lambda *_: service.terminate())
        assert service.stdout is not None
        if banner := service.stdout.readline():
            address = banner.split()[-1]
            subprocess.run([*ALPHACUT, "solve", EXAMPLE, *QUESTION, "--url", address], check=False)
            print(f"\nAlphacut is serving at {address}")
            print("Open it, and drop in examples/production.xlsx or a Solver workbook of your own.")
            print(f"The API is at {address}/docs. Ctrl-C stops the service.")
            sys.stdout.flush()
        return service.wait()


if __name__ == "__main__":
    sys.exit(main())
