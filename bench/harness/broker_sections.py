"""The sections on the broker. Their source is XMark."""

import json
import random
import subprocess
import threading
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from .coppice import Cluster
from .filter_workload import Subscriber, read_records, write_distinct
from .processes import Failure, run
from .report import megabytes, print_table
from .setting import Setting

_SUBSCRIPTIONS = 10_000
_MESSAGES = 100_000
_MESSAGE_BYTES = range(700, 1400)
_SAMPLE = 2000
_PINGS = 500
_PING_SECONDS = 0.02


def _messages(setting: Setting) -> list[bytes]:
    return [record for record in read_records(setting.source)
            if len(record) in _MESSAGE_BYTES]


def _selective(setting: Setting, records: Sequence[bytes], folder: Path) -> Path:
    """Twigs that each have a result in at most one of a thousand messages."""
    drawn = write_distinct(folder / "drawn", 6 * _SUBSCRIPTIONS, Subscriber(records).twig)
    sample = folder / "sample.xml"
    sample.write_bytes(b"\n".join(records[:_SAMPLE]))
    matched = run([setting.program, "filter", "--subscriptions", drawn, sample, "--format", "ids"])
    hits = Counter(int(number) for line in matched.output.splitlines()
                   for number in line.split("\t")[1:])
    twigs = [twig for number, twig in enumerate(drawn.read_text("utf-8").splitlines(), start=1)
             if hits[number] <= _SAMPLE // 1000]
    if len(twigs) < _SUBSCRIPTIONS:
        raise Failure(f"only {len(twigs)} of the twigs are selective")
    file = folder / "twigs"
    file.write_text("\n".join(twigs[:_SUBSCRIPTIONS]), encoding="utf-8")
    return file


def _results(lines: str) -> dict[str, list[object]]:
    """Each subscription's, in order, without the keys that only the broker adds."""
    results: dict[str, list[object]] = {}
    for line in lines.split("\n")[:-1]:
        item = json.loads(line)
        results.setdefault(item["subscription"], []).append(
            [item.get(key) for key in ("doc", "type", "name", "value")])
    return results


def _latencies(cluster: Cluster, records: Sequence[bytes]) -> list[float]:
    """From writing a message to the publisher's pipe, until the listener's has its result."""
    cluster.command("subscribe", "--id", "ping", "/*/@ping")
    last = json.loads(cluster.command("broker", "--format", "json").output)["last_sequence"]
    dice = random.Random(3)
    latencies = []
    with (subprocess.Popen(cluster.words("publish"), stdin=subprocess.PIPE, bufsize=0,
                           stderr=subprocess.DEVNULL) as publisher,
          subprocess.Popen(cluster.words("listen", "ping", "--after", str(last)),
                           stdout=subprocess.PIPE) as listener):
        assert publisher.stdin and listener.stdout
        watchdog = threading.Timer(120, listener.kill)
        watchdog.start()
        try:
            for number in range(_PINGS + 1):
                message = records[number].replace(b">", b' ping="%d">' % number, 1)
                start = time.perf_counter()
                publisher.stdin.write(message)
                if listener.stdout.readline() != b"%d\n" % number:
                    raise Failure(f"the listener did not get message {number}")
                latencies.append(time.perf_counter() - start)
                time.sleep(dice.expovariate(1 / _PING_SECONDS))
        finally:
            watchdog.cancel()
            listener.kill()
    # The first includes the start of both programs.
    return sorted(latencies[1:])


def broker(setting: Setting) -> None:
    """durable delivery beside `coppice filter`, and from publisher to listener"""
    folder = setting.new_folder()
    folder.mkdir()
    records = _messages(setting)
    twigs = _selective(setting, records, folder)
    messages = folder / "messages.xml"
    messages.write_bytes(b"\n".join(records[n % len(records)] for n in range(_MESSAGES)))
    with setting.empty_cluster() as cluster:
        cluster.command("subscribe", "--subscriptions", twigs)
        filtering, publishing = [], []
        for _ in range(setting.runs):
            filtered = run([setting.program, "filter", "--subscriptions", twigs, messages,
                            "--format", "json"])
            filtering.append(filtered.seconds)
            publishing.append(cluster.command("publish", messages).seconds)
        count = filtered.output.count("\n")
        heard = cluster.command("listen", "--format", "json", "--limit", str(count), "--no-wait")
        if _results(heard.output) != _results(filtered.output):
            setting.report.fail("the broker delivers other results than the filter gives")
        latencies = _latencies(cluster, records)

    title = (f"{_SUBSCRIPTIONS} subscriptions, {_MESSAGES} messages "
             f"({megabytes(messages.stat().st_size)}), {count} results, best of {setting.runs}")
    print_table(title, [
        ["", "seconds", "messages a second"],
        *([name, f"{seconds:.2f}", f"{_MESSAGES / seconds:.0f}"] for name, seconds in (
            ("filter, to a file", min(filtering)), ("publish", min(publishing)),
            ("listen to all, once", heard.seconds)))])
    median, worst = (latencies[_PINGS * percent // 100 - 1] * 1e3 for percent in (50, 99))
    print_table(f"From publisher to listener, {_PINGS} messages, ms", [
        ["median", "99th percentile", "longest"],
        [f"{median:.1f}", f"{worst:.1f}", f"{latencies[-1] * 1e3:.1f}"]])
    setting.report.at_least("publish, as a share of the filter's pace",
                            min(filtering) / min(publishing), 0.333)
    setting.report.at_most("from publisher to listener, 99th percentile in ms", worst, 50)
