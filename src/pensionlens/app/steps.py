"""Long steps: each is a process of its own, which a reload outlives and Cancel ends."""

import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress

from pensionlens.app.work import Folder
from pensionlens.sources.reports.processes import start_python

_FAULT = "The files could not be read. `pensionlens read FILE` in a terminal says more."


class Step:
    def __init__(self, folder: Folder, how: str, label: str) -> None:
        self.label, self.error, self.cancelled, self.done = label, "", False, threading.Event()
        self._process = start_python(
            ["-P", "-m", "pensionlens.app.opening", str(folder.path), how],
            stdin=subprocess.DEVNULL,
            stderr=None if os.environ.get("PENSIONLENS_DEBUG") else subprocess.DEVNULL,
            start_new_session=True,  # so that its readers of PDFs end with it
        )
        threading.Thread(target=self._wait, daemon=True).start()

    def _wait(self) -> None:
        printed, _ = self._process.communicate()
        if self._process.returncode:
            self.error = "Cancelled." if self.cancelled else printed.decode(errors="replace") or _FAULT
        self.done.set()

    def cancel(self) -> None:
        if self.done.is_set():
            return
        self.cancelled = True
        with suppress(OSError):
            if sys.platform == "win32":
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)
        self.done.wait(5)
