"""An exception for each code that Coppice gives its errors."""

import json
import re


class Error(Exception):
    """Any failure of Coppice. `message` gives the cause and the place, and `hint` what to do."""

    code = "internal"

    def __init__(self, message: str, hint: str = "") -> None:
        super().__init__(message, hint)
        self.message = message
        self.hint = hint

    def __str__(self) -> str:
        return f"{self.message}\nhint: {self.hint}" if self.hint else self.message

    @property
    def query_code(self) -> str | None:
        """XQuery's standard code, such as XPTY0004, if the message starts with one."""
        found = re.match(r"[A-Z]{4}[0-9]{4}\b", self.message)
        return found[0] if found else None


class UsageError(Error):
    """A wrong argument, or a token that is missing or lacks the right."""

    code = "usage"


class BadInput(Error):
    """A file that cannot be read as XML, or a record that does not fit a given schema."""

    code = "bad_input"


class BadQuery(Error):
    """A query with an error in its syntax or its types."""

    code = "bad_query"


class NotFound(Error):
    """No such file, database, collection or document."""

    code = "not_found"


class Unsupported(Error):
    """Valid, but beyond this version of Coppice."""

    code = "unsupported"


class LimitExceeded(Error):
    """Past one of the documented limits."""

    code = "limit"


class Damaged(Error):
    """Stored or received bytes fail their checks."""

    code = "damaged"


class Unavailable(Error):
    """The system, a store or the cluster refused or went away."""

    code = "unavailable"


class Cancelled(Error):
    """A timeout passed."""

    code = "cancelled"


class ProgramMissing(Unavailable):
    """The program `coppice` is not installed."""


_BY_CODE = {kind.code: kind for kind in Error.__subclasses__()}


def error_in(text: str | bytes) -> Error | None:
    """The error that a line of the API's JSON describes, if it is such a line."""
    try:
        details = json.loads(text)["error"]
        return _BY_CODE.get(details["code"], Error)(details["message"], details["hint"])
    except (ValueError, KeyError, TypeError):
        return None
