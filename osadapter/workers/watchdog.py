"""Run as a script beside each pool: kills its workers when the main process is gone.

A worker that hangs inside OpenSees holds the GIL, so it cannot notice that by itself. The main
process writes "+PID" and "-PID" lines; the end of the input is its death, or the pool's closing.
"""

import os
import shutil
import signal
import sys
from contextlib import suppress

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    living: set[int] = set()
    for line in sys.stdin:
        (living.add if line[0] == "+" else living.discard)(int(line[1:]))
    for pid in living:
        with suppress(OSError):
            getattr(os, "killpg", os.kill)(pid, getattr(signal, "SIGKILL", signal.SIGTERM))
    shutil.rmtree(sys.argv[1], ignore_errors=True)
