"""How close the estimators come, in a fixed time and in the paper's study."""

import statistics
from math import comb, factorial

from tools import benchmark, header, known_counts, label, row

LARGE = {("incn", 14): factorial(14) ** 2, ("sigma", 9): factorial(9) ** 3, ("coarselist", 18): factorial(18),
         ("finelist", 14): factorial(14), ("finecounter", 30): factorial(15) ** 2,
         ("ubqueue", 20): factorial(10) ** 2 * 2**10, ("fib1", 50): comb(100, 50)}

# The sizes of the paper's tables 2 and 3, with its relative errors at B = 1, 5, 20 and 50 and its trials to convergence.
STUDIED = {("coarselist", 9): ((1.42, 0.25, 0.0647, 0.0271), (None, None, 187, 125)),
           ("finelist", 9): ((1.42, 0.25, 0.0647, 0.0271), (None, None, 187, 125)),
           ("optlist", 5): ((0.784, 0.32, 0.371, 0.0851), (None, 1156, 794, 210)),
           ("ubqueue", 10): ((0.217, 0.0654, 0.0303, 0.00845), (None, 350, 311, 126)),
           ("lbqueue", 14): ((0.787, 0.191, 0.0604, 0.0408), (None, 1097, 165, 197)),
           ("agmstack", 6): ((0.509, 0.191, 0.0469, 0.0429), (None, 1005, 456, 357)),
           ("timestampstack", 4): ((0.395, 0.21, 0.0376, 0.0362), (None, 1100, 479, 286)),
           ("incn", 6): ((0.408, 0.206, 0.256, 0.0535), (None, 575, 909, 560)),
           ("big0", "-"): ((0.0333, 0.0068, 0.00767, 0.00231), (159, 151, 112, 106)),
           ("finecounter", 12): ((0.651, 0.481, 0.0923, 0.0454), (None, None, 192, 239)),
           ("fib1", 11): ((2.9, 0.0951, 0.0402, 0.0204), (None, 570, 184, 136)),
           ("sigma", 5): ((0.53, 2.68, 0.616, 0.108), (None, 1342, 1022, 552)),
           ("svqueue2", 10): ((0.651, 0.105, 0.0319, 0.0104), (None, 395, 174, 127)),
           ("svqueue3", 17): ((0.956, 0.396, 0.0696, 0.0162), (None, None, 715, 140)),
           ("svstack2", 11): ((0.408, 0.266, 0.0314, 0.0306), (None, 791, 259, 135))}


def accuracy_table(tools, truths, seconds, sampling_seeds):
    variants = {"default": ([], tools.options.seeds), "sampling only": (["--no-exact"], sampling_seeds),
                "Algorithm S": (["--algorithm", "se"], sampling_seeds)}
    header("benchmark", "default: exact runs", *(f"{name}: median error" for name in variants))
    outcomes = {name: [] for name in variants}
    for (name, size), truth in truths.items():
        cells = []
        for variant, (flags, seeds) in variants.items():
            runs = [run.json for run in tools.for_seeds("estimate", *benchmark(name, size), "--time", seconds, *flags, seeds=seeds)]
            errors = [abs(float(run["estimate"]) / truth - 1) for run in runs]
            for run, error in zip(runs, errors):
                covered = run["interval"] is not None and float(run["interval"][0]) <= float(truth) <= float(run["interval"][1])
                outcomes[variant].append((error <= 0.2, covered, covered or not run["trusted"]))
            cells += [f"{sum(run['exact'] for run in runs)} of {seeds}"] if not flags else []
            cells.append(f"{100 * statistics.median(errors):.2f}%")
        row(label(name, size), *cells)
    for index, what in enumerate(("within 20%", "interval covers the count", "covers, or the run warns")):
        row(f"**{what}**", "", *(f"{sum(each[index] for each in runs)} of {len(runs)}" for runs in outcomes.values()))


def accuracy(tools):
    """The 12 sizes at which the paper's checker timed out, in 2 s."""
    truths = {(each["benchmark"], each["N"]): int(each["executions"]) for each in known_counts() if each["in_paper"] == "timeout"}
    accuracy_table(tools, truths, 2, tools.options.seeds // 2)


def large(tools):
    """Larger sizes with closed forms, in 10 s."""
    accuracy_table(tools, LARGE, 10, max(1, tools.options.seeds // 6))


def study(tools):
    """Each cell: the relative error after 2000 trials, and the trials to convergence; in brackets, the paper's."""
    def cell(error, trials):
        return f"{error:.2g}" + (", –" if trials is None else f", {trials:.0f}")

    header("benchmark", "S, B = 1", "S, B = 5", "S, B = 20", "S, B = 50", "P", "default, B = 20")
    for (name, size), paper in STUDIED.items():
        rows = tools.tracecount("study", *benchmark(name, size), jobs=2).json["rows"]
        cells = [cell(each["relative_error"], each["trials_to_convergence"]) for each in rows]
        row(label(name, size), *(f"{ours} ({cell(*theirs)})" for ours, theirs in zip(cells, zip(*paper))), *cells[4:])
