"""Builds the package's wheel and source archive, by the interface that pip calls (PEP 517).

The package is a few files of pure Python with no dependencies. A backend of its own lets pip
install it from a checkout on a machine that reaches no package index.
"""

import base64
import hashlib
import io
import tarfile
import tomllib
import zipfile
from pathlib import Path

_ROOT = Path(__file__).parent
_PROJECT = tomllib.loads((_ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
_STEM = f"{_PROJECT['name']}-{_PROJECT['version']}"
_WHEEL = b"Wheel-Version: 1.0\nGenerator: coppice\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def _metadata() -> bytes:
    lines = ["Metadata-Version: 2.1", f"Name: {_PROJECT['name']}",
             f"Version: {_PROJECT['version']}", f"Summary: {_PROJECT['description']}",
             f"Requires-Python: {_PROJECT['requires-python']}",
             "Description-Content-Type: text/markdown"]
    for extra, requirements in _PROJECT["optional-dependencies"].items():
        lines.append(f"Provides-Extra: {extra}")
        lines += [f'Requires-Dist: {each}; extra == "{extra}"' for each in requirements]
    return "\n".join([*lines, "", ""]).encode() + (_ROOT / "README.md").read_bytes()


def _files(*patterns: str) -> dict[str, bytes]:
    return {path.relative_to(_ROOT).as_posix(): path.read_bytes()
            for pattern in ("coppice/*.py", "coppice/py.typed", *patterns)
            for path in sorted(_ROOT.glob(pattern))}


def _record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
    return f"{name},sha256={digest.decode()},{len(content)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: object = None) -> str:
    info = f"{_STEM}.dist-info"
    files = _files() | {f"{info}/METADATA": _metadata(), f"{info}/WHEEL": _WHEEL}
    record = "".join(_record_line(*file) for file in files.items()) + f"{info}/RECORD,,\n"
    files[f"{info}/RECORD"] = record.encode()
    wheel = f"{_STEM}-py3-none-any.whl"
    with zipfile.ZipFile(Path(wheel_directory) / wheel, "w") as archive:
        for name, content in files.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o100644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return wheel


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    files = _files("pyproject.toml", "build_backend.py", "README.md") | {"PKG-INFO": _metadata()}
    with tarfile.open(Path(sdist_directory) / f"{_STEM}.tar.gz", "w:gz") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(f"{_STEM}/{name}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return f"{_STEM}.tar.gz"
