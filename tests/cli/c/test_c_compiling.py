"""The time that compiling takes is not the search's."""

import os
import pty
import signal
import subprocess
import threading
import time
import unittest

from c_support import CTest
from support import TRACECOUNT

TEXT = '#include "slow.h"\natomic_int x; THREAD(set, x = 1;) int main(void) { RUN(set, set, set); }'


class SlowCompiling(CTest):
    """clang waits for a header that is a pipe."""

    def setUp(self):
        super().setUp()
        os.mkfifo(self.dir / "slow.h")

    def test_it_does_not_count_towards_the_time(self):
        def release():
            with open(self.dir / "slow.h", "wb"):
                time.sleep(1.1)

        for command in (["count"], ["draw", "--out", "-"], ["study", "--trials=2", "--seeds=1", "--budgets=1"]):
            threading.Thread(target=release, daemon=True).start()
            self.run_tool(*command, self.program(TEXT), "--time", "1")

    def test_a_terminal_shows_it_and_an_interrupt_ends_it(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        command = [TRACECOUNT, "count", self.program(TEXT).name]
        with subprocess.Popen(command, cwd=self.dir, stderr=terminal) as process:
            os.close(terminal)
            shown = ""
            while "compiling p.c, " not in shown:
                shown += os.read(screen, 4096).decode()
            process.send_signal(signal.SIGINT)
        self.assertEqual(process.returncode, 3)


if __name__ == "__main__":
    unittest.main()
