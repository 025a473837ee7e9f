"""The sections on the pace of reading: the parsers alone, `filter` on one file, and `load`."""
import os
import re
import shutil
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import geometric_mean
from xml.parsers import expat

from .peers import BaseX, build_pugixml_peer, install_peers
from .processes import Run, run
from .report import megabytes, print_table
from .setting import Setting
from .workload import write_multiple

_MAME = Path("/usr/share/games/mame/hash")
_CYRILLIC = str.maketrans("abcdefghijklmnopqrstuvwxyz", "абцдефгхийклмнопщрстувшжыз")
_XMARK_TWIG = "//item[quantity > 1][payment]/name"

Command = Sequence[str | Path]


@dataclass(frozen=True)
class _Text:
    name: str
    path: Path
    twig: str

    def rate(self, seconds: float) -> str:
        return f"{self.path.stat().st_size / seconds / 1e6:.0f}"


def _write_mame(path: Path) -> None:
    """All of MAME's software lists under one root."""
    install_peers("mame-data")
    with path.open("wb") as out:
        out.write(b"<lists>\n")
        for file in sorted(_MAME.glob("*.xml")):
            out.write(re.sub(rb"\A\xef\xbb\xbf|<\?xml .*?\?>|<!DOCTYPE[^>]*>", b"",
                             file.read_bytes()))
        out.write(b"</lists>\n")


def _write_in_cyrillic(source: Path, path: Path) -> None:
    """The same markup, with each small letter of the text replaced by one of two bytes."""
    with source.open(encoding="utf-8") as lines, path.open("w", encoding="utf-8") as out:
        for line in lines:
            parts = re.split(r"(<[^>]*>|&\w+;)", line)
            parts[::2] = [text.translate(_CYRILLIC) for text in parts[::2]]
            out.write("".join(parts))


@cache
def _write_texts(program: Path, xmark: Path, folder: Path) -> list[_Text]:
    citations, mame, cyrillic = (folder / f"pace-{name}.xml"
                                 for name in ("citations", "mame", "cyrillic"))
    run([program, "generate", "citations", "--size", "100M", "--seed", "1"], into=citations)
    _write_mame(mame)
    _write_in_cyrillic(xmark, cyrillic)
    return [_Text("XMark", xmark, _XMARK_TWIG),
            _Text("citations", citations,
                  "//PubmedArticle[.//PubDate/Year = 2001]/MedlineCitation/Article/ArticleTitle"),
            _Text("mame-data", mame, "//software[year = '1985'][publisher]/description"),
            _Text("XMark in Cyrillic", cyrillic, _XMARK_TWIG)]


def _texts(setting: Setting) -> list[_Text]:
    return _write_texts(setting.program, setting.source, setting.folder)


def _filter(setting: Setting, twig: str, path: Path, *options: str) -> Command:
    return [setting.program, "filter", "--format", "text", *options, "-e", twig, path]


def _best(setting: Setting, commands: Mapping[str, Command]) -> dict[str, Run]:
    """Taking turns spreads any drift of the machine over all the commands."""
    turns = [{name: run(command) for name, command in commands.items()}
             for _ in range(setting.runs)]
    return {name: min((turn[name] for turn in turns), key=lambda each: each.seconds)
            for name in commands}


def _expat_seconds(path: Path) -> float:
    """With no handlers, so that no time is Python's."""
    parser = expat.ParserCreate(namespace_separator=" ")
    start = time.perf_counter()
    with path.open("rb", buffering=0) as file:
        while block := file.read(1 << 16):
            parser.Parse(block)
    parser.Parse(b"", True)
    return time.perf_counter() - start


def parser_pace(setting: Setting) -> None:
    """the scanner alone on one core, beside Xerces, expat and a search for <"""
    build = setting.program.resolve().parent.parent
    run(["cmake", "--build", build, "--target", "parser_rates"])
    rows = [["scanner", "Xerces", "expat", "search for <", "size", "text"]]
    rates = []
    for text in _texts(setting):
        best = _best(setting, {mode: [build / "bench/parser_rates", mode, text.path]
                               for mode in ("scanner", "xerces", "search")})
        scanner, xerces, search = (done.output.split() for done in best.values())
        if scanner[2] != xerces[2]:
            setting.report.fail(f"the parsers count different elements in {text.name}")
        seconds = (float(scanner[0]), float(xerces[0]), _expat_seconds(text.path), float(search[0]))
        rows.append([*map(text.rate, seconds), megabytes(text.path.stat().st_size), text.name])
        rates.append(text.path.stat().st_size / seconds[0] / 1e9)
    print_table(f"MB/s on one core, with the reading of the file, best of {setting.runs}", rows)
    setting.report.at_least("the scanner on one core, GB/s", geometric_mean(rates), 1)


def filter_pace(setting: Setting) -> None:
    """`filter` with one twig on one file, beside pugixml and beside one thread"""
    install_peers("libpugixml-dev")
    pugixml = build_pugixml_peer("pugixml_filter", setting.folder)
    rows = [["2 threads", "1 thread", "--parser xerces", "pugixml", "memory", "text"]]
    against_pugixml, against_one, peaks = [], [], []
    for text in _texts(setting):
        best = _best(setting, {
            "two": _filter(setting, text.twig, text.path, "--threads", "2"),
            "one": _filter(setting, text.twig, text.path, "--threads", "1"),
            "xerces": _filter(setting, text.twig, text.path, "--threads", "2", "--parser=xerces"),
            "pugixml": [pugixml, "one", text.twig, text.path]})
        if len({done.output for done in best.values()}) > 1 or not best["two"].output:
            setting.report.fail(f"the answers on {text.name} differ, or are empty")
        rows.append([*(text.rate(done.seconds) for done in best.values()),
                     megabytes(best["two"].peak_bytes), text.name])
        against_pugixml.append(best["pugixml"].seconds / best["two"].seconds)
        against_one.append(best["one"].seconds / best["two"].seconds)
        peaks.append(best["two"].peak_bytes / 1e6)
    print_table(f"MB/s of `filter` with one twig, best of {setting.runs}", rows)
    setting.report.at_least("filter, times pugixml's pace", geometric_mean(against_pugixml), 3)
    setting.report.at_most("filter's memory, MB", max(peaks), 64)
    setting.report.at_least("filter on two threads, times one", geometric_mean(against_one), 1.8)


def _write_damaged(text: _Text, path: Path) -> None:
    """The same text, without one end tag in its middle."""
    data = text.path.read_bytes()
    start = data.index(b"</", len(data) // 2)
    path.write_bytes(data[:start] + data[data.index(b">", start) + 1:])


def lenient_pace(setting: Setting) -> None:
    """`filter --lenient` on a sound file and on one with a fault, beside `filter` alone"""
    damaged = setting.folder / "damaged.xml"
    rows = [["no flag", "--lenient", "ratio", "with a fault", "text"]]
    ratios = []
    for text in _texts(setting):
        _write_damaged(text, damaged)
        best = _best(setting, {"strict": _filter(setting, text.twig, text.path),
                               "lenient": _filter(setting, text.twig, text.path, "--lenient"),
                               "damaged": _filter(setting, text.twig, damaged, "--lenient")})
        if best["lenient"].output != best["strict"].output:
            setting.report.fail(f"--lenient changes the answer on {text.name}")
        ratios.append(best["strict"].seconds / best["lenient"].seconds)
        strict, lenient, with_fault = (text.rate(done.seconds) for done in best.values())
        rows.append([strict, lenient, f"{ratios[-1]:.2f}", with_fault, text.name])
    damaged.unlink()
    print_table(f"MB/s of `filter` with one twig, best of {setting.runs}", rows)
    setting.report.at_least("--lenient, times the pace without it", geometric_mean(ratios), 0.9)


def unpack_pace(setting: Setting) -> None:
    """`filter` on gzip and bzip2 files, beside those programs' own test of the file"""
    install_peers("bzip2")
    for tool, target in (("gzip", 1.5), ("bzip2", 1.7)):
        rows = [["filter", f"{tool} -t", "ratio", "text"]]
        ratios = []
        for text in _texts(setting):
            packed = setting.folder / f"pace.{tool}"
            run([tool, "-c", text.path], into=packed)
            best = _best(setting, {"ours": _filter(setting, text.twig, packed, "--threads", "2"),
                                   tool: [tool, "-t", packed]})
            if best["ours"].output != run(_filter(setting, text.twig, text.path)).output:
                setting.report.fail(f"{tool} changes the answer on {text.name}")
            ratios.append(best[tool].seconds / best["ours"].seconds)
            rows.append([*(text.rate(done.seconds) for done in best.values()),
                         f"{ratios[-1]:.2f}", text.name])
            packed.unlink()
        print_table(f"MB/s of XML from a {tool} file, best of {setting.runs}", rows)
        setting.report.at_least(f"filter, times the pace of {tool} -t", geometric_mean(ratios),
                                target)


def load_pace(setting: Setting) -> None:
    """`load` of one file, beside BaseX with its internal parser"""
    install_peers("basex")
    rows = [["Coppice", "BaseX", "ratio", "text"]]
    ratios = []
    for text in _texts(setting):
        ours = []
        for _ in range(setting.runs):
            with setting.empty_cluster() as cluster:
                ours.append(cluster.command("load", text.path, *setting.load_options).seconds)
        folder = setting.new_folder()
        theirs = BaseX(folder).load(text.path, internal_parser=True).seconds
        shutil.rmtree(folder)
        ratios.append(theirs / min(ours))
        rows.append([text.rate(min(ours)), text.rate(theirs), f"{ratios[-1]:.1f}", text.name])
    print_table(f"MB/s of a load, Coppice's best of {setting.runs}", rows)
    setting.report.at_least("load, times BaseX's pace", geometric_mean(ratios), 15)


def _awkward_files(setting: Setting, path: Path) -> Iterator[str]:
    """Writes each file to `path`, and names it."""
    write_multiple(setting.source, path, 10)
    yield "ten times XMark"
    words = b"<w>some words</w> " * 60_000
    for name, opening, closing in (("one record", b"<record>", b"</record>"),
                                   ("one comment", b"<!--", b"-->")):
        with path.open("wb") as out:
            out.writelines([b"<site>", opening, *[words] * 100, closing, b"</site>"])
        yield f"{name} of 100 MB"


def scan_memory(setting: Setting) -> None:
    """the memory of `filter` on a tenfold file, and on one huge record or comment"""
    path = setting.folder / "awkward.xml"
    rows = [["scanner", "--parser xerces", "file"]]
    for name in _awkward_files(setting, path):
        ours, xerces = (run(_filter(setting, _XMARK_TWIG, path, "--parser", parser),
                            into=Path(os.devnull)).peak_bytes for parser in ("auto", "xerces"))
        rows.append([megabytes(ours), megabytes(xerces), name])
        # A comment is held whole, by the scanner and by the filter.
        setting.report.at_most(f"filter's memory on {name}, MB", ours / 1e6,
                               300 if "comment" in name else 64)
    path.unlink()
    print_table("Peak memory of `filter`", rows)


PARSER_SECTIONS = parser_pace, filter_pace, lenient_pace, unpack_pace, load_pace, scan_memory
