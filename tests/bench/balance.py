"""Projects the balance of `count --engine trust` on many ranks, by playing its protocol on a recorded tree.

The model: every node of the compressed tree costs the same; a turn and the pieces handed back are as in
core/count/trust.cpp; rank 0 handles one reply at a time."""

import heapq
from array import array

from tools import benchmark, header, label, row

RANKS = 1000
SECONDS_PER_REPLY = 50e-6
TURN = 0.001 * RANKS
PIECES = 4


def read_tree(path):
    """For each node in preorder, its parent and the end of its subtree."""
    data = path.read_bytes()
    at = data.index(b"\n") + 1
    for _ in ("program", "model"):
        length, at = varint(data, at)
        at += length
    parents, ends, open_nodes = array("i"), array("i"), []
    while at < len(data) - 16:
        code, at = varint(data, at)
        parents.append(open_nodes[-1][0] if open_nodes else -1)
        ends.append(0)
        open_nodes.append([len(ends) - 1, code if code > 1 else 0])
        while open_nodes and open_nodes[-1][1] == 0:
            ends[open_nodes.pop()[0]] = len(ends)
            if open_nodes:
                open_nodes[-1][1] -= 1
    return parents, ends


def varint(data, at):
    value = shift = 0
    while True:
        value |= (data[at] & 127) << shift
        at, shift = at + 1, shift + 7
        if data[at - 1] < 128:
            return value, at


def split(parents, ends, start, end, pieces):
    """The stretch [start, end) of the preorder, cut at the branches nearest the root."""
    cuts, node = set(), parents[start]
    while node >= 0 and ends[node] < end:
        cuts.add(ends[node])
        node = parents[node]
    bounds = [end, *sorted(cuts, reverse=True)[:pieces - 1], start]
    return [(low, high) for high, low in zip(bounds, bounds[1:])]


def play(parents, ends, seconds_per_node):
    """The time until the last reply."""
    waiting, queued, running, now = [(0, len(ends))], [], [], 0.0
    while waiting or queued or running:
        while waiting and len(queued) + len(running) < 2 * RANKS:
            queued.append((len(waiting) < 2 * RANKS, *waiting.pop()))
        while queued and len(running) < RANKS:
            scarce, start, end = queued.pop(0)
            stop = min(end, start + max(1, int((TURN / 4 if scarce else TURN) / seconds_per_node)))
            rest = split(parents, ends, stop, end, PIECES if scarce else 1) if stop < end else []
            heapq.heappush(running, (now + (stop - start) * seconds_per_node, rest))
        done, rest = heapq.heappop(running)
        now = max(now, done) + SECONDS_PER_REPLY
        waiting += rest
    return now


def balance(tools):
    """A projection: the share of time that 1,000 ranks work, if a tree of this shape took one core a day or a month."""
    header("tree", "nodes", "a day", "a month")
    for name, size in (("incn", 6), ("finelist", 9), ("optlist", 5), ("svqueue3", 17)):
        tools.tracecount("study", *benchmark(name, size), "--trials", 1, "--seeds", 1, "--save-tree", tools.scratch / "saved.tree")
        parents, ends = read_tree(tools.scratch / "saved.tree")
        row(label(name, size), f"{len(ends):,}", *(f"{100 * work / RANKS / play(parents, ends, work / len(ends)):.0f}%" for work in (86400, 30 * 86400)))
