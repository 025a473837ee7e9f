"""Input past the limits, and growth below them. These make their own files."""

import bz2
import gzip
import time
from collections.abc import Callable

from .processes import Failure, run
from .report import megabytes, print_table
from .setting import Setting

_MEMORY_CAP = 2 << 30
_MOST_SECONDS = 5
_MOST_GROWTH = 12


def _nested(depth: int) -> bytes:
    return b"<a>" * depth + b"</a>" * depth


def _laughs(body: bytes) -> bytes:
    entities = b"".join(b"<!ENTITY e%d '%s'>" % (level + 1, b"&e%d;" % level * 10)
                        for level in range(10))
    return b"<!DOCTYPE a [<!ENTITY e0 'lol'>%s]>%s" % (entities, body)


def _wrapped(layers: int) -> bytes:
    return gzip.compress(_wrapped(layers - 1)) if layers else b"<a/>"


_PAST: dict[str, Callable[[], bytes]] = {
    "depth of a million": lambda: _nested(1_000_000),
    "10^10 entities in text": lambda: _laughs(b"<a>&e10;</a>"),
    "10^10 entities in an attribute": lambda: _laughs(b"<a x='&e10;'/>"),
    "an entity of 100 kB, 100,000 times": lambda: (
        b"<!DOCTYPE a [<!ENTITY e '%s'>]><a>%s</a>" % (b"x" * 100_000, b"&e;" * 100_000)),
    "10 GB of elements in bzip2": lambda: (
        bz2.compress(b"<a>") + bz2.compress(b"<b/>" * 2_500_000) * 1000),
    "100 layers of gzip": lambda: _wrapped(100),
    "a text of 300 MB": lambda: b"<a>%s</a>" % (b"x" * 300_000_000),
    "an attribute of 300 MB": lambda: b"<a x='%s'/>" % (b"x" * 300_000_000),
    "a comment of 300 MB": lambda: b"<a><!--%s--></a>" % (b"x" * 300_000_000),
    "an empty file": lambda: b"",
}

# Each has its usual size, and makes that many elements or attributes inside a root.
_SHAPES: dict[str, tuple[int, Callable[[int], bytes]]] = {
    "depth": (9_999, _nested),
    "width": (1_000_000, lambda count: b"<b>x</b>" * count),
    "attributes": (10_000, lambda count: b"<b %s/>" % b" ".join(
        b"a%d='x'" % number for number in range(count - 1))),
    "names": (100_000, lambda count: b"".join(b"<n%d/>" % number for number in range(count))),
}


def refusals(setting: Setting) -> None:
    """time to refuse input past each limit, under a 2 GB cap"""
    file = setting.folder / "past.xml"
    rows = [["input", "seconds", "message"]]
    with setting.empty_cluster() as cluster:
        for name, make in _PAST.items():
            file.write_bytes(make())
            start = time.perf_counter()
            try:
                run(["prlimit", f"--as={_MEMORY_CAP}", *cluster.words("load", file)], timeout=60)
                message = ""
            except Failure as failure:
                message = str(failure)
            rows.append([name, f"{time.perf_counter() - start:.2f}",
                         message.partition(file.name)[2].partition("\n")[0]])
            if not rows[-1][2] or cluster.command("list").output:
                setting.report.fail(f"{name} is not refused by name: {message}")
    file.unlink()
    print_table("Input past a limit", rows)
    setting.report.at_most("slowest refusal, seconds",
                           max(float(row[1]) for row in rows[1:]), _MOST_SECONDS)


def shapes(setting: Setting) -> None:
    """growth of time and memory with depth, width, attributes and names"""
    file = setting.folder / "shape.xml"
    rows = [["shape", "size", "load, s", "first query, s", "loader's memory"]]
    with setting.empty_cluster() as cluster:
        for name, (usual, make) in _SHAPES.items():
            figures = []
            for size in usual, 10 * usual:
                file.write_bytes(b"<r>%s</r>" % make(size))
                load = cluster.command("load", file)
                query = cluster.command("query", "count(/r//*[..] | //@*)")
                if int(query.output) != size:
                    setting.report.fail(f"{name}: {size} nodes, counted as {query.output}")
                figures.append((load.seconds + query.seconds, load.peak_bytes))
                rows.append([name, f"{size:,}", f"{load.seconds:.3f}", f"{query.seconds:.3f}",
                             megabytes(load.peak_bytes)])
            for what, small, large in zip(("time", "memory"), *figures):
                setting.report.at_most(f"growth of {what} with {name}", large / small,
                                       _MOST_GROWTH)
    print_table("Shapes at ten times the usual size", rows)
