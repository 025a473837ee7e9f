"""The options of bench/run."""

import argparse
import signal
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from .broker_sections import broker
from .cluster_sections import speedup, spread
from .command_sections import cold_command, output, warm_command
from .filter_sections import FILTER_SECTIONS
from .filter_workload import is_xmark
from .flwr_sections import filter_flwr
from .guarantee_sections import budget, cancellation
from .limit_sections import refusals, shapes
from .processes import Failure
from .query_sections import commands, parallel, queries, scaling
from .setting import Setting
from .storage_sections import idle, load, memory
from .workload import read_queries

_REPOSITORY = Path(__file__).resolve().parents[2]
_QUERY_SECTIONS = (queries, commands, warm_command, cold_command, scaling, parallel, speedup,
                   budget)
_XMARK_SECTIONS = (*FILTER_SECTIONS, filter_flwr, broker)
_SECTIONS = {section.__name__: section for section in (
    load, idle, queries, commands, warm_command, cold_command, output,
    parallel, memory, scaling, speedup, spread,
    refusals, shapes, cancellation, budget, *_XMARK_SECTIONS)}


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bench/run", formatter_class=argparse.RawDescriptionHelpFormatter,
        description="Measures Coppice beside BaseX, pugixml and Saxon, which it "
        "installs if missing.\nExits with 1 if answers differ or a step "
        "fails; a missed target is only shown.",
        epilog="sections:\n" + "\n".join(
            f"  {name:16}{section.__doc__}"
            for name, section in _SECTIONS.items()))
    add = parser.add_argument
    add("source", type=Path, help="an XML file, or a folder of *.xml files")
    add("queries", type=Path, nargs="?",
        help="a query a line, or a TSV with columns query, count and id")
    add("--sections", metavar="A,B", help="default: all that apply")
    add("--algorithms", metavar="A,B", default="auto,twigstack,steps,pipeline",
        help="default: %(default)s")
    add("--coppice", type=Path, default=_REPOSITORY / "build/bin/coppice",
        help="the program to measure")
    for option in ("--workers", "--threads", "--memory"):
        add(option, help="passed to coppice start")
    add("--segment-size", help="passed to coppice load")
    add("--runs", type=int, default=3, help="loads to take the median of")
    add("--budget", type=float, default=0.25,
        help="seconds to repeat each warm query for")
    add("--timeout", type=int, default=10, help="seconds allowed per query")
    add("--plot", type=Path, metavar="SVG", help="where to draw the section queries")
    arguments = parser.parse_args()

    if not arguments.coppice.is_file():
        parser.error(f"{arguments.coppice} is missing: build it first")
    if not arguments.source.exists():
        parser.error(f"{arguments.source} does not exist")
    if min(arguments.runs, arguments.budget, arguments.timeout) <= 0:
        parser.error("--runs, --budget and --timeout must be positive")
    possible = [
        name for name, section in _SECTIONS.items()
        if (arguments.queries or section not in _QUERY_SECTIONS)
        and (is_xmark(arguments.source) or section not in _XMARK_SECTIONS)
        and (arguments.source.is_file() or section not in (memory, scaling))]
    arguments.sections = (arguments.sections.split(",") if arguments.sections
                          else possible)
    if not set(arguments.sections) <= set(possible):
        parser.error("with these arguments, the sections are "
                     + ", ".join(possible))
    return arguments


def _passed_on(arguments: argparse.Namespace, *names: str) -> list[str]:
    values = {name: getattr(arguments, name.replace("-", "_"))
              for name in names}
    return [word for name, value in values.items() if value is not None
            for word in (f"--{name}", value)]


def _run_sections(arguments: argparse.Namespace, cleanup: ExitStack) -> bool:
    setting = Setting(
        program=arguments.coppice.resolve(),
        source=arguments.source.resolve(),
        queries=read_queries(arguments.queries) if arguments.queries else [],
        algorithms=arguments.algorithms.split(","),
        start_options=_passed_on(arguments, "workers", "threads", "memory"),
        load_options=_passed_on(arguments, "segment-size"),
        runs=arguments.runs,
        budget=arguments.budget,
        timeout=arguments.timeout,
        plot=arguments.plot,
        folder=Path(cleanup.enter_context(
            tempfile.TemporaryDirectory(prefix="coppice-bench-"))),
        cleanup=cleanup)
    for name in arguments.sections:
        try:
            _SECTIONS[name](setting)
        except Failure as failure:
            setting.report.fail(f"section {name}: {failure}")
    setting.report.finish()
    return setting.report.sound


def main() -> int:
    arguments = _parse_arguments()
    # Leaving by an exception stops the clusters.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(1))
    try:
        with ExitStack() as cleanup:
            sound = _run_sections(arguments, cleanup)
    except (Failure, OSError) as failure:
        print(f"bench/run: {failure}", file=sys.stderr)
        return 1
    return 0 if sound else 1
