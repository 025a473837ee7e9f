"""The sections that time queries."""

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from statistics import geometric_mean

from .coppice import Cluster
from .peers import Pugixml
from .plot import plot_queries
from .report import milliseconds, print_table
from .setting import Setting
from .workload import Timing

# For each system or method, a timing for each query.
Columns = Mapping[str, Sequence[Timing]]


def _row(columns: Columns, index: int) -> dict[str, Timing]:
    return {name: column[index] for name, column in columns.items()}


def _ratio(above: Timing, below: Timing) -> float | None:
    if above.seconds is None or below.seconds is None:
        return None
    return above.seconds / below.seconds


def _mean(ratios: Iterable[float | None]) -> float:
    known = [ratio for ratio in ratios if ratio is not None]
    return geometric_mean(known) if known else math.nan


def _print_timings(setting: Setting, title: str, columns: Columns,
                   ratios: Mapping[str, Sequence[float | None]]) -> None:
    rows = [["id", "answer", *(f"{name} ms" for name in columns), *ratios,
             "query"]]
    for index, query in enumerate(setting.queries):
        timings = list(_row(columns, index).values())
        rows.append([
            query.label, timings[0].answer[:12] if timings[0].seconds else "-",
            *map(milliseconds, timings),
            *("-" if column[index] is None else f"{column[index]:.2f}"
              for column in ratios.values()),
            f"`{query.text}`"])
    means = [_mean(timing.seconds for timing in column) * 1e3
             for column in columns.values()]
    rows.append(["", "", *(f"{mean:.3f}" for mean in means),
                 *(f"{_mean(column):.2f}" for column in ratios.values()),
                 "geometric mean of the figures above"])
    print_table(title, rows)


def _check(setting: Setting, ours: Columns, peers: Columns) -> None:
    for index, query in enumerate(setting.queries):
        setting.report.check_answers(query, _row(ours, index),
                                     _row(peers, index))


def _time_warm(setting: Setting, cluster: Cluster,
               algorithm: str) -> list[Timing]:
    return [cluster.time_warm(query.text, algorithm, setting.budget,
                              setting.timeout) for query in setting.queries]


def _time_commands(setting: Setting, cluster: Cluster) -> list[Timing]:
    return [cluster.time_command(query.text, setting.timeout)
            for query in setting.queries]


def _time_peers(setting: Setting) -> Columns:
    texts = [query.text for query in setting.queries]
    counted = [f"count({text})" if setting.cluster.scalar_value(text) is None
               else text for text in texts]
    basex, _ = setting.basex
    pugixml = Pugixml(setting.new_folder())
    limits = setting.budget, setting.timeout
    return {"BaseX": basex.time(counted, *limits),
            "pugixml": pugixml.time(setting.source, texts, *limits)}


def queries(setting: Setting) -> None:
    """warm time of each algorithm, beside BaseX and pugixml"""
    ours = {algorithm: _time_warm(setting, setting.cluster, algorithm)
            for algorithm in setting.algorithms}
    peers = _time_peers(setting)
    _check(setting, ours, peers)
    faster = [min(pair, key=lambda timing: timing.seconds or math.inf)
              for pair in zip(*peers.values())]
    ratios = {f"{algorithm} x": list(map(_ratio, faster, column))
              for algorithm, column in ours.items()}
    _print_timings(setting, "Warm queries; x is against the faster peer",
                   {**ours, **peers}, ratios)
    if "auto" in ours:
        if setting.plot:
            setting.plot.write_text(plot_queries(
                setting.queries, {"Coppice": ours["auto"], **peers},
                setting.folder / "plot"), encoding="utf-8")
        setting.report.at_least("warm queries, times the faster peer",
                                _mean(ratios["auto x"]), 20)
        setting.report.at_least("the worst of them",
                                min(filter(None, ratios["auto x"])), 0.5)
    twigs = [ratio for ratio, query
             in zip(ratios.get("twigstack x", []), setting.queries)
             if query.is_twig()]
    if twigs:
        setting.report.at_least(
            f"TwigStack on {len(twigs)} twigs, times the faster peer",
            _mean(twigs), 5)


def commands(setting: Setting) -> None:
    """each query as a whole command, warm"""
    timings = _time_commands(setting, setting.cluster)
    _check(setting, {"command": timings}, {})
    _print_timings(setting, "Whole commands", {"command": timings}, {})
    setting.report.at_most(
        "slowest whole command, seconds",
        max(timing.seconds or math.inf for timing in timings), 1)


def scaling(setting: Setting) -> None:
    """how queries slow down on a file ten times the size"""
    methods: dict[str, Callable[[Setting, Cluster], list[Timing]]] = {
        "whole commands": _time_commands,
        "warm queries": partial(_time_warm, algorithm="auto")}
    for what, time in methods.items():
        small = time(setting, setting.cluster)
        large = time(setting, setting.tenfold[0])
        _check(setting, {"original": small}, {})
        for query, timing in zip(setting.queries, large):
            setting.report.check_answers(replace(query, expected=None),
                                         {"tenfold": timing}, {})
        growth = list(map(_ratio, large, small))
        _print_timings(setting, f"Ten times the size: {what}",
                       {"tenfold": large, "original": small}, {"growth": growth})
        setting.report.at_most(f"largest growth of {what} at ten times the size",
                               max(ratio or math.inf for ratio in growth), 12)


def parallel(setting: Setting) -> None:
    """serial, segment-parallel and pipelined evaluation on one worker"""
    cores = len(os.sched_getaffinity(0))
    uncut = ["--segment-size", "0"]
    methods = [("serial", 1, uncut, ["steps"]),
               ("segments", cores, setting.load_options, ["steps"]),
               ("uncut", cores, uncut, ["pipeline", "auto"])]
    columns = {}
    for name, threads, load_options, algorithms in methods:
        options = ["--workers", "1", "--threads", str(threads)]
        with setting.empty_cluster(options) as cluster:
            cluster.command("load", setting.source, *load_options)
            for algorithm in algorithms:
                label = name if len(algorithms) == 1 else algorithm
                columns[label] = _time_warm(setting, cluster, algorithm)
    _check(setting, columns, {})
    _print_timings(
        setting, f"One worker, {cores} threads; x is against one thread",
        columns,
        {f"{name} x": list(map(_ratio, columns["serial"], columns[name]))
         for name in ("segments", "pipeline", "auto")})
