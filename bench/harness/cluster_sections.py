"""The sections that compare clusters of different sizes."""

import json
from contextlib import ExitStack
from statistics import median

from .report import megabytes, print_table
from .setting import Setting

_COPIES = 4
_PASSES = 30
_JOBS = "4"
_SPREAD_WORKERS = 4


def speedup(setting: Setting) -> None:
    """wall time of two single-threaded workers against one"""
    copies = setting.new_folder()
    copies.mkdir()
    for number in range(_COPIES):
        (copies / f"{number}-{setting.source.name}").symlink_to(setting.source)
    file = copies.with_suffix(".queries")
    file.write_text("".join(f"{query.text}\n" for query in setting.queries)
                    * _PASSES, encoding="utf-8")
    ask = ["--file", str(file), "--jobs", _JOBS, "--format", "count"]

    with ExitStack() as running:
        clusters = [running.enter_context(setting.empty_cluster(
            ["--workers", workers, "--threads", "1"])) for workers in "12"]
        for cluster in clusters:
            cluster.command("load", copies, *setting.load_options)
            cluster.command("query", *ask)
        # Taking turns spreads any drift of the machine over both.
        rounds = [[cluster.command("query", *ask) for cluster in clusters]
                  for _ in range(setting.runs)]

    if len({done.output for turn in rounds for done in turn}) > 1:
        setting.report.fail("one worker and two give different counts")
    one, two = (median(done.seconds for done in runs) for runs in zip(*rounds))
    print_table(
        f"{_COPIES} copies, {_PASSES} passes over the queries, {_JOBS} at a "
        f"time, median of {setting.runs}",
        [["workers", "seconds"], ["1", f"{one:.3f}"], ["2", f"{two:.3f}"]])
    setting.report.at_least("two workers, times as fast as one", one / two, 1.7)


def spread(setting: Setting) -> None:
    """how evenly a load spreads over four workers"""
    with setting.empty_cluster(["--workers", str(_SPREAD_WORKERS)]) as cluster:
        cluster.command("load", setting.source, *setting.load_options)
        status = json.loads(cluster.command("status", "--format", "json").output)
    workers = status["workers"]
    print_table("Stored bytes", [
        ["rank", "segments", "stored"],
        *([str(worker["rank"]), str(worker["segments"]),
           megabytes(worker["stored_bytes"])] for worker in workers)])
    stored = [worker["stored_bytes"] for worker in workers]
    setting.report.at_most(
        f"imbalance of stored bytes on {len(stored)} workers",
        1 - sum(stored) / (len(stored) * max(stored)), 0.2)
