"""Runs the program `coppice`, for whatever reads local files or starts a local cluster."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, time

from .errors import Error, ProgramMissing, UsageError, error_in
from .streams import CHUNK_BYTES, Chunks, TakeNote

PathName = str | os.PathLike[str]


def find_program() -> str:
    wanted = os.environ.get("COPPICE") or "coppice"
    found = shutil.which(wanted)
    if found is None:
        raise ProgramMissing(
            f"cannot find the program '{wanted}'",
            "This package is only its client. In a checkout of Coppice on Debian, install it with "
            "sudo apt install \"$(scripts/package)\", or build it as README.md says. Then put "
            "it on the PATH, or give its path in the variable COPPICE.")
    return os.path.abspath(found)


def as_text(value: object) -> str:
    """A value as XML would write it."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, (date, time)):
        return value.isoformat()
    if value is None or isinstance(value, (bytes, list, tuple, set, dict)):
        raise TypeError(f"a string, number, boolean, date or time is needed, not {value!r}")
    return os.fsdecode(value) if isinstance(value, os.PathLike) else str(value)


def path_list(paths: Iterable[PathName | Iterable[PathName]]) -> list[str]:
    found = [os.fspath(path) for each in paths
             for path in ([each] if isinstance(each, (str, os.PathLike)) else each)]
    if not found:
        raise UsageError("no file is named")
    return found


def option_words(options: Mapping[str, object]) -> list[str]:
    """`max_depth=9` gives `--max-depth=9`. True is a flag, and a list or a dict repeats."""
    words = []
    for name, value in options.items():
        option = "--" + name.replace("_", "-")
        if isinstance(value, Mapping):
            value = [f"{key}={as_text(each)}" for key, each in value.items()]
        if value is True:
            words.append(option)
        elif value is not None and value is not False:
            for each in value if isinstance(value, list) else [value]:
                # The program takes an empty value only as a word of its own.
                text = as_text(each)
                words += [f"{option}={text}"] if text else [option, text]
    return words


def run(command: str, options: Mapping[str, object], operands: Sequence[str], take_note: TakeNote,
        folder: str | None = None) -> Chunks:
    """Gives a command's output as it comes. Closing the result early ends the command."""
    words = [find_program(), command, *option_words(options), "--", *operands]
    with tempfile.TemporaryFile() as messages:
        with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=messages, bufsize=0, cwd=folder,
                              stdin=None if "-" in operands else subprocess.DEVNULL,
                              env=os.environ | {"COPPICE_ERRORS": "json"}) as process:
            try:
                assert process.stdout is not None
                while chunk := process.stdout.read(CHUNK_BYTES):
                    yield chunk
                process.wait()
            finally:
                process.kill()
        messages.seek(0)
        text = messages.read().decode(errors="replace").strip()
    notes = text.split("\n") if text else []
    if process.returncode != 0:
        raise error_in(notes[-1] if notes else "") or Error(
            text or f"coppice {command} ended with status {process.returncode}")
    for note in notes:
        take_note(note)
