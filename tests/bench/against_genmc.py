"""`trust` beside GenMC."""

import re
import shlex
import statistics

from tools import benchmark, header, label, measure, require, row

# Where GenMC takes 5 to 60 s, or the nearest size if none does.
SIZES = {"coarselist": 9, "finelist": 8, "optlist": 5, "ubqueue": 10, "lbqueue": 13, "agmstack": 6, "timestampstack": 4, "incn": 6,
         "big0": "-", "finecounter": 12, "fib1": 9, "sigma": 5, "svqueue2": 8, "svqueue3": 14, "svstack2": 10}


def enumeration(tools):
    """GenMC gets the program as `tracecount translate` writes it."""
    header("benchmark", "executions", "GenMC, s", "trust, s", "ratio", "ratio on the C file", "trust, MiB")
    ratios = []
    for name, size in SIZES.items():
        twin = tools.file("twin.c", measure([tools.options.tracecount, "translate", *benchmark(name, size)]).output)
        theirs, executions = tools.genmc(twin, "--sc", "--disable-race-detection", limit=300)
        ours = tools.tracecount("count", *benchmark(name, size), "--engine", "trust")
        in_c = tools.tracecount("count", twin, "--engine", "trust")
        require(int(ours.json["executions"]) == int(in_c.json["executions"]) == executions, name)
        ratios.append((theirs.seconds, theirs.seconds / ours.seconds, theirs.seconds / in_c.seconds))
        row(label(name, size), f"{executions:,}", f"{theirs.seconds:.1f}", f"{ours.seconds:.3f}", f"{ratios[-1][1]:.0f}", f"{ratios[-1][2]:.0f}",
            f"{ours.mebibytes:.0f}")
    within = [each for each in ratios if 5 <= each[0] <= 60]
    print(f"\nGeometric mean over the {len(within)} that take GenMC 5 to 60 s: {statistics.geometric_mean(each[1] for each in within):.0f}, "
          f"and {statistics.geometric_mean(each[2] for each in within):.0f} on the C files.")


def arguments_of(test):
    """GenMC's own flags and the compiler's, from the first line of the test's arguments."""
    for model in ("sc", "rc11"):
        if (path := test / f"args.{model}.mo.in").exists():
            parts = (path.read_text().splitlines() or [""])[0].split("|")
            compiler = shlex.split(parts[-1]) if len(parts) > 1 else []
            return parts[0], [each.replace("-I./", f"-I{test.parents[3]}/") for each in compiler]
    return "", []


def corpus(tools):
    """GenMC's own tests, each with its first variant and first arguments. Shown: those that differ or take GenMC over 1 s."""
    tests = [test for group in ("litmus", "synthetic", "data-structures")
             for test in sorted((tools.options.genmc_source / "tests/correct" / group).iterdir())]
    for model in tools.options.models:
        print(f"\nUnder {model}:\n")
        header("program", "GenMC", "trust", "GenMC, s", "ratio")
        equal = 0
        for test in tests:
            flags, compiler = arguments_of(test)
            source = min((test / "variants").glob("*.c"))
            unroll = [f"--unroll={bound}" for bound in re.findall(r"-unroll=(\d+)", flags)]
            races = model == "rc11" and "race-detection" not in flags
            theirs, executions = tools.genmc(source, f"--{model}", *([] if races else ["--disable-race-detection"]), *unroll,
                                             compiler=compiler, limit=300)
            ours = tools.tracecount("count", source, "--engine", "trust", "--model", model, *([] if races else ["--allow-races"]), *unroll, *compiler)
            counted = int(ours.json["executions"]) if ours.status == 0 else f"exit {ours.status}"
            equal += counted == executions
            if counted != executions or theirs.seconds > 1:
                row(test.name, "fails" if executions is None else executions, counted, f"{theirs.seconds:.1f}", f"{theirs.seconds / ours.seconds:.1f}")
        print(f"\nEqual on {equal} of {len(tests)}.")
