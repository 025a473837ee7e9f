"""Drives one page of a headless Chromium, by the DevTools protocol over a pair of pipes."""

import base64
import json
import os
import select
import shutil
import subprocess
import time
from pathlib import Path
from typing import Any

PROGRAM = shutil.which("chromium-headless-shell")
PATIENCE = 120
KEY_CODES = {"Tab": 9, "Enter": 13, "Escape": 27, "End": 35, "Home": 36,
             "ArrowLeft": 37, "ArrowUp": 38, "ArrowRight": 39, "ArrowDown": 40}
CONTROL = 2


class Chromium:
    """It can reach 127.0.0.1 alone. `problems` gathers the page's exceptions and violations."""

    def __init__(self, folder: Path) -> None:
        self.downloads = folder / "downloads"
        self.problems: list[str] = []
        self._calls = 0
        self._received = b""
        self._session: dict[str, str] = {}
        # It reads commands on descriptor 3, and answers on 4. Its sandbox refuses to run as root.
        self._process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", str(PROGRAM),
             "--remote-debugging-pipe", f"--user-data-dir={folder / 'profile'}", "--disable-gpu",
             "--disable-dev-shm-usage", "--disable-background-networking", "--no-proxy-server",
             "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
             *["--no-sandbox"] * (os.geteuid() == 0)],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.call("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(self.downloads))
        page = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **page)
        for domain in "Runtime", "Log", "Page":
            self.call(f"{domain}.enable")
        self.call("Emulation.setFocusEmulationEnabled", enabled=True)
        self.resize(1280, 800)

    def close(self) -> None:
        """Chromium ends when its pipe closes."""
        self._process.communicate(timeout=PATIENCE)

    def _next_message(self) -> Any:
        assert self._process.stdout
        pipe = self._process.stdout.fileno()
        while b"\0" not in self._received:
            assert select.select([pipe], [], [], PATIENCE)[0], "Chromium does not answer"
            piece = os.read(pipe, 1 << 20)
            assert piece, "Chromium has ended"
            self._received += piece
        message, self._received = self._received.split(b"\0", 1)
        return json.loads(message)

    def call(self, method: str, **parameters: Any) -> Any:
        assert self._process.stdin
        self._calls += 1
        command = {"id": self._calls, "method": method, "params": parameters, **self._session}
        self._process.stdin.write(json.dumps(command).encode() + b"\0")
        self._process.stdin.flush()
        while (message := self._next_message()).get("id") != self._calls:
            event = message.get("params", {})
            if (message.get("method") in ("Runtime.exceptionThrown", "Page.javascriptDialogOpening")
                    or event.get("entry", {}).get("source") == "security"):
                self.problems.append(json.dumps(event))
        assert "error" not in message, message
        return message["result"]

    def evaluate(self, script: str) -> Any:
        answer = self.call("Runtime.evaluate", expression=script, returnByValue=True,
                           awaitPromise=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def wait_for(self, script: str) -> None:
        deadline = time.monotonic() + PATIENCE
        while not self.evaluate(f"Boolean({script})"):
            assert time.monotonic() < deadline and not self.problems, (
                script, self.problems, self.evaluate("document.body.innerText")[:2000])
            time.sleep(0.05)

    def open(self, address: str) -> None:
        self.evaluate("window.isOld = true")
        self.call("Page.navigate", url=address)
        self.wait_for("!window.isOld && document.readyState === 'complete'")

    @staticmethod
    def _find(selector: str, text: str) -> str:
        return (f"[...document.querySelectorAll({json.dumps(selector)})].find((each) =>"
                f" each.checkVisibility() && each.textContent.includes({json.dumps(text)}))")

    def see(self, selector: str, text: str = "") -> None:
        """Waits until such an element, with this text in it, is shown."""
        self.wait_for(self._find(selector, text))

    def texts(self, selector: str) -> list[str]:
        script = f"[...document.querySelectorAll({json.dumps(selector)})].map((e) => e.textContent)"
        return list(self.evaluate(script))

    def click(self, selector: str, text: str = "") -> None:
        self.see(selector, text)
        place = self.evaluate(f"""(() => {{
            const found = {self._find(selector, text)};
            found.scrollIntoView({{block: "nearest"}});
            const box = found.getBoundingClientRect();
            return {{x: box.x + box.width / 2, y: box.y + box.height / 2}};
        }})()""")
        for kind in "mousePressed", "mouseReleased":
            self.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **place)

    def choose(self, selector: str, value: str) -> None:
        self.evaluate(f"""{{
            const list = document.querySelector({json.dumps(selector)});
            list.value = {json.dumps(value)};
            list.dispatchEvent(new Event("change"));
        }}""")

    def press(self, key: str, modifiers: int = 0) -> None:
        text = "\r" if key == "Enter" and not modifiers else ""
        for kind in "keyDown", "keyUp":
            self.call("Input.dispatchKeyEvent", type=kind, key=key, modifiers=modifiers,
                      windowsVirtualKeyCode=KEY_CODES[key], text=text)

    def type(self, text: str) -> None:
        self.call("Input.insertText", text=text)

    def drop(self, file: Path) -> None:
        data = {"items": [], "files": [str(file)], "dragOperationsMask": 1}
        for kind in "dragEnter", "dragOver", "drop":
            self.call("Input.dispatchDragEvent", type=kind, x=300, y=300, data=data)

    def take_download(self, name: str) -> bytes:
        file = self.downloads / name
        deadline = time.monotonic() + PATIENCE
        while not file.exists():
            assert time.monotonic() < deadline, self.evaluate("document.body.innerText")[:2000]
            time.sleep(0.05)
        contents = file.read_bytes()
        file.unlink()
        return contents

    def resize(self, width: int, height: int) -> None:
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height,
                  deviceScaleFactor=1, mobile=False)

    def screenshot(self, file: Path) -> None:
        file.write_bytes(base64.b64decode(self.call("Page.captureScreenshot")["data"]))
