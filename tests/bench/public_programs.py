"""Other people's programs, unedited."""

import csv
import shlex
import statistics
from collections import defaultdict
from contextlib import chdir

from tools import header, row

SECONDS = 5


def listed_programs(options):
    """Each row of the list, with the directory of its repository as the current one."""
    with open(options.programs, encoding="utf-8") as table:
        programs = list(csv.DictReader(table, delimiter="\t"))
    for program in programs:
        with chdir(options.repositories / program["repo"].split("/")[-1]):
            yield program


def result_of_genmc(tools, program):
    """Whether it accepts the program and finishes, and its time. Without a binary, the list has the first two."""
    if tools.options.genmc is None:
        return program["genmc"] != "refused", program["genmc"] not in ("refused", "timeout"), None
    _, model, *flags = shlex.split(program["flags"])
    unroll = []
    if "--unroll" in flags:
        at = flags.index("--unroll")
        unroll, flags = [f"--unroll={flags[at + 1]}"], flags[:at] + flags[at + 2:]
    # libvsync marks its spin loops itself, and asks that GenMC's own detection be off.
    spinning = ["--disable-spin-assume"] if "-DVSYNC_VERIFICATION_GENMC" in flags else []
    run, _ = tools.genmc(program["file"], f"--{model}", *unroll, *spinning, compiler=flags, limit=SECONDS)
    return run.status in (0, 42) or run.seconds >= SECONDS, run.status in (0, 42), run.seconds


def public(tools):
    """`count` for at most 5 s. Finished: an exact count, a bug or a deadlock. Times are medians over those."""
    results = defaultdict(list)
    for program in listed_programs(tools.options):
        run = tools.tracecount("count", program["file"], *shlex.split(program["flags"]), "--time", SECONDS)
        ours = run.status in (0, 3, 42), run.status in (0, 42), run.seconds
        theirs = result_of_genmc(tools, program)
        for group in (program["repo"], "all"):
            results[group].append((ours, theirs))
    header("repository", "programs", "accepted", "finished", "median, s", "GenMC: accepted", "finished", "median, s")
    for group in sorted(results, key=lambda name: name == "all"):
        cells = []
        for tool in zip(*results[group]):
            times = [seconds for _, finished, seconds in tool if finished and seconds is not None]
            cells += [sum(each[0] for each in tool), sum(each[1] for each in tool),
                      f"{statistics.median(times):.2f}" if times else "not measured"]
        row(group, len(results[group]), *cells)
