"""Whether the call that `explain` names first is the one to cut."""

from pathlib import Path

from tools import ROOT, Tools, header, row

# In the shape of examples/tutorial/ring.c.
HARNESS = """{prelude}
#include <pthread.h>
enum call {{ NONE, PUT, SIZE, TAKE }};
pthread_t threads[THREADS];
static void *work(void *job) {{
  const int is_first = job == &threads[0];
  if (is_first || ONCE != PUT) {{ {put}; }}
  if (is_first || ONCE != SIZE) {{ {size}; }}
  if (is_first || ONCE != TAKE) {{ {take}; }}
  return 0;
}}
int main(void) {{
  {setup};
  for (int i = 0; i < THREADS; i++) pthread_create(&threads[i], 0, work, &threads[i]);
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], 0);
}}
"""
MOODYCAMEL = HARNESS.format(
    prelude="#include <concurrentqueue/concurrentqueue.h>\nmoodycamel::ConcurrentQueue<int> queue(128);", setup="",
    put="queue.enqueue(1)", size="queue.size_approx()", take="int item; queue.try_dequeue(item)")
VSYNC = HARNESS.format(
    prelude="#include <vsync/queue/bounded_mpmc.h>\nbounded_mpmc_t queue;\nvoid *cells[8];",
    setup="bounded_mpmc_init(&queue, cells, 8)", put="bounded_mpmc_enq(&queue, job)", size="",
    take="bounded_mpmc_deq(&queue, &job)")
MICHAEL_SCOTT = HARNESS.format(prelude='#include "ms.h"', setup="init()", put="enqueue(1)", size="", take="dequeue()")


def call_at(source: Path, where: str) -> str:
    line = source.read_text().splitlines()[int(where.rsplit(":", 1)[1]) - 1]
    return line.split("ONCE != ")[1].split(")")[0]


def cuts(tools: Tools) -> None:
    """The factor of each call in a harness, and by how much the count shrinks if only one thread makes it."""
    vsync = tools.options.repositories / "libvsync"
    header("library", "threads", "executions", "call", "its factor", "the cut divides by")
    for name, source, threads, flags in (
            ("Concurrency Kit's ring", ROOT / "examples/tutorial/ring.c", 4, []),
            ("moodycamel's queue", tools.file("moodycamel.cpp", MOODYCAMEL), 3, []),
            ("libvsync's bounded queue", tools.file("vsync.c", VSYNC), 4,
             [f"-I{vsync}/include", f"-I{vsync}/vatomic/include", "-DVSYNC_VERIFICATION"]),
            ("Dartagnan's Michael-Scott queue", tools.file("ms.c", MICHAEL_SCOTT), 4,
             [f"-I{tools.options.repositories}/Dat3M/benchmarks/lfds"])):
        program = [source, "--model=sc", f"-DTHREADS={threads}", *flags]
        whole = tools.tracecount("explain", *program, "-DONCE=NONE", "--time=30").json
        for each in whole["calls"]:
            call, factor = call_at(source, each["where"]), float(each["factor"])
            cut = tools.tracecount("count", *program, f"-DONCE={call}").json
            row(name, threads, f"{float(whole['executions']):.3g}", call.lower(), f"{factor:.3g}",
                f"{float(whole['executions']) / float(cut['executions']):.3g}")
