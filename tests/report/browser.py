"""Headless Chromium, driven by its DevTools protocol over a pipe."""

import base64
import json
import os
import select
import subprocess
from pathlib import Path

import numpy as np

PATIENCE = 120  # Seconds to wait for any one message.
FLAGS = [
    "--headless",
    "--remote-debugging-pipe",
    "--no-sandbox",  # Chromium refuses to run as root otherwise, and the pages are our own.
    "--disable-gpu",
    "--hide-scrollbars",  # They would move the page between measuring it and taking its picture.
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


class Browser:
    """One tab. A script error, a dialog or a request by the page fails the call that meets it."""

    def __init__(self, profile):
        # It reads commands from descriptor 3 and answers on 4.
        command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh", "chromium"]
        self.process = subprocess.Popen(
            [*command, *FLAGS, f"--user-data-dir={profile}", "about:blank"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self.unread = b""
        self.calls = 0
        self.session = {}
        self.faults = []
        self.url = None
        self.loaded = False
        self.download = {}
        tab = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **tab)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")
        self.resize(1280, 900)

    def close(self):
        self.process.stdin.close()
        try:
            self.process.wait(PATIENCE)
        finally:
            self.process.kill()
            self.process.stdout.close()

    def receive(self):
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], PATIENCE)[0], "Chromium hangs"
            chunk = os.read(self.process.stdout.fileno(), 1 << 20)
            assert chunk, "Chromium has ended"
            self.unread += chunk
        text, self.unread = self.unread.split(b"\0", 1)
        message = json.loads(text)
        event, details = message.get("method"), message.get("params")
        if event == "Page.loadEventFired":
            self.loaded = True
        elif event in ("Browser.downloadWillBegin", "Browser.downloadProgress"):
            self.download |= details
        elif event == "Network.requestWillBeSent":
            url = details["request"]["url"]
            if url != self.url and not url.startswith("data:"):
                self.faults.append(url)
        elif event in ("Runtime.exceptionThrown", "Page.javascriptDialogOpening") or (
            event == "Log.entryAdded" and details["entry"]["level"] == "error"
        ):
            self.faults.append(details)
        return message

    def call(self, method, **parameters):
        self.calls += 1
        request = {"id": self.calls, "method": method, "params": parameters} | self.session
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        self.process.stdin.flush()
        while (message := self.receive()).get("id") != self.calls:
            pass
        faults, self.faults = self.faults, []
        assert not faults, faults
        assert "error" not in message, message
        return message["result"]

    def resize(self, width, height):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)

    def open(self, path):
        self.url, self.loaded = Path(path).resolve().as_uri(), False
        self.call("Page.navigate", url=self.url)
        while not self.loaded:
            self.receive()
        assert self.count("h1") == 1

    def evaluate(self, expression):
        answer = self.call(
            "Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def each(self, selector, function):
        """A JavaScript function's value for every element that matches."""
        found = f"[...document.querySelectorAll({json.dumps(selector)})]"
        return self.evaluate(f"Promise.all({found}.map({function}))")

    def texts(self, selector):
        return self.each(selector, "e => e.textContent")

    def count(self, selector):
        return len(self.each(selector, "e => 0"))

    def facts(self, selector):
        """The description lists there, as a dictionary."""
        return dict(zip(self.texts(f"{selector} dt"), self.texts(f"{selector} dd"), strict=True))

    def rows(self, selector):
        return self.each(f"{selector} tbody tr", "e => [...e.cells].map(c => c.textContent)")

    def click(self, selector, drag=0):
        """Presses the mouse on the one element that matches, moves it sideways, and lets go."""
        [(x, y)] = self.each(
            selector,
            """e => { e.scrollIntoView({block: "center", inline: "center"});
                      const box = e.getBoundingClientRect();
                      return [box.x + box.width / 2, box.y + box.height / 2]; }""",
        )
        for kind, shift in (("Pressed", 0), ("Moved", drag), ("Released", drag)):
            mouse = {"x": x + shift, "y": y, "button": "left", "buttons": 1, "clickCount": 1}
            self.call("Input.dispatchMouseEvent", type=f"mouse{kind}", **mouse)

    def press(self, key):
        for kind in ("keyDown", "keyUp"):
            self.call("Input.dispatchKeyEvent", type=kind, key=key, code=key)

    def choose(self, selector, option):
        """Picks that option of the matching lists."""
        self.each(
            selector,
            f"e => {{ e.value = {json.dumps(option)}; e.dispatchEvent(new Event('change')); }}",
        )

    def save(self, selector, folder):
        """Clicks that button, and returns the file that the browser then puts in the folder."""
        place = {"behavior": "allowAndName", "downloadPath": str(folder), "eventsEnabled": True}
        self.call("Browser.setDownloadBehavior", **place)
        self.download = {}
        self.click(selector)
        while self.download.get("state", "inProgress") == "inProgress":
            self.receive()
        assert self.download["state"] == "completed"
        file = Path(folder) / self.download["guid"]
        return file.rename(file.with_name(self.download["suggestedFilename"]))

    def screenshot(self, path, selector=None, scale=1):
        """Of the window, or of all of the first element that matches."""
        area = {}
        if selector:
            box = self.each(
                selector,
                """e => { const {x, y, width, height} = e.getBoundingClientRect();
                          return {x: x + scrollX, y: y + scrollY, width, height}; }""",
            )[0]
            area = {"clip": box | {"scale": scale}, "captureBeyondViewport": True}
        picture = self.call("Page.captureScreenshot", **area)["data"]
        Path(path).write_bytes(base64.b64decode(picture))

    def pixels(self, selector):
        """The first matching canvas or SVG image, as rows of [red, green, blue, alpha]."""
        width, text = self.evaluate(
            """(async e => {
                 let source = e;
                 if (e.href) {
                   source = Object.assign(new Image(), {src: e.href.baseVal});
                   await source.decode();
                 }
                 const {width, height} = source;
                 const context = new OffscreenCanvas(width, height).getContext("2d");
                 context.drawImage(source, 0, 0);
                 const bytes = new Uint8Array(context.getImageData(0, 0, width, height).data);
                 let text = "";
                 for (let i = 0; i < bytes.length; i += 8192) {
                   text += String.fromCharCode.apply(null, bytes.subarray(i, i + 8192));
                 }
                 return [width, btoa(text)];
               })"""
            f"(document.querySelector({json.dumps(selector)}))"
        )
        return np.frombuffer(base64.b64decode(text), np.uint8).reshape(-1, width, 4).astype(int)

    def values(self, selector):
        """Where the matching circles, or the corners of the matching paths, stand on their plot's
        linear axes, read off the tick marks and their labels as a person would."""
        found = self.each(
            selector,
            """e => {
                 const ticks = anchor => [...e.closest(".plot").querySelectorAll(
                   `:scope > text[text-anchor=${anchor}]`)].map(label => {
                     const {x, y} = label.previousSibling.getPointAtLength(0);
                     return [x + (anchor === "end" ? y : 0), label.textContent];
                   });
                 const places = e.cx ? [e.cx.baseVal.value, e.cy.baseVal.value]
                                     : e.getAttribute("d").match(/-?[\\d.]+/g).map(Number);
                 return [places, ticks("middle"), ticks("end")];
               }""",
        )
        out = []
        for places, *axes in found:
            lines = [np.polyfit([t[0] for t in a], [number(t[1]) for t in a], 1) for a in axes]
            out.append(np.transpose([np.polyval(lines[i], places[i::2]) for i in (0, 1)]))
        return np.concatenate(out)


def number(text):
    return float(text.replace("−", "-").replace(",", ""))
