"""A command is never left running."""

import subprocess
import sys

from tools.run.process import stop

STUBBORN = """\
import signal, time
signal.signal(signal.SIGTERM, signal.SIG_IGN)
print(flush=True)
time.sleep(60)
"""


def test_a_process_that_will_not_end_is_killed():
    command = [sys.executable, "-c", STUBBORN]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        stop(process, patience=0.1)
        assert process.returncode not in (None, 0)
