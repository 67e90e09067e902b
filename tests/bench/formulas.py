"""The tables of `reduce`, and of the native code that it needs."""

import os
import random
import re
import statistics
from unittest import mock

from tools import header, measure, require, row

LIMIT = 10
PRIVATE_LOOPS = """#include <pthread.h>
#include <stdatomic.h>
atomic_uint x;
void *work(void *salt) {
  unsigned hash = x + (unsigned long)salt;
  for (int i = 0; i < 3000000; i++) hash = (hash ^ hash >> 15) * 2654435761u + i;
  if (hash != 7) x = hash;
  return 0;
}
int main(void) {
  pthread_t threads[3];
  for (long i = 0; i < 3; i++) pthread_create(threads + i, 0, work, (void *)i);
}
"""


def dimacs(variables, clauses):
    return f"p cnf {variables} {len(clauses)}\n" + "".join(" ".join(map(str, [*each, 0])) + "\n" for each in clauses)


def random_three_sat(size, seed):
    draw = random.Random(1000 * size + seed)
    return dimacs(size, [[each * draw.choice((1, -1)) for each in draw.sample(range(1, size + 1), 3)]
                         for _ in range(round(4.26 * size))])


def sharpsat(tools, path):
    """Its run, and its count if it ends in time. It gets the bare clauses under a header that is right."""
    lines = path.read_text(errors="replace").split("\n%")[0].splitlines()
    variables = next(line.split()[2] for line in lines if line.startswith("p"))
    words = " ".join(line for line in lines if not line.startswith(("c", "p", "w"))).split()
    clauses = [each.split() for each in re.split(r"(?:^| )0(?: |$)", " ".join(words)) if each]
    bare = tools.file("bare.cnf", dimacs(variables, clauses))
    run = measure(["env", "-C", tools.scratch, tools.options.sharpsat, bare], LIMIT)
    found = re.search(r"# solutions\s+(\d+)", run.output)
    return run, found and found.group(1)


def formulas(tools):
    """`reduce` on each file of --cnf within 10 s, without weights and with them, and sharpSAT if it is given."""
    header("file", "variables", "verdict", "s", "model counter, s", "MiB", "with weights, s", "sharpSAT, s")
    for path in sorted(tools.options.cnf.glob("*.cnf")):
        command = ["reduce", "--cnf", path, "--time", LIMIT, "--all-variables"]
        run = tools.tracecount(*command, "--unweighted")
        has_weights = "scale" in tools.tracecount(*command, "--no-count").json
        weighted = tools.tracecount(*command) if has_weights else run
        peer, models = sharpsat(tools, path) if tools.options.sharpsat else (None, None)
        require("fails" not in (run.json["verdict"], weighted.json["verdict"]), path.name)
        require(not models or run.json["models_sat"] in (None, models), path.name)
        counter = run.json["seconds_model_counter"]
        with_weights = f"{weighted.seconds:.1f}" if weighted.status == 0 else "unchecked"
        row(path.stem, run.json["variables"], run.json["verdict"], f"{run.seconds:.1f}",
            "" if counter is None else f"{counter:.2f}", f"{run.mebibytes:.0f}", with_weights if has_weights else "",
            f"{peer.seconds:.2f}" if models else "")


def threshold(tools):
    """`reduce` on random 3-SAT with 4.26 clauses for each variable: three formulas of each size, within 60 s each."""
    header("variables", "hold", "median, s", "slowest, s")
    for size in (100, 150, 200, 225, 250):
        files = [tools.file(f"random{seed}.cnf", random_three_sat(size, seed)) for seed in range(3)]
        runs = [tools.tracecount("reduce", "--cnf", each, "--time", 60) for each in files]
        require(all(run.json["verdict"] != "fails" for run in runs), f"random 3-SAT with {size} variables")
        seconds = [run.seconds for run in runs]
        holding = sum(run.json["verdict"] == "holds" for run in runs)
        row(size, holding, f"{statistics.median(seconds):.1f}", f"{max(seconds):.1f}")


def circuits(tools):
    """`reduce` on random circuits of AND gates with free inputs, of which there is one for every 20 variables."""
    header("variables", "s", "MiB")
    for size in (1000, 5000, 10000, 20000):
        draw, clauses = random.Random(size), []
        for gate in range(size // 20 + 1, size + 1):
            inputs = [each * draw.choice((1, -1)) for each in draw.sample(range(1, gate), draw.randint(1, 4))]
            clauses += [[gate, *(-each for each in inputs)], *([-gate, each] for each in inputs)]
        run = tools.tracecount("reduce", "--cnf", tools.file("circuit.cnf", dimacs(size, clauses)), "--time", 60)
        require(run.json["verdict"] == "holds", f"a circuit with {size} variables")
        row(size, f"{run.seconds:.1f}", f"{run.mebibytes:.0f}")


def native(tools):
    """With TRACECOUNT_NATIVE=never, and as it is by default."""
    header("run", "interpreted, s", "default, s", "ratio")
    loops, formula = tools.file("loops.c", PRIVATE_LOOPS), tools.file("random.cnf", random_three_sat(200, 0))
    for name, field, command in (
            ("three C threads that each hash in a private loop", "executions", ["count", loops]),
            ("`reduce` on random 3-SAT with 200 variables", "count_phi", ["reduce", "--cnf", formula])):
        with mock.patch.dict(os.environ, TRACECOUNT_NATIVE="never"):
            slow = tools.tracecount(*command)
        fast = tools.tracecount(*command)
        require(slow.json[field] == fast.json[field], name)
        row(name, f"{slow.seconds:.1f}", f"{fast.seconds:.1f}", f"{slow.seconds / fast.seconds:.1f}")
