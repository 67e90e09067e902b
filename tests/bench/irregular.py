"""The default estimator on programs that are not regular, and how far its own warnings can be relied on."""

import csv
import shlex
import statistics
from math import factorial

from public_programs import listed_programs
from tools import ROOT, benchmark, header, label, row

AGMSTACK_12 = 67192559339822700315132240


def irregular_programs():
    with open(ROOT / "examples/irregular/counts.tsv", encoding="utf-8") as table:
        for each in csv.DictReader(table, delimiter="\t"):
            program = [ROOT / "examples/irregular" / each["file"], *each["flags"].split()]
            yield f"{each['file']} {each['flags']}", program, int(each["executions"])
    yield label("agmstack", 12), benchmark("agmstack", 12), AGMSTACK_12


def covers(run, truth):
    return run["interval"] is not None and float(run["interval"][0]) <= truth <= float(run["interval"][1])


def verdicts(runs):
    """Of pairs of a run and the true count."""
    trusted = [(run, truth) for run, truth in runs if run["trusted"]]
    return [f"{100 * statistics.median(abs(float(run['estimate']) / truth - 1) for run, truth in runs):.1f}%",
            sum(abs(float(run["estimate"]) / truth - 1) <= 0.2 for run, truth in runs), len(trusted),
            sum(covers(run, truth) for run, truth in trusted),
            sum(not 0.5 < float(run["estimate"]) / truth < 2 for run, truth in trusted)]


VERDICTS = "median error", "within 20%", "trusted", "trusted and covers", "trusted and off by 2"


def irregular(tools):
    """`estimate --no-exact --time 5`; each cell but the error is a number of runs."""
    header("program", "executions", *VERDICTS)
    everything = []
    for name, program, truth in irregular_programs():
        runs = [(run.json, truth) for run in tools.for_seeds("estimate", *program, "--no-exact", "--time", 5)]
        everything += runs
        row(name, f"{truth:.2e}", *verdicts(runs))
    row(f"**all {len(everything)} runs**", "", *verdicts(everything))


def coverage(tools):
    """200 seeds of 100 trials each, on seven atomic increments and on incn(5)."""
    atomic = tools.file("atomic.conc", "shared x; thread t[7] { faa(x, 1); }")
    header("program", "algorithm", *VERDICTS, "lower bound holds")
    for name, program, truth in (("seven atomic increments", [atomic], factorial(7)),
                                 (label("incn", 5), benchmark("incn", 5), factorial(5) ** 2)):
        for algorithm in ("se", "trust", "pitt"):
            flags = "--algorithm", algorithm, "--trials", 100
            runs = [(run.json, truth) for run in tools.for_seeds("estimate", *program, *flags, seeds=200)]
            row(name, algorithm, *verdicts(runs), sum(float(run["lower_bound"]) <= truth for run, _ in runs))


def agreement(tools):
    """The listed programs that `count` does not finish in 3 s: three seeds of `estimate --time 10`."""
    header("program", "`count` reaches", "lowest estimate", "highest", "trusted")
    agree = below = total = 0
    for each in listed_programs(tools.options):
        program = [each["file"], *shlex.split(each["flags"])]
        if tools.tracecount("count", "--time", 3, *program).status != 3:
            continue
        counted = tools.tracecount("count", "--time", 10, *program)
        if counted.status not in (0, 3):  # it has a bug, or an endless run
            continue
        reached = counted.json["executions"]
        runs = [run.json if run.output else {} for run in tools.for_seeds("estimate", "--time", 10, *program, seeds=3)]
        values = [float(run.get("estimate", 0)) for run in runs]
        total += 1
        # A run without an interval gives only a bound, and bounds that agree say nothing.
        agree += all(run.get("interval") for run in runs) and max(values) <= 2 * min(values)
        below += min(values) < float(reached) * (1 - 1e-9)
        trusted = sum(run.get("trusted", 0) for run in runs)
        row(each["file"], f"{float(reached):.2e}", f"{min(values):.2e}", f"{max(values):.2e}", trusted)
    print(f"\nWithin a factor of 2 on {agree} of {total}. Below what `count` reaches on {below}.")


def forecast(tools):
    """`estimate --cost --time 2` against the time that `count --engine trust` then takes."""
    header("benchmark", "forecast, s", "measured, s", "ratio", "executions: error")
    for name, size in (("optlist", 5), ("incn", 7), ("timestampstack", 5), ("svqueue2", 12), ("coarselist", 10),
                       ("agmstack", 7), ("sigma", 6)):
        told = tools.tracecount("estimate", *benchmark(name, size), "--cost", "--time", 2).json
        run = tools.tracecount("count", *benchmark(name, size), "--engine", "trust")
        seconds = float(told["forecast_seconds"])
        row(label(name, size), f"{seconds:.3g}", f"{run.seconds:.3g}", f"{seconds / run.seconds:.2f}",
            f"{100 * abs(float(told['executions']['estimate']) / int(run.json['executions']) - 1):.1f}%")
