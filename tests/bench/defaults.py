"""What the safe defaults cost."""

import shlex
import statistics
from pathlib import Path

from ladder import SECONDS, compiler_flags, rungs
from public_programs import listed_programs
from tools import Run, Tools, header, row

VERIFY_SECONDS = 5


def result_of(run: Run) -> str:
    return {0: f"{run.seconds:.1f}", 3: "not counted", 42: "a bug"}.get(run.status, "refused")


def default_model(tools: Tools) -> None:
    """Each program of the ladder under `rc20`, at the size that is listed for a stronger model and at one more."""
    header("program", "threads", "s", "one thread more, s")
    seen = set()
    for program in rungs(tools):
        if program["model"] == "rc11" or program["file"] in seen:
            continue
        seen.add(program["file"])
        size = int(program["size"])
        runs = [tools.tracecount("count", program["file"], *compiler_flags(program, each), "--time", SECONDS)
                for each in (size, size + 1)]
        row(Path(program["file"]).name, size, *map(result_of, runs))


def verify(tools: Tools) -> None:
    """`verify` beside GenMC with its default flags, each under its own default model and for at most 5 s."""
    ours: dict[str, list[Run]] = {}
    theirs: dict[str, list[Run]] = {}
    for program in listed_programs(tools.options):
        flags = shlex.split(program["flags"])[2:]
        if "--unroll" in flags:
            continue
        own = tools.tracecount("verify", program["file"], *flags, "--time", VERIFY_SECONDS)
        other, _ = tools.genmc(program["file"], flags=[], compiler=flags, limit=VERIFY_SECONDS)
        ours.setdefault(program["verdict"], []).append(own)
        theirs.setdefault(program["verdict"], []).append(other)
    header("expected", "programs", "tool", "no bug", "a bug", "incomplete", "refused", "median, s")
    for expected in sorted(ours):
        for tool, runs in (("`verify`", ours[expected]), ("GenMC", theirs[expected])):
            ends = [sum(run.status == status for run in runs) for status in (0, 42)]
            open_ended = sum(run.status in (3, -9) for run in runs)
            median = statistics.median(run.seconds for run in runs if run.status in (0, 42))
            row(expected, len(runs), tool, *ends, open_ended, len(runs) - sum(ends) - open_ended, f"{median:.2f}")
