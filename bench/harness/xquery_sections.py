"""XQuery: XMark's queries beside BaseX and Saxon, and groups and joins beside DuckDB."""

import os
import re
import tarfile
from statistics import geometric_mean, median
from xml.etree import ElementTree

from .coppice import Cluster
from .duckdb_peer import running_duckdb, sql_string
from .peers import saxon_times
from .processes import peak_bytes
from .report import megabytes, print_table
from .setting import Setting

_CITATION = "/PubmedArticleSet/PubmedArticle/MedlineCitation"
_YEAR = "Article/Journal/JournalIssue/PubDate/Year"
# Each is an XQuery, and the same in SQL on the table `citations`.
_ANALYSES = {
    "count by year": (
        f"for $c in {_CITATION} group by $y := $c/{_YEAR} where $y order by $y "
        "return $y || ' ' || count($c)",
        "SELECT year || ' ' || count(*) FROM citations WHERE year IS NOT NULL "
        "GROUP BY year ORDER BY year"),
    "top ten authors": (
        f"(for $a in {_CITATION}/Article/AuthorList/Author/LastName group by $name := data($a) "
        "order by count($a) descending, $name return $name || ' ' || count($a))[position() <= 10]",
        "SELECT name || ' ' || count(*) FROM (SELECT unnest(authors) AS name FROM citations) "
        "GROUP BY name ORDER BY count(*) DESC, name LIMIT 10"),
    "join on a key": (
        f"count(for $a in {_CITATION}, $b in {_CITATION} "
        "where xs:integer($b/PMID) = xs:integer($a/PMID) + 1 "
        f"and $a/{_YEAR} = $b/{_YEAR} return 1)",
        "SELECT count(*) FROM citations a JOIN citations b "
        "ON b.pmid = a.pmid + 1 AND a.year = b.year"),
}


def _milliseconds(seconds: float) -> str:
    return f"{seconds * 1e3:.1f}"


def _xmark_queries() -> list[str]:
    """XMark's 20 queries from the W3C's suite, each made to give the size of its result."""
    with tarfile.open(os.environ["COPPICE_QT3"]) as archive:
        member = next(entry for entry in archive if entry.name.endswith("app/XMark.xml"))
        file = archive.extractfile(member)
        assert file is not None
        tests = ElementTree.parse(file).findall(".//{*}test")[:20]
    queries = []
    for test in tests:
        text = " ".join(re.sub(r"\(:.*?:\)", "", test.text or "", flags=re.S).split())
        prolog, semicolon, body = text.rpartition(";")
        queries.append(f"{prolog}{semicolon} let $result := {body} "
                       "return count($result//node()) || ':' || string-length($result)")
    return queries


def _warm(cluster: Cluster, query: str, runs: int) -> tuple[str, float]:
    """The answer, and the median seconds after a run that warms."""
    with cluster.connection() as connection:
        replies = [connection.query(query) for _ in range(runs + 1)]
    return replies[0][0], median(seconds for _, seconds in replies[1:])


def xmark_xquery(setting: Setting) -> None:
    """XMark's 20 queries, warm, beside BaseX and Saxon-HE; needs $COPPICE_QT3"""
    queries = _xmark_queries()
    ours = [_warm(setting.cluster, query, setting.runs) for query in queries]
    peers = {"BaseX": setting.basex[0].time(queries, setting.budget, setting.timeout),
             "Saxon": saxon_times(setting.source, queries, setting.budget, setting.timeout,
                                  setting.new_folder())}
    rows = [["query", "ms", *(f"{name} ms" for name in peers), "times the faster"]]
    ratios = []
    for index, (answer, seconds) in enumerate(ours):
        theirs = [timings[index] for timings in peers.values()]
        for name, timing in zip(peers, theirs):
            if timing.seconds is not None and timing.answer != answer.strip():
                setting.report.fail(f"Q{index + 1}: {answer!r} against {name}'s {timing.answer!r}")
        ratios.append(min(timing.seconds or setting.timeout for timing in theirs) / seconds)
        rows.append([f"Q{index + 1}", _milliseconds(seconds),
                     *(_milliseconds(timing.seconds) if timing.seconds else timing.answer
                       for timing in theirs), f"{ratios[-1]:.1f}"])
    print_table("XMark's queries, warm", rows)
    setting.report.at_least("XMark's queries, times the faster peer", geometric_mean(ratios), 10)
    setting.report.at_least("XMark's worst query, times the faster peer", min(ratios), 1)


def analyses(setting: Setting) -> None:
    """a count by year, a top ten and a join in XQuery, beside DuckDB on Parquet"""
    table = f"read_parquet({sql_string(setting.citations.parquet)})"
    rows = [["query", "first ms", "warm ms", "DuckDB ms", "ratio"]]
    with running_duckdb() as duckdb:
        duckdb.ask(f"CREATE VIEW citations AS FROM {table}")
        for name, (query, sql) in _ANALYSES.items():
            setting.cluster.restart()
            first = setting.cluster.command("query", query).seconds
            answer, seconds = _warm(setting.cluster, query, setting.runs)
            replies = [duckdb.ask(sql) for _ in range(setting.runs + 1)]
            if answer != replies[0].answer:
                setting.report.fail(f"{name}: {answer[:200]!r} against {replies[0].answer[:200]!r}")
            theirs = median(reply.seconds for reply in replies[1:])
            rows.append([name, *map(_milliseconds, (first, seconds, theirs)),
                         f"{seconds / theirs:.2f}"])
            setting.report.at_most(f"{name}, times DuckDB's", seconds / theirs, 3)
    print_table("Groups and joins on citations", rows)


def analyses_by_workers(setting: Setting) -> None:
    """the same queries on two workers against one, with one thread each"""
    times = []
    for workers in "1", "2":
        with setting.empty_cluster(["--workers", workers, "--threads", "1"]) as cluster:
            cluster.command("load", setting.source, *setting.load_options)
            times.append([_warm(cluster, query, setting.runs)[1]
                          for query, _ in _ANALYSES.values()])
    gains = [one / two for one, two in zip(*times)]
    print_table("Two workers against one", [
        ["query", "one ms", "two ms", "gain"],
        *([name, _milliseconds(one), _milliseconds(two), f"{gain:.2f}"]
          for name, one, two, gain in zip(_ANALYSES, *times, gains))])
    setting.report.at_least("groups and joins, two workers against one", geometric_mean(gains), 1.7)


def many_keys(setting: Setting) -> None:
    """a group and a sort with ten million distinct keys, with a small --memory"""
    keys = 10_000_000
    source = setting.folder / "keys.xml"
    with source.open("w", encoding="ascii") as file:
        file.write("<keys>")
        file.writelines(f"<k>{number * 7919 % keys:08d}</k>" for number in range(keys))
        file.write("</keys>")
    queries = {"group": "sum(for $k in /keys/k group by $v := data($k) return count($k))",
               "sort": "sum(for $k in /keys/k order by data($k) count $n "
                       "where xs:integer($k) = $n - 1 return 1)"}
    rows = [["query", "seconds", "peak of a rank"]]
    with setting.empty_cluster(setting.small_options) as cluster:
        cluster.command("load", source)
        source.unlink()
        for name, query in queries.items():
            cluster.restart()
            done = cluster.command("query", query, "--lang", "xquery")
            if done.output != f"{keys}\n":
                setting.report.fail(f"the {name} gave {done.output!r}")
            peak = max(map(peak_bytes, cluster.ranks()))
            rows.append([name, f"{done.seconds:.1f}", megabytes(peak)])
            setting.report.at_most(f"a rank's peak beyond --memory in the {name}, MB",
                                   (peak - setting.small_memory) / 1e6, 160)
    print_table(f"Ten million keys, with --memory at {megabytes(setting.small_memory)}", rows)
