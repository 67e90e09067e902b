"""What a checkpoint costs, and what it saves."""

from pathlib import Path

from ladder import arguments, rungs
from tools import Tools, header, measure, require, row

SHORTEST = 10
LONGEST = 120


def checkpoints(tools: Tools) -> None:
    """Each program of the ladder that takes 10 to 120 s with one thread more, on one core."""
    header("program", "model", "s", "with a checkpoint", "after a kill at 3/4", "file then, MiB", "sittings of 2 s")
    saved = tools.scratch / "count.checkpoint"
    for program in rungs(tools):
        command = ["count", *arguments(program, int(program["size"]) + 1)]
        plain = tools.tracecount(*command, "--time", LONGEST)
        if plain.status != 0 or plain.seconds < SHORTEST:
            continue
        command += ["--checkpoint", str(saved)]
        runs = [tools.tracecount(*command)]
        saved.unlink()
        measure([tools.options.tracecount, *command, "--jobs", 1], limit=0.75 * plain.seconds)
        mebibytes = saved.stat().st_size / 2**20
        runs.append(tools.tracecount(*command))
        saved.unlink()
        while len(runs) == 2 or runs[-1].status == 3:
            runs.append(tools.tracecount(*command, "--time", 2))
        saved.unlink()
        name = Path(program["file"]).name
        require(all(run.json["executions"] == plain.json["executions"] for run in (*runs[:2], runs[-1])), name)
        row(name, program["model"], f"{plain.seconds:.1f}", *(f"{run.seconds / plain.seconds:.2f}" for run in runs[:2]),
            f"{mebibytes:.0f}", len(runs) - 2)
