"""Runs each outside suite on a scratch database, uncut and cut."""

import sys
import tempfile
from pathlib import Path

from database import Database, Tally
from real_files import check_cldr, check_real_files, check_xmark
from xpath_suites import check_jaxen, check_xpathmark


def main(program: Path, data: Path) -> int:
    failed = 0
    with tempfile.TemporaryDirectory() as folder:
        database = Database(program, Path(folder))
        try:
            for suite in (check_jaxen, check_xpathmark, check_real_files,
                          check_cldr, check_xmark):
                tally = Tally()
                suite(database, data, tally)
                print(f"{suite.__name__}: {tally.passed} passed, "
                      f"{tally.failed} failed, {tally.skipped} skipped")
                failed += tally.failed if tally.passed else 1
        finally:
            database.run("stop")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve()))
