"""What the command-line tests share. CTest sets the TRACECOUNT_ variables."""

import json
import os
import resource
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TRACECOUNT_BUILD", ROOT / "build"))
TRACECOUNT = BUILD / "bin" / "tracecount"
SANITIZED = os.environ.get("TRACECOUNT_SANITIZED") == "1"
WITH_LLVM = os.environ.get("TRACECOUNT_WITH_LLVM", "1") == "1"
WITH_MPI = os.environ.get("TRACECOUNT_WITH_MPI", "1") == "1"


def example(name):
    return ROOT / "examples" / name


def benchmark(name, size):
    return [example(f"benchmarks/{name}.conc"), "-D", f"N={size}"]


def limited(which, amount):
    """A `preexec_fn` that caps one resource."""
    return lambda: resource.setrlimit(which, (amount, amount))


class CommandTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.dir = Path(scratch.name)

    def file(self, name, contents):
        path = self.dir / name
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        return path

    def launch(self, *arguments, launcher=(), **options):
        options.setdefault("stdout", subprocess.PIPE)
        command = [str(each) for each in (*launcher, TRACECOUNT, *arguments)]
        return subprocess.run(command, stderr=subprocess.PIPE, cwd=self.dir, timeout=300, check=False, **options)

    def run_tool(self, *arguments, status=0, **options):
        """Runs tracecount and checks its exit code; None allows 0 and 42. Gives its output, and then its errors."""
        done = self.launch(*arguments, **options)
        output, errors = (done.stdout or b"").decode(), done.stderr.decode()
        self.assertIn(done.returncode, (0, 42) if status is None else (status,), f"{done.args}\n{output}\n{errors}")
        return output, errors

    def result(self, *arguments, **options):
        own = arguments.index("--") if "--" in arguments else len(arguments)
        return json.loads(self.run_tool(*arguments[:own], "--json", *arguments[own:], **options)[0])

    def count(self, *arguments, **options):
        return int(self.result("count", *arguments, **options)["executions"])

    def refusal(self, *arguments, status=2, **options):
        return self.run_tool(*arguments, status=status, **options)[1]
