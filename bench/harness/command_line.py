"""The options of bench/run."""

import argparse
import os
import re
import signal
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from .broker_sections import broker
from .build_sections import build_time
from .cache import GENERATED_SIZES, generated
from .citation_sections import CITATION_SECTIONS
from .citations import is_citations
from .cluster_sections import speedup, spread
from .command_sections import cold_command, output, warm_command
from .document_sections import many_documents, small_loads
from .duckdb_peer import install_data_python
from .explorer_sections import first_view
from .filter_sections import FILTER_SECTIONS
from .filter_workload import is_xmark
from .flwr_sections import filter_flwr
from .guarantee_sections import budget, cancellation
from .idiom_sections import idioms
from .limit_sections import refusals, shapes
from .processes import Failure
from .parser_sections import PARSER_SECTIONS
from .query_sections import commands, parallel, queries, scaling
from .record_sections import RECORD_SECTIONS
from .release_sections import disk, release_output, release_queries
from .service_sections import crowd, soak
from .setting import REPOSITORY, Setting
from .storage_sections import idle, load, memory
from .table_sections import export, export_flat, export_formats
from .workload import read_queries
from .xquery_sections import analyses, analyses_by_workers, many_keys, xmark_xquery

_QUERY_SECTIONS = (queries, commands, warm_command, cold_command, scaling, parallel, speedup,
                   budget, release_queries)
_XMARK_SECTIONS = (disk, *FILTER_SECTIONS, filter_flwr, broker, *PARSER_SECTIONS)
_ON_CITATIONS = (*CITATION_SECTIONS, *RECORD_SECTIONS, export, export_formats, analyses,
                 analyses_by_workers, first_view)
_RELEASE_SECTIONS = release_queries, release_output
# These take minutes or need more peers, and read no source, so they run only if named.
_NAMED_SECTIONS = many_documents, small_loads, build_time, crowd, soak, export_flat, many_keys
_SOURCELESS_SECTIONS = (refusals, shapes, idioms, cancellation, *_NAMED_SECTIONS)
_SECTIONS = {section.__name__: section for section in (
    load, idle, queries, commands, warm_command, cold_command, output,
    parallel, memory, scaling, speedup, spread,
    refusals, shapes, idioms, cancellation, budget, *_XMARK_SECTIONS,
    *_ON_CITATIONS, *_RELEASE_SECTIONS, *_NAMED_SECTIONS, xmark_xquery)}


def _size(text: str) -> int:
    match = re.fullmatch(r"([1-9][0-9]*)([KMG]?)", text.upper())
    if match is None:
        raise argparse.ArgumentTypeError(f"'{text}' is no size, such as 128M")
    return int(match[1]) << 10 * ["", "K", "M", "G"].index(match[2])


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bench/run", formatter_class=argparse.RawDescriptionHelpFormatter,
        description="Measures Coppice beside BaseX, pugixml, Saxon and DuckDB, which it "
        "installs if missing.\nExits with 1 if answers differ or a step "
        "fails; a missed target is only shown.",
        epilog="sections:\n" + "\n".join(
            f"  {name:16}{section.__doc__}"
            for name, section in _SECTIONS.items()))
    add = parser.add_argument
    add("source", type=Path, nargs="?",
        help="an XML file, a folder of *.xml files, or 'auction' or 'citations' to generate one")
    add("queries", type=Path, nargs="?",
        help="a query a line, or a TSV with columns query, count and id")
    add("--sections", metavar="A,B", help="default: those that suit the source")
    add("--algorithms", metavar="A,B", default="auto,twigstack,steps,pipeline",
        help="default: %(default)s")
    add("--coppice", type=Path, default=REPOSITORY / "build/bin/coppice",
        help="the program to measure")
    add("--release", type=Path, metavar="BIN_DIR", help="the programs of an earlier release")
    for option in ("--workers", "--threads"):
        add(option, help="passed to coppice start")
    add("--memory", type=_size, help="passed to coppice start (default on citations: 128M)")
    add("--segment-size", help="passed to coppice load")
    add("--size", type=_size, help="of a generated source (auction: 111M, citations: 1G)")
    add("--runs", type=int, default=3, help="loads or commands to take the median or best of")
    add("--turns", type=int, default=15, help="repeats of the mix (default: %(default)s)")
    add("--documents", type=int, default=10_000_000, help="default: %(default)s")
    add("--loads", type=int, default=20_000, help="default: %(default)s")
    add("--duration", type=float, default=1200, help="seconds of soak (default: %(default)s)")
    add("--base", metavar="COMMIT", help="what build_time compares this tree with")
    add("--targets", metavar="A,B", default="all", help="what build_time builds (default: all)")
    add("--budget", type=float, default=0.25,
        help="seconds to repeat each warm query for")
    add("--timeout", type=int, default=10, help="seconds allowed per query")
    add("--plot", type=Path, metavar="SVG", help="where to draw the section queries")
    return parser


def _need(section: object, arguments: argparse.Namespace) -> str | None:
    """What a section needs that the arguments lack."""
    source = arguments.source
    if section is build_time and not arguments.base:
        return "--base"
    if section in _SOURCELESS_SECTIONS:
        return None
    if source is None:
        return "a source"
    needs = [("a file of queries", _QUERY_SECTIONS, arguments.queries),
             ("XMark as its source", (*_XMARK_SECTIONS, xmark_xquery), is_xmark(source)),
             ("$COPPICE_QT3", (xmark_xquery,), "COPPICE_QT3" in os.environ),
             ("citations as its source", _ON_CITATIONS, is_citations(source)),
             ("one file as its source", (memory, scaling), source.is_file()),
             ("--release", _RELEASE_SECTIONS, arguments.release)]
    return next((what for what, sections, given in needs if section in sections and not given),
                None)


def _usual_sections(arguments: argparse.Namespace) -> list[str]:
    if is_citations(arguments.source):
        return [section.__name__ for section in _ON_CITATIONS]
    return [name for name, section in _SECTIONS.items()
            if section not in _NAMED_SECTIONS and _need(section, arguments) is None]


def _parse_arguments() -> argparse.Namespace:
    parser = _parser()
    arguments = parser.parse_args()
    if not arguments.coppice.is_file() and arguments.sections != "build_time":
        parser.error(f"{arguments.coppice} is missing: build it first")
    if arguments.release and not (arguments.release / "coppice").is_file():
        parser.error(f"{arguments.release} has no program coppice")
    if min(arguments.runs, arguments.turns, arguments.budget, arguments.timeout) <= 0:
        parser.error("--runs, --turns, --budget and --timeout must be positive")
    if arguments.documents < 1000 or arguments.loads < 20:
        parser.error("--documents must be at least 1000, and --loads at least 20")
    if arguments.duration < 10:
        parser.error("--duration must be at least 10")
    kind = str(arguments.source)
    if kind in GENERATED_SIZES and not arguments.source.exists():
        arguments.source = generated(arguments.coppice.resolve(), kind,
                                     arguments.size or GENERATED_SIZES[kind])
    elif arguments.size:
        parser.error("--size applies only to the sources 'auction' and 'citations'")
    if arguments.source is None and not arguments.sections:
        parser.error("name a source, or --sections that need none")
    if arguments.source is not None and not arguments.source.exists():
        parser.error(f"{arguments.source} does not exist")

    arguments.sections = (arguments.sections.split(",") if arguments.sections
                          else _usual_sections(arguments))
    for name in arguments.sections:
        if name not in _SECTIONS:
            parser.error(f"there is no section '{name}': --help lists them")
        if need := _need(_SECTIONS[name], arguments):
            parser.error(f"the section {name} needs {need}")
    return arguments


def _passed_on(arguments: argparse.Namespace, *names: str) -> list[str]:
    values = {name: getattr(arguments, name.replace("-", "_"))
              for name in names}
    return [word for name, value in values.items() if value is not None
            for word in (f"--{name}", str(value))]


def _run_sections(arguments: argparse.Namespace, cleanup: ExitStack) -> bool:
    # A missing peer is better found before a long load than after it.
    if any(_SECTIONS[name] in (*_ON_CITATIONS, export_flat) for name in arguments.sections):
        install_data_python()
    setting = Setting(
        program=arguments.coppice.resolve(),
        source=(arguments.source or Path()).resolve(),
        queries=read_queries(arguments.queries) if arguments.queries else [],
        algorithms=arguments.algorithms.split(","),
        start_options=_passed_on(arguments, "workers", "threads", "memory"),
        load_options=_passed_on(arguments, "segment-size"),
        runs=arguments.runs,
        budget=arguments.budget,
        timeout=arguments.timeout,
        plot=arguments.plot,
        small_memory=arguments.memory or _size("128M"),
        turns=arguments.turns,
        documents=arguments.documents,
        loads=arguments.loads,
        duration=arguments.duration,
        release=arguments.release and (arguments.release / "coppice").resolve(),
        base=arguments.base,
        targets=arguments.targets.split(","),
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
    # Leaving by an exception stops the clusters.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(1))
    try:
        arguments = _parse_arguments()
        with ExitStack() as cleanup:
            sound = _run_sections(arguments, cleanup)
    except (Failure, OSError) as failure:
        print(f"bench/run: {failure}", file=sys.stderr)
        return 1
    return 0 if sound else 1
