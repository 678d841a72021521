"""A report as a browser's parser sees it."""

import re
from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.elements, self.text = [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.elements.append({"tag": tag, **dict(attributes)})

    def handle_data(self, data):
        self.text += data

    def all(self, name):
        """The elements with this tag or class."""
        return [e for e in self.elements if name in (e["tag"], *e.get("class", "").split())]

    def lines(self, name):
        """Each x, y, x, y that the first path of this class draws."""
        found = re.findall(r"[ML](-?\d+) (-?\d+) (-?\d+) (-?\d+)", self.all(name)[0]["d"])
        return [tuple(map(int, line)) for line in found]
