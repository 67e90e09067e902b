"""How well `growth --checker` foresees the time of GenMC and of Nidhugg."""

import shlex
from collections.abc import Callable
from contextlib import chdir

from tools import Tools, header, measure, row

CHECKER_SECONDS = 3
LONGEST_RUN = 150
# Each program with its macro, and the sizes to try.
Programs = list[tuple[str, str, str, str]]
DARTAGNAN = "Dat3M", "NTHREADS"
GENMC_PROGRAMS: Programs = [
    (*DARTAGNAN, "benchmarks/locks/ticketlock.c", "3..8"), (*DARTAGNAN, "benchmarks/locks/clh_mutex.c", "3..8"),
    (*DARTAGNAN, "benchmarks/locks/spinlock.c", "2..6"),
    *(("genmc", "N", f"tests/correct/synthetic/{name}/variants/{name}0.c", sizes) for name, sizes in (
        ("ainc", "4..9"), ("binc", "2..6"), ("casw", "2..6"), ("indexer", "11..16"), ("lastzero", "8..15"),
        ("casrot", "6..12"), ("readers", "10..17")))]
NIDHUGG_PROGRAMS: Programs = [
    *((*DARTAGNAN, f"benchmarks/locks/{name}.c", sizes) for name, sizes in (
        ("ticketlock", "3..9"), ("ttas", "2..6"), ("spinlock", "2..6"))),
    *(("nidhugg", "N", f"benchmarks/{name}.c", sizes) for name, sizes in (
        ("from_RCMC/casrot", "5..11"), ("from_RCMC/readers", "8..15"), ("from_OBSERVERS/lastwrite", "3..9"),
        ("from_OBSERVERS/fib_bench", "1..6"), ("from_OBSERVERS/floating_read", "2..8"), ("SV-COMP/sigma", "2..7"),
        ("from_RCMC/casw", "2..6")))]


def forecasts(tools: Tools, programs: Programs, model: str, command_for: Callable[[str], str]) -> None:
    header("program", "last run", "s", "next size", "forecast, s", "poor fit", "measured, s", "ratio")
    close = 0
    for repository, macro, file, sizes in programs:
        with chdir(tools.options.repositories / repository):
            command = command_for(f"-D{macro}={{}} {file}")
            rows = tools.tracecount("growth", file, "--model", model, "--tolerate=exit-status", "--time=1",
                                    "--vary", f"{macro}={sizes}", "--checker", command,
                                    "--checker-time", CHECKER_SECONDS).json["rows"]
            last = max((index for index, each in enumerate(rows) if each["checker_measured"]), default=len(rows))
            if last + 1 >= len(rows) or rows[last + 1]["checker_seconds"] is None:
                row(file, *[""] * 3, "none", *[""] * 3)
                continue
            ahead = rows[last + 1]
            run = measure(["timeout", LONGEST_RUN, *shlex.split(command.replace("{}", str(ahead["value"])))])
        ratio = float(ahead["checker_seconds"]) / run.seconds
        close += run.status == 0 and 0.5 <= ratio <= 2
        row(file, rows[last]["value"], rows[last]["checker_seconds"], ahead["value"], ahead["checker_seconds"],
            ahead["checker_poor_fit"], *([f"{run.seconds:.3g}", f"{ratio:.2f}"] if run.status == 0 else ["no end", ""]))
    print(f"\nWithin a factor of 2 on {close} of {len(programs)}.")


def genmc_forecast(tools: Tools) -> None:
    """The first size that GenMC, with its default flags, is not expected to finish in 3 s."""
    forecasts(tools, GENMC_PROGRAMS, "rc11", lambda program: f"{tools.options.genmc} -- {program}")


def nidhugg_forecast(tools: Tools) -> None:
    """The same for Nidhugg's optimal search under sequential consistency."""
    nidhugg = tools.options.nidhugg

    def command_for(program: str) -> str:
        flags, file = program.rsplit(" ", 1)
        return f"{nidhugg}c --nidhugg={nidhugg} {flags} -- --sc --optimal {file}"
    forecasts(tools, NIDHUGG_PROGRAMS, "sc", command_for)
