"""Runs own_estimators.cpp, since only a program can give the library an estimator."""

import subprocess

from tools import Tools


def own(tools: Tools) -> None:
    """Algorithm T as a user writes it beside ours; how many seeds of `check_unbiased` say biased/unbiased/undecided."""
    build = tools.options.tracecount.parents[1]
    target = "bench_own_estimators"
    subprocess.run(["cmake", "--build", build, "--target", target], check=True, stdout=subprocess.DEVNULL)
    subprocess.run([build / "tests" / target, str(tools.options.seeds)], check=True)
