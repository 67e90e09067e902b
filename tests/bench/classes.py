"""Classes, symmetry and bounds: beside executions, and reads-from classes beside Nidhugg."""

import re
import statistics

from tools import benchmark, header, label, measure, require, row

CLASSES = "--equivalence", "reads-from"
WAYS = {"executions": (), "2 preemptions": ("--preemptions", 2), "symmetry": ("--symmetry",), "reads-from": CLASSES,
        "reads-from, rc11": (*CLASSES, "--model", "rc11"), "reads-value-from": ("--equivalence", "reads-value-from"),
        "value": ("--equivalence", "value")}
SECONDS = 10
SIZES = {"coarselist": 9, "finelist": 9, "optlist": 5, "ubqueue": 10, "lbqueue": 14, "agmstack": 6,
         "timestampstack": 4, "incn": 8, "big0": "-", "finecounter": 12, "fib1": 11, "sigma": 5, "svqueue2": 10,
         "svqueue3": 17, "svstack2": 11}
# In Nidhugg's benchmarks/, at sizes that take it 5 to 60 s.
NIDHUGG_SIZES = {"SV-COMP/sigma.c": 8, "SV-COMP/szymanski.c": 3, "from_CONCUERROR/lastzero.c": 13,
                 "from_DCDPOR/parker.c": 16, "from_RCMC/casrot.c": 10, "from_RCMC/readers.c": 15,
                 "from_SCTBench/circular_buffer.c": 9, "from_TRACER/control_flow.c": 15,
                 "from_TRACER/fib_one_variable.c": 3,
                 "synthetic/length_parametric.c": 16000, "synthetic/thread_parametric.c": 1000}


def size_of(run):
    """A count that has not ended gives its lower bound."""
    return f"{'' if run.json['exact'] else '≥ '}{int(run.json['executions']):,}"


def classes(tools):
    """The sizes of the paper's 15 benchmarks."""
    header("benchmark", *WAYS)
    for name, size in SIZES.items():
        runs = (tools.tracecount("count", *benchmark(name, size), *flags, "--time", SECONDS) for flags in WAYS.values())
        row(label(name, size), *map(size_of, runs))


def nidhugg(tools):
    """Our time includes compiling. Nidhugg gets LLVM IR, made as its own benchmarks make it."""
    header("program", "classes", "Nidhugg, s", "tracecount, s", "ratio")
    ratios = []
    for name, size in NIDHUGG_SIZES.items():
        source = tools.options.nidhugg_source / "benchmarks" / name
        plain, tidied = tools.scratch / "plain.bc", tools.scratch / "tidied.bc"
        measure(["clang-14", f"-DN={size}", "-c", "-emit-llvm", "-Xclang", "-disable-O0-optnone", source, "-o", plain])
        measure(["opt-14", "-mem2reg", "-deadargelim", plain, "-o", tidied])
        theirs = measure([tools.options.nidhugg, "--c11", "--sc", "--rf", tidied])
        ours = tools.tracecount("count", source, f"-DN={size}", "--model", "sc", *CLASSES)
        traces = int(re.search(r"Trace count: (\d+)", theirs.output).group(1))
        require(traces == int(ours.json["executions"]), name)
        ratios.append(theirs.seconds / ours.seconds)
        row(label(source.stem, size), f"{traces:,}", f"{theirs.seconds:.1f}", f"{ours.seconds:.2f}",
            f"{ratios[-1]:.1f}")
    print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.0f}.")
