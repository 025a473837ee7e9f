"""The sections on `coppice filter`. Their source is XMark."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path

from .filter_workload import (Subscriber, overlapping_queries, read_records,
                              write_distinct)
from .peers import build_pugixml_peer, install_peers
from .processes import Failure, Run, run
from .report import megabytes, print_table
from .setting import Setting
from .workload import write_multiple

_TWIG = ("//person[profile/@income > 50000]"
         "[address/country = 'United States']/name")
_PEER_MESSAGES = 200
_FEWER_MESSAGES = 5000


@dataclass(frozen=True)
class Filtered:
    """A run of the filter, with the figures of its --stats."""

    whole: Run

    def figure(self, pattern: str) -> float:
        found = re.search(pattern.replace("#", r"([\d.]+)"), self.whole.errors)
        if found is None:
            raise Failure(f"--stats has no '{pattern}'")
        return float(found[1])

    @property
    def ready_seconds(self) -> float:
        return self.figure("ready in # s")

    @property
    def message_seconds(self) -> float:
        return self.figure("B, in # s") / self.figure("input: +# doc")

    @property
    def peak_bytes(self) -> int:
        """The kernel's figure for a child starts from its parent's."""
        return int(self.figure(r"peak memory: .*\(# bytes"))

    def row(self, label: str) -> list[str]:
        results = self.figure("results: +#") / self.figure("input: +# doc")
        return [label, f"{self.message_seconds * 1e6:.1f}", f"{results:.0f}",
                f"{self.ready_seconds:.2f}", megabytes(self.peak_bytes)]


_HEADER = ["", "µs a message", "results a message", "ready in, s", "memory"]


def _filter(setting: Setting, *words: str | Path) -> Filtered:
    return Filtered(run([setting.program, "filter", "--stats", *words]))


def _count(setting: Setting, subscriptions: Path, messages: Path,
           threads: int) -> Filtered:
    return _filter(setting, "--subscriptions", subscriptions, messages,
                   "--format", "count", "--threads", str(threads))


def _fastest(setting: Setting, *ways: Callable[[], Run]) -> list[Run]:
    """Takes turns, so that a busy spell of the machine hits all alike."""
    rounds = [[way() for way in ways] for _ in range(setting.runs)]
    return [min(runs, key=attrgetter("seconds")) for runs in zip(*rounds)]


def _write_messages(file: Path, records: Sequence[bytes]) -> Path:
    file.write_bytes(b"\n".join(records))
    return file


def _workspace(setting: Setting) -> Path:
    folder = setting.new_folder()
    folder.mkdir()
    return folder


def _peer(folder: Path) -> Path:
    install_peers("libpugixml-dev")
    return build_pugixml_peer("pugixml_filter", folder)


def filter_twig(setting: Setting) -> None:
    """one twig over the whole file beside pugixml, and at ten times the size"""
    folder = _workspace(setting)
    peer = _peer(folder)
    ours, theirs = _fastest(
        setting,
        lambda: _filter(setting, "-e", _TWIG, setting.source, "--format", "text").whole,
        lambda: run([peer, "one", _TWIG, setting.source]))
    if ours.output != theirs.output:
        setting.report.fail("one twig: pugixml gives other results")
    write_multiple(setting.source, folder / "tenfold.xml", 10)
    large = _filter(setting, "-e", _TWIG, folder / "tenfold.xml", "--format", "text")
    (folder / "tenfold.xml").unlink()
    if large.whole.output != ours.output * 10:
        setting.report.fail("one twig: the larger file gives other results")
    peak = Filtered(ours).peak_bytes
    print_table(f"One twig, the whole command, best of {setting.runs}", [
        ["", "seconds", "memory"],
        *([name, f"{done.seconds:.2f}", megabytes(memory)]
          for name, done, memory in (
              ("Coppice", ours, peak), ("pugixml", theirs, theirs.peak_bytes),
              ("Coppice, ten times the size", large.whole, large.peak_bytes)))])
    setting.report.at_least("one twig, times as fast as pugixml",
                            theirs.seconds / ours.seconds, 2)
    setting.report.at_most("one twig at either size, MB",
                           max(peak, large.peak_bytes) / 1e6, 64)


def filter_many(setting: Setting) -> None:
    """100,000 twigs over records as messages, beside a pugixml loop"""
    folder = _workspace(setting)
    records = read_records(setting.source)
    twigs = write_distinct(folder / "twigs", 100_000, Subscriber(records).twig)
    sample = _write_messages(folder / "sample.xml", records[-_PEER_MESSAGES:])
    loop = run([_peer(folder), "loop", twigs, sample])
    if loop.output != _count(setting, twigs, sample, 1).whole.output:
        setting.report.fail("100,000 twigs: pugixml gives other counts")
    messages = _write_messages(folder / "messages.xml", records)
    one, two = map(Filtered, _fastest(
        setting, lambda: _count(setting, twigs, messages, 1).whole,
        lambda: _count(setting, twigs, messages, 2).whole))
    if one.whole.output != two.whole.output:
        setting.report.fail("100,000 twigs: the counts depend on the threads")
    loop_seconds = float(loop.errors)
    results = sum(int(line.split()[1]) for line in loop.output.splitlines())
    print_table(f"100,000 twigs over {len(records)} messages", [
        _HEADER, one.row("1 thread"), two.row("2 threads"),
        [f"pugixml, on {_PEER_MESSAGES} of them", f"{loop_seconds * 1e6:.1f}",
         f"{results / _PEER_MESSAGES:.0f}", "-", "-"]])
    setting.report.at_least("100,000 twigs on 1 thread, times pugixml's pace",
                            loop_seconds / one.message_seconds, 200)
    setting.report.at_least("100,000 twigs, 2 threads against 1",
                            one.message_seconds / two.message_seconds, 1.6)


def filter_million(setting: Setting) -> None:
    """a million such twigs"""
    folder = _workspace(setting)
    records = read_records(setting.source)
    twigs = write_distinct(folder / "twigs", 10**6, Subscriber(records).twig)
    messages = _write_messages(folder / "messages.xml", records[-_FEWER_MESSAGES:])
    done = _count(setting, twigs, messages, 2)
    print_table(f"A million twigs over {_FEWER_MESSAGES} messages",
                [_HEADER, done.row("2 threads")])
    setting.report.at_most("a million twigs, MB", done.peak_bytes / 1e6, 1000)
    setting.report.at_most("a million twigs, seconds until ready", done.ready_seconds, 10)


def filter_paths(setting: Setting) -> None:
    """ten million paths, which repeat"""
    folder = _workspace(setting)
    records = read_records(setting.source)
    subscriber = Subscriber(records)
    million = "".join(subscriber.path() + "\n" for _ in range(10**6))
    (folder / "paths").write_text(million * 10, encoding="utf-8")
    messages = _write_messages(folder / "messages.xml", records[-_FEWER_MESSAGES:])
    done = _count(setting, folder / "paths", messages, 2)
    print_table(f"Ten million paths, {done.figure('# routes'):.0f} distinct, over "
                f"{_FEWER_MESSAGES} messages", [_HEADER, done.row("2 threads")])


def filter_buffer(setting: Setting) -> None:
    """the peak buffer of 100 overlapping queries"""
    queries = _workspace(setting) / "queries"
    queries.write_text("\n".join(overlapping_queries()), encoding="utf-8")
    done = _filter(setting, "--subscriptions", queries, setting.source)
    peak = done.figure(r"peak buffer: .*\(# bytes")
    print_table("100 overlapping queries, written as XML", [
        ["seconds", "output", "peak buffer", "memory"],
        [f"{done.whole.seconds:.2f}", megabytes(len(done.whole.output)),
         f"{peak / 1e3:.0f} kB", megabytes(done.peak_bytes)]])
    setting.report.at_most("100 overlapping queries, peak buffer in MB", peak / 1e6, 3)


FILTER_SECTIONS = (filter_twig, filter_many, filter_million, filter_paths, filter_buffer)
