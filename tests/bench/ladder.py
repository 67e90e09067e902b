"""How many threads of other people's programs can be counted."""

import csv
import shlex
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

from tools import GENMC_FLAGS, Run, Tools, header, require, row

SECONDS = 60
GENMC_SECONDS = 20
Rung = dict[str, str]


def rungs(tools: Tools) -> Iterator[Rung]:
    """Each row of the list, with the directory that its paths start from as the current one."""
    listing: Path = tools.options.ladder.resolve()
    with open(listing, encoding="utf-8") as table:
        programs = list(csv.DictReader(table, delimiter="\t"))
    for program in programs:
        repository = program["repo"].split("/")[-1]
        with chdir(tools.options.repositories / repository if repository else listing.parent):
            yield program


def compiler_flags(program: Rung, size: int) -> list[str]:
    return [*shlex.split(program["flags"]), f"-D{program['macro']}={size}"]


def arguments(program: Rung, size: int) -> list[str]:
    return [program["file"], "--model", program["model"], *compiler_flags(program, size)]


def count(tools: Tools, program: Rung, size: int, jobs: int = 1) -> Run:
    return tools.tracecount("count", *arguments(program, size), "--time", SECONDS, jobs=jobs)


def ladder(tools: Tools) -> None:
    """Checks the known count of each program, and then counts it with one thread more, for at most 60 s."""
    header("program", "model", "threads", "executions", "s", "MiB", "2 jobs, s")
    for program in rungs(tools):
        name, size = Path(program["file"]).name, int(program["size"])
        known = count(tools, program, size)
        require(known.status == 0 and known.json["executions"] == program["executions"], f"{name}, {size} threads")
        run = count(tools, program, size + 1)
        if run.status != 0:
            row(name, program["model"], size + 1, "not counted", f"{run.seconds:.1f}", f"{run.mebibytes:.0f}", "")
            continue
        both = count(tools, program, size + 1, jobs=2)
        require(both.json["executions"] == run.json["executions"], f"{name} with two jobs")
        row(name, program["model"], size + 1, f"{int(run.json['executions']):,}", f"{run.seconds:.1f}",
            f"{run.mebibytes:.0f}", f"{both.seconds:.1f}")


def bounded(tools: Tools) -> None:
    """Each `sc` program with 5 threads and 2 preemptions, for at most 60 s. The time includes that for the share."""
    header("program", "executions", "share", "s")
    for program in (each for each in rungs(tools) if each["model"] == "sc"):
        run = tools.tracecount("count", *arguments(program, 5), "--preemptions", 2, "--time", SECONDS, jobs=2)
        share = run.json["share"]
        row(Path(program["file"]).name, f"{'' if run.json['exact'] else '≥ '}{int(run.json['executions']):,}",
            "" if share is None else f"{share:.2g}", f"{run.seconds:.1f}")


def reach_of_genmc(tools: Tools, program: Rung, reductions: list[str]) -> str:
    # libvsync marks its spin loops itself, and asks that GenMC's own detection be off.
    spinning = ["--disable-spin-assume"] if "-DVSYNC_VERIFICATION_GENMC" in program["flags"] else []
    reached = "refused"
    for size in range(2, int(program["size"]) + 4):
        run, executions = tools.genmc(program["file"], f"--{program['model']}", *spinning, flags=reductions,
                                      limit=GENMC_SECONDS, compiler=compiler_flags(program, size))
        if executions is None:
            return "none" if size == 2 and run.seconds >= GENMC_SECONDS else reached
        reached = f"{size} ({run.seconds:.1f} s)"
    return reached


def genmc_ladder(tools: Tools) -> None:
    """The most threads that GenMC finishes in 20 s on the same programs."""
    header("program", "model", "default flags", "reductions off")
    for program in rungs(tools):
        reaches = [reach_of_genmc(tools, program, flags) for flags in ([], GENMC_FLAGS)]
        row(Path(program["file"]).name, program["model"], *reaches)


def doubled(tools: Tools) -> None:
    """Three seeds of `estimate --no-exact --time 10`, with twice the threads of the known count."""
    header("program", "model", "threads", "lowest", "highest", "trusted")
    for program in rungs(tools):
        size = 2 * int(program["size"])
        runs = tools.for_seeds("estimate", *arguments(program, size), "--no-exact", "--time", 10, seeds=3)
        cells = [Path(program["file"]).name, program["model"], size]
        if any(run.status != 0 for run in runs):
            row(*cells, "a bug" if any(run.status == 42 for run in runs) else "no result", "", "")
            continue
        values = [float(run.json["estimate"]) for run in runs]
        row(*cells, f"{min(values):.2e}", f"{max(values):.2e}", sum(run.json["trusted"] for run in runs))
