"""A stock Firefox, driven by its own protocol, Marionette. Playwright needs a build of its own."""

import json
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

FIREFOX = shutil.which("firefox") or shutil.which("firefox-esr")
ENTER = "\ue007"
PATIENCE_SECONDS = 120
_ERRORS = """return Services.console.getMessageArray()
    .filter((one) => one.logLevel === one.error && one.message.includes(arguments[0]))
    .map((one) => one.message)"""


class RemoteError(Exception):
    pass


def until(found, what):
    """A page that is being replaced answers with errors, so those mean "not yet"."""
    deadline, last = time.monotonic() + PATIENCE_SECONDS, None
    while time.monotonic() < deadline:
        try:
            if result := found():
                return result
        except (RemoteError, FileNotFoundError) as error:
            last = error
        time.sleep(0.1)
    raise AssertionError(f"Waited in vain for {what}. {last or ''}")


class Firefox:
    def __init__(self, stream):
        self._stream = stream
        self._read()
        self.ask("WebDriver:NewSession", unhandledPromptBehavior="accept")

    def _read(self):
        length = b"".join(iter(lambda: self._stream.read(1) or b":", b":"))
        return json.loads(self._stream.read(int(length)))

    def ask(self, command, **parameters):
        message = json.dumps([0, 1, command, parameters]).encode()
        self._stream.write(b"%d:%b" % (len(message), message))
        self._stream.flush()
        *_, error, result = self._read()
        if error:
            raise RemoteError(error["message"])
        return result and result.get("value", result)

    def script(self, body, *args):
        return self.ask("WebDriver:ExecuteScript", script=body, args=args)

    def types(self, selector, keys, *, afresh=False):
        """The selector is CSS, or XPath in brackets."""
        using = "xpath" if selector.startswith("(") else "css selector"
        found = until(
            lambda: self.ask("WebDriver:FindElement", using=using, value=selector), selector
        )
        (element,) = found.values()
        if afresh:
            self.ask("WebDriver:ElementClear", id=element)
        self.ask("WebDriver:ElementSendKeys", id=element, text=keys)

    def errors_from(self, url):
        """Those in the console: of scripts, of styles and of the security policy."""
        self.ask("Marionette:SetContext", value="chrome")
        errors = self.script(_ERRORS, url)
        self.ask("Marionette:SetContext", value="content")
        return errors


@contextmanager
def firefox(folder):
    """Its profile and its downloads are in the folder."""
    settings = {"marionette.port": 0, "browser.download.folderList": 2}
    settings["browser.download.dir"] = str(folder)
    lines = (f"user_pref({json.dumps(pair)[1:-1]});\n" for pair in settings.items())
    (folder / "user.js").write_text("".join(lines))
    options = ["--headless", "--marionette", "--remote-allow-system-access", "--profile", folder]
    quiet = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL)
    with subprocess.Popen([FIREFOX, *options], **quiet) as process:
        try:
            port = until((folder / "MarionetteActivePort").read_text, "Firefox to start")
            with socket.create_connection(("127.0.0.1", int(port))) as link:
                yield Firefox(link.makefile("rwb"))
        finally:
            process.terminate()
