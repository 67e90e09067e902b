"""What the cache of compiled files saves."""

import os
import statistics

from tools import ROOT, header, require, row


def start_up(tools):
    """A count with an empty cache, and the median of five more."""
    header("program", "first run, s", "later runs, s", "ratio")
    before = dict(os.environ)
    for name in ("c/ticket_lock.c", "tutorial/stack.cpp"):
        os.environ["TRACECOUNT_CACHE"] = str(tools.scratch / "caches" / name)
        first, *later = (tools.tracecount("count", ROOT / "examples" / name, "-D", "N=2") for _ in range(6))
        require({run.json["executions"] for run in later} == {first.json["executions"]}, name)
        seconds = statistics.median(run.seconds for run in later)
        row(f"`examples/{name}`", f"{first.seconds:.2f}", f"{seconds:.2f}", f"{first.seconds / seconds:.1f}")
    os.environ.clear()
    os.environ.update(before)
