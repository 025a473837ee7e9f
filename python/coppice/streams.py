"""The form in which an answer arrives, from the API or from the program: bytes, and notes."""

import logging
from collections.abc import Callable, Generator, Iterable

Chunks = Generator[bytes, None, None]
TakeNote = Callable[[str], None]

CHUNK_BYTES = 1 << 16

_LOG = logging.getLogger("coppice")
# These say only that all went well.
_ROUTINE = ("Loaded ", "The table has ", "Wrote ")


def note_taker(notes: list[str]) -> TakeNote:
    """Keeps and logs each new note, such as that of a repair or of elements left out."""
    def take(note: str) -> None:
        if note not in notes and not note.startswith(_ROUTINE):
            notes.append(note)
            _LOG.warning("%s", note)
    return take


def lines_of(chunks: Iterable[bytes]) -> Chunks:
    """The lines that end in a newline, without it."""
    unfinished: list[bytes] = []
    for chunk in chunks:
        *lines, rest = chunk.split(b"\n")
        if lines:
            lines[0] = b"".join([*unfinished, lines[0]])
            unfinished.clear()
            yield from lines
        unfinished.append(rest)
