"""The section on FLWR subscriptions. Its source is XMark.

Both sides run on one thread, and are measured in CPU time.
"""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from .filter_sections import Filtered
from .filter_workload import Subscriber, read_records
from .peers import saxon_loop
from .processes import run
from .report import megabytes, print_table
from .setting import Setting

_SUBSCRIPTIONS = 100_000
_MESSAGES = 1000
_SAMPLE_STEP = 100
_DESCENDANT = 0.2  # as in Diao and Franklin's experiments
_FEWER_MESSAGES = 200  # for the slowest ways


def _draw(records: Sequence[bytes]) -> dict[str, str]:
    """Distinct FLWRs, each with its twin that has no `//`."""
    loose, exact = (Subscriber(records, wildcard=0, descendant=chance)
                    for chance in (_DESCENDANT, 0))
    twins: dict[str, str] = {}
    while len(twins) < _SUBSCRIPTIONS:
        twins[loose.flwr()] = exact.flwr()
    return twins


def _write_list(file: Path, form: str, flwrs: Iterable[tuple[int, str]]) -> Path:
    file.write_text("".join(f"{number}\t{form.replace('FLWR', flwr)}\n"
                            for number, flwr in flwrs), encoding="utf-8")
    return file


def _cpu_seconds(done: Filtered) -> float:
    """Of one message."""
    return done.figure("with # s of CPU") / done.figure("input: +# doc")


def _row(label: str, done: Filtered) -> list[str]:
    results = done.figure("results: +#") / done.figure("input: +# doc")
    return [label, f"{_cpu_seconds(done) * 1e3:.2f}", f"{results:.0f}",
            megabytes(done.peak_bytes)]


class _Trial:
    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._folder = folder = setting.new_folder()
        folder.mkdir()
        records = read_records(setting.source)
        twins = _draw(records)
        wrapped = "<hits>{ FLWR }</hits>"
        self.all = _write_list(folder / "all", wrapped, enumerate(twins))
        self.spelled_out = _write_list(folder / "exact", wrapped, enumerate(twins.values()))
        self._sample = list(enumerate(twins))[::_SAMPLE_STEP]
        self._sample_list = _write_list(folder / "sample", wrapped, self._sample)
        self.messages, self.fewer = folder / "messages.xml", folder / "fewer.xml"
        self.messages.write_bytes(b"\n".join(records[-_MESSAGES:]))
        self.fewer.write_bytes(b"\n".join(records[-_FEWER_MESSAGES:]))
        (folder / "parted").write_bytes(b"\0".join(records[-_MESSAGES:]))

    def _command(self, subscriptions: Path, *words: str | Path) -> list[str | Path]:
        return [self._setting.program, "filter", "--stats", "--threads", "1",
                "--subscriptions", subscriptions, *words]

    def time(self, runs: int, subscriptions: Path, *words: str | Path) -> tuple[Filtered, int]:
        """The fastest run, and the size of its output."""
        output = self._folder / "output"
        done = [Filtered(run(self._command(subscriptions, *words), into=output))
                for _ in range(runs)]
        return min(done, key=_cpu_seconds), output.stat().st_size

    def ask_saxon(self) -> tuple[float, list[tuple[str, str]]]:
        """Its seconds a message, scaled to all subscriptions, and its results."""
        # Like a subscription, this builds nothing for a message with no match.
        queries = _write_list(
            self._folder / "queries",
            "let $all := FLWR return if ($all) then <hits>{ $all }</hits> else ()",
            self._sample)
        seconds, results = saxon_loop(queries, self._folder / "parted", self._setting.runs)
        return seconds * _SAMPLE_STEP / _MESSAGES, results

    def agrees_with(self, theirs: list[tuple[str, str]]) -> bool:
        """The sample's messages, and their number among all subscriptions."""
        lines = run(self._command(self._sample_list, self.messages, "--format", "json")).output
        ours = [(item["subscription"], item["xml"])
                for item in map(json.loads, lines.splitlines())]
        totals = run(self._command(self.all, self.messages, "--format", "count")).output
        counts = {number: int(count) for number, count in map(str.split, totals.splitlines())
                  if int(number) % _SAMPLE_STEP == 0}
        return (sorted(ours) == sorted(theirs)
                and counts == Counter(number for number, _ in theirs))


def filter_flwr(setting: Setting) -> None:
    """100,000 FLWRs beside a Saxon loop, and without each kind of sharing"""
    trial = _Trial(setting)
    saxon_seconds, theirs = trial.ask_saxon()
    if not trial.agrees_with(theirs):
        setting.report.fail("100,000 FLWRs: Saxon builds other messages")
    shared, size = trial.time(setting.runs, trial.all, trial.messages)
    rows = [["", "ms of CPU a message", "results a message", "memory"],
            _row("all shared", shared),
            _row("with no //", trial.time(setting.runs, trial.spelled_out, trial.messages)[0])]
    sizes = {trial.messages: size, trial.fewer: trial.time(1, trial.all, trial.fewer)[1]}
    for kind, runs, messages in (
            ("constructors", setting.runs, trial.messages),
            ("groups", setting.runs, trial.messages), ("selections", 1, trial.messages),
            ("joins", 1, trial.fewer), ("paths", 1, trial.fewer)):
        done, its_size = trial.time(runs, trial.all, messages, "--unshared", kind)
        if its_size != sizes[messages]:
            setting.report.fail(f"100,000 FLWRs: other output without shared {kind}")
        fewer = f", on {_FEWER_MESSAGES}" if messages == trial.fewer else ""
        rows.append(_row(f"without shared {kind}{fewer}", done))
    rows.append([f"Saxon, from 1 query in {_SAMPLE_STEP}", f"{saxon_seconds * 1e3:.2f}",
                 f"{len(theirs) * _SAMPLE_STEP / _MESSAGES:.0f}", "-"])
    print_table(f"100,000 FLWRs over {_MESSAGES} messages on 1 thread, writing "
                f"{megabytes(size)} of XML", rows)
    setting.report.at_least("100,000 FLWRs on 1 thread, times Saxon's pace",
                            saxon_seconds / _cpu_seconds(shared), 100)
