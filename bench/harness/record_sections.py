"""The sections on keyed records: a baseline of citations, and updates that revise some of them."""

import json
import mmap
import random
import re
import time
from array import array
from pathlib import Path
from statistics import geometric_mean, median

from .citations import KINDS, Citations
from .coppice import Cluster
from .processes import peak_bytes
from .report import megabytes, print_table
from .setting import Setting

_OPTIONS = ("--record", "//PubmedArticle", "--key", "MedlineCitation/PMID",
            "--delete", "//DeleteCitation/PMID", "--delete-key", ".")
_UPDATE_RECORDS = 10_000
_UPDATES = 100
_ALLOWANCE_MEGABYTES = 160
_QUIET_SECONDS = 4


class _Updates:
    """Files of records that are drawn from all over a source, so each replaces one."""

    def __init__(self, corpus: Citations, folder: Path) -> None:
        self._source = corpus.source
        self._file = folder / "update.xml"
        self._dice = random.Random(0)
        with self._source.open("rb") as file, \
                mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as text:
            self._starts = array("q", map(re.Match.start, re.finditer(b"<PubmedArticle>", text)))
            self._starts.append(text.rfind(b"</PubmedArticleSet>"))
        self.records = len(self._starts) - 1

    def next_file(self, count: int) -> Path:
        with self._source.open("rb") as source, self._file.open("wb") as out:
            out.write(b"<PubmedArticleSet>\n")
            for index in self._dice.sample(range(self.records), count):
                source.seek(self._starts[index])
                out.write(source.read(self._starts[index + 1] - self._starts[index]))
            out.write(b"</PubmedArticleSet>\n")
        return self._file


def _update_size(updates: _Updates) -> int:
    return min(_UPDATE_RECORDS, max(1, updates.records // 10))


def _await_background(cluster: Cluster) -> None:
    """Until the catalog has had no commit for a while."""
    versions = [-2, -1]
    while versions[-1] != versions[-2]:
        time.sleep(_QUIET_SECONDS)
        versions.append(json.loads(cluster.command("status", "--format", "json").output)["version"])


def _load_update(setting: Setting, cluster: Cluster, updates: _Updates, count: int) -> float:
    done = cluster.command("load", updates.next_file(count), "--format", "json",
                           *setting.load_options)
    summary = json.loads(done.output)
    if (summary["added"], summary["replaced"]) != (0, count):
        setting.report.fail(f"an update of {count} records reports {summary}")
    return done.seconds


def _report_ratios(setting: Setting, title: str,
                   pairs: dict[str, tuple[float, float, float]]) -> None:
    """Each entry has a figure, the one that it is held against, and the target of their ratio."""
    print_table(title, [["measured", "against", "ratio", "what"], *(
        [f"{ours:.3f}", f"{other:.3f}", f"{ours / other:.2f}", what]
        for what, (ours, other, _) in pairs.items())])
    for what, (ours, other, target) in pairs.items():
        setting.report.at_most(what.rpartition(",")[0], ours / other, target)


def _report_peak(setting: Setting, cluster: Cluster, when: str) -> None:
    peak = max(map(peak_bytes, cluster.ranks()))
    setting.report.at_most(f"a rank's peak beyond --memory {when}, MB",
                           (peak - setting.small_memory) / 1e6, _ALLOWANCE_MEGABYTES)


def keyed_load(setting: Setting) -> None:
    """the citations as keyed records against their plain load, and `get` by key"""
    seconds: dict[bool, list[float]] = {False: [], True: []}
    gets: list[float] = []
    counts = []
    for keyed in (False, True) * setting.runs:
        with setting.empty_cluster(setting.small_options) as cluster:
            seconds[keyed].append(cluster.command(
                "load", setting.source, *setting.load_options, *_OPTIONS * keyed).seconds)
            if not keyed or gets:
                continue
            _report_peak(setting, cluster, "in the keyed load")
            keys = cluster.command("list").output.split()
            for key in random.Random(0).choices(keys, k=setting.turns):
                if f">{key}</PMID>" not in cluster.command("get", key).output:
                    setting.report.fail(f"`get {key}` gives another record")
                gets.append(cluster.command("get", key).seconds)
                counts.append(cluster.command("query", "count(/*)").seconds)
    size = megabytes(setting.source.stat().st_size)
    _report_ratios(setting, f"{len(keys):,} keyed records, {size}", {
        "the keyed load against the plain one, s":
        (median(seconds[True]), median(seconds[False]), 1.5),
        "a warm `get` against `count(/*)`, ms": (median(gets) * 1e3, median(counts) * 1e3, 3)})


def keyed_update(setting: Setting) -> None:
    """an update of 10,000 records, against its load into nothing and into a tenth of the corpus"""
    whole = _Updates(setting.citations, setting.folder)
    count = _update_size(whole)
    seconds = []
    for corpus in setting.citations, setting.citations.tenth():
        updates = _Updates(corpus, setting.folder)
        with setting.empty_cluster(setting.small_options) as cluster:
            cluster.command("load", corpus.source, *setting.load_options, *_OPTIONS)
            times = []
            for _ in range(setting.runs):
                _await_background(cluster)
                times.append(_load_update(setting, cluster, updates, min(count, updates.records)))
            seconds.append(median(times))
    with setting.empty_cluster(setting.small_options) as cluster:
        empty = median(cluster.command("load", "-c", str(run), whole.next_file(count),
                                       *setting.load_options, *_OPTIONS).seconds
                       for run in range(setting.runs))
    _report_ratios(setting, f"An update of {count:,} among {whole.records:,} records", {
        "an update against its load into an empty collection, s": (seconds[0], empty, 3),
        "an update against one of a tenth of the corpus, s": (seconds[0], seconds[1], 1.5)})


def _time_mix(setting: Setting, cluster: Cluster) -> tuple[list[float], list[list[str]]]:
    """Each kind's median, and the answers. Those are sorted, since an update moves records."""
    cluster.restart()
    questions = [question for turn in range(setting.turns + 1)
                 for question in setting.citations.mix(turn)]
    with cluster.connection() as connection:
        results = [connection.query(question.xpath) for question in questions]
    medians = [median(seconds for _, seconds in results[len(KINDS) + kind::len(KINDS)])
               for kind in range(len(KINDS))]
    return medians, [sorted(answer.splitlines()) for answer, _ in results]


def keyed_ageing(setting: Setting) -> None:
    """the mix and the disk after 100 updates, against a fresh load of the same records"""
    updates = _Updates(setting.citations, setting.folder)
    with setting.empty_cluster(setting.small_options) as cluster:
        cluster.command("load", setting.source, *setting.load_options, *_OPTIONS)
        fresh, expected = _time_mix(setting, cluster)
        fresh_bytes = cluster.stored_bytes()
        count = min(_UPDATE_RECORDS, updates.records // 100 + 1)
        for _ in range(_UPDATES):
            _load_update(setting, cluster, updates, count)
        _await_background(cluster)
        _report_peak(setting, cluster, "in the updates")
        aged, answers = _time_mix(setting, cluster)
        aged_bytes = cluster.stored_bytes()
    if answers != expected:
        setting.report.fail("the mix has other answers after the updates")
    _report_ratios(setting, f"{updates.records:,} records after {_UPDATES} updates", {
        "the mix after the updates against a fresh load, ms":
        (geometric_mean(aged) * 1e3, geometric_mean(fresh) * 1e3, 1.5),
        "the disk after the updates against a fresh load, MB":
        (aged_bytes / 1e6, fresh_bytes / 1e6, 1.5)})


RECORD_SECTIONS = keyed_load, keyed_update, keyed_ageing
