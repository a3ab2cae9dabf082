"""Reading a report without a browser."""

import base64
import gzip
import json
from html.parser import HTMLParser


class Page(HTMLParser):
    """`text` and `rows` are by section, and `data` by the id of its script."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.rows, self._text, self._scripts = set(), {}, {}, {}
        self._section, self._script, self._cell = "header", None, None
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        name = dict(attrs).get("id")
        if tag == "section":
            self._section = name
        elif tag in ("script", "style"):
            self._script = name or tag
        elif tag == "tr":
            self.rows.setdefault(self._section, []).append([])
        elif tag in ("td", "th"):
            self._cell = []

    def handle_endtag(self, tag):
        if tag in ("script", "style"):
            self._script = None
        elif tag in ("td", "th"):
            self.rows[self._section][-1].append(" ".join(" ".join(self._cell).split()))
            self._cell = None

    def handle_data(self, data):
        if self._script:
            self._scripts[self._script] = self._scripts.get(self._script, "") + data
            return
        self._text.setdefault(self._section, []).append(data)
        if self._cell is not None:
            self._cell.append(data)

    def text(self, section):
        return " ".join("".join(self._text[section]).split())

    def table(self, section):
        """Its rows, each by the headers."""
        headers, *rows = self.rows[section]
        return [dict(zip(headers, row, strict=False)) for row in rows]

    def data(self, name):
        return json.loads(gzip.decompress(base64.b64decode(self._scripts[name])))
