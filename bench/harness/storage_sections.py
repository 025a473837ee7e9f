"""The sections that need no queries."""

import time

from .processes import Run
from .report import megabytes, print_table
from .setting import Setting
from .workload import source_bytes

_MAX_LOADER_MEGABYTES = 300


def _median(runs: list[Run]) -> Run:
    return sorted(runs, key=lambda done: done.seconds)[len(runs) // 2]


def load(setting: Setting) -> None:
    """load time, stored size and peak memory, beside BaseX"""
    basex, first = setting.basex
    theirs = _median([first] + [basex.load(setting.source)
                                for _ in range(setting.runs - 1)])
    runs = []
    for _ in range(setting.runs):
        with setting.empty_cluster() as cluster:
            before = cluster.stored_bytes()
            runs.append(cluster.command("load", setting.source,
                                        *setting.load_options))
            growth = cluster.stored_bytes() - before
    ours = _median(runs)
    size = source_bytes(setting.source)
    print_table(f"Load of {megabytes(size)}, median of {setting.runs}", [
        ["system", "seconds", "stored", "of source", "peak memory"],
        *([name, f"{done.seconds:.2f}", megabytes(stored),
           f"{stored / size:.2f}", megabytes(done.peak_bytes)]
          for name, done, stored in (("Coppice", ours, growth),
                                     ("BaseX", theirs, basex.stored_bytes())))
    ])
    report = setting.report
    report.at_least("load, times as fast as BaseX",
                    theirs.seconds / ours.seconds, 5)
    report.at_most("growth of the folder, of the source", growth / size, 0.5)
    report.at_most("loader's peak memory, MB",
                   max(done.peak_bytes for done in runs) / 1e6,
                   _MAX_LOADER_MEGABYTES)


def memory(setting: Setting) -> None:
    """the load's time and the loader's memory on a file ten times the size"""
    with setting.empty_cluster() as cluster:
        usual = cluster.command("load", setting.source, *setting.load_options)
    _, done = setting.tenfold
    print_table("Load at ten times the size", [
        ["size", "seconds", "peak memory"],
        *([size, f"{each.seconds:.2f}", megabytes(each.peak_bytes)]
          for size, each in (("usual", usual), ("tenfold", done)))])
    setting.report.at_most("growth of the load's time at ten times the size",
                           done.seconds / usual.seconds, 12)
    setting.report.at_most("loader's peak memory at ten times the size, MB",
                           done.peak_bytes / 1e6, _MAX_LOADER_MEGABYTES)


def idle(setting: Setting) -> None:
    """CPU use of all of an idle cluster's processes"""
    cluster = setting.cluster
    time.sleep(2)
    share, processes = cluster.idle_load(seconds=10)
    setting.report.at_most(
        f"idle CPU of {processes} processes, % of a core", share * 100, 5)
