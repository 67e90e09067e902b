"""Estimates of programs with very long runs, beside a count that comes another way."""

from itertools import product

from tools import Tools, header, require, row

PROGRAM = "param K = 1; shared x; thread t[3] { for i in 0..K { x = x + 1; } }"
THREADS = 3


def executions_of(rounds: int) -> int:
    """An execution is an order of the writes, and for each read the gap between two writes in which it falls."""
    bits = [1 << thread for thread in range(THREADS)]
    # For the numbers of writes made: the ways to get there, by the set of threads that have made their next read.
    ways = {(0,) * THREADS: [1] + [0] * (2**THREADS - 1)}
    for _ in range(THREADS * rounds):
        later: dict[tuple[int, ...], list[int]] = {}
        for written, by_readers in ways.items():
            running = [thread for thread in range(THREADS) if written[thread] < rounds]
            for thread, readers in product(running, range(2**THREADS)):
                if readers & bits[thread]:
                    by_readers[readers] += by_readers[readers ^ bits[thread]]
            for thread in running:
                after = (*written[:thread], written[thread] + 1, *written[thread + 1:])
                target = later.setdefault(after, [0] * 2**THREADS)
                for readers in range(2**THREADS):
                    if readers & bits[thread]:
                        target[readers ^ bits[thread]] += by_readers[readers]
        ways = later
    return ways[(rounds,) * THREADS][0]


def long_runs(tools: Tools) -> None:
    """Three seeds of `estimate --no-exact --time 30` on three threads of K unlocked increments each."""
    path = tools.file("increments.conc", PROGRAM)
    for rounds in (1, 2, 3):
        counted = int(tools.tracecount("count", path, f"-DK={rounds}").json["executions"])
        require(counted == executions_of(rounds), f"the recurrence is wrong for K = {rounds}")
    header("K", "executions", "estimate / executions", "trusted")
    truth = executions_of(100)
    runs = tools.for_seeds("estimate", path, "-DK=100", "--no-exact", "--time", 30, seeds=3)
    ratios = ", ".join(f"{float(run.json['estimate']) / truth:.2f}" for run in runs)
    row(100, f"{truth:.2e}", ratios, sum(run.json["trusted"] for run in runs))
