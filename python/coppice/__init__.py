"""Query XML, and read it as typed tables, with the Coppice database.

    db = coppice.connect("./db")
    db.load("dblp.xml.gz", collection="dblp")
    for item in db.query("//article[year = $y]/title", y=2020):
        print(item.value)
    db.table("//article").to_pandas()
    coppice.read("dblp.xml.gz", record="//article").to_pandas()
"""

from .database import Database, LoadSummary, connect
from .errors import (BadInput, BadQuery, Cancelled, Damaged, Error, LimitExceeded, NotFound,
                     ProgramMissing, Unavailable, Unsupported, UsageError)
from .files import read
from .items import Item, Results
from .table import Table

__all__ = ["BadInput", "BadQuery", "Cancelled", "Damaged", "Database", "Error", "Item",
           "LimitExceeded", "LoadSummary", "NotFound", "ProgramMissing", "Results", "Table",
           "Unavailable", "Unsupported", "UsageError", "connect", "read"]
