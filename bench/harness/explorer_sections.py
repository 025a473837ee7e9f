"""The section on the explorer, which `coppice ui` serves."""

import http.client
import re
import subprocess
import time
from contextlib import closing
from statistics import median
from urllib.parse import urlsplit

from .coppice import Cluster
from .processes import Failure
from .report import print_table
from .setting import REPOSITORY, Setting

_VIEWS = 21
_STRUCTURE = "/v1/collections", "/v1/summary"


def _page_files() -> list[str]:
    """What a browser fetches before it runs the page: the files that it names, and the modules."""
    web = REPOSITORY / "web"
    named = re.findall(r'(?:src|href)="([^"]+)"', (web / "index.html").read_text())
    modules = [str(path.relative_to(web)) for path in web.rglob("*.js")]
    return ["/", *(f"/{name}" for name in sorted({*named, *modules}))]


def _view_times(cluster: Cluster) -> list[float]:
    """The median milliseconds of the page's files, of the structure, and of the later samples."""
    words = cluster.words("ui", "--port", "0", "--no-browser")
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                          text=True) as server:
        try:
            assert server.stdout
            address = urlsplit(server.stdout.readline().strip())
            bearer = {"Authorization": "Bearer " + address.query.removeprefix("token=")}
            with closing(http.client.HTTPConnection(address.netloc)) as client:
                def fetch(*targets: str) -> float:
                    start = time.perf_counter()
                    for target in targets:
                        client.request("GET", target, headers=bearer)
                        response = client.getresponse()
                        if not response.read() or response.status != 200:
                            raise Failure(f"{target} gave status {response.status}")
                    return (time.perf_counter() - start) * 1e3

                return [median(fetch(*targets) for _ in range(_VIEWS))
                        for targets in (_page_files(), _STRUCTURE, ["/v1/summary?samples=true"])]
        finally:
            server.terminate()


def first_view(setting: Setting) -> None:
    """the requests of the explorer's first view, beside those on the examples"""
    with setting.empty_cluster() as examples:
        examples.command("load", REPOSITORY / "examples/library")
        small = _view_times(examples)
    large = _view_times(setting.cluster)
    print_table("The explorer's first view", [
        ["page ms", "structure ms", "later samples ms", "data"],
        [*(f"{each:.2f}" for each in small), "the examples"],
        [*(f"{each:.2f}" for each in large), setting.source.name]])
    setting.report.at_most("first view, times that on the examples",
                           sum(large[:2]) / sum(small[:2]), 2)
