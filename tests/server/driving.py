"""Drives the configurator page, served or static, and waits for the answers after each step."""

import json

import kbc
from tests.server.serving import until

TEXTS = "[...document.querySelectorAll({!r})].map(e => e.textContent)"
STATES = """Object.fromEntries([...document.querySelectorAll('#rows [data-state]')].map(e => {
  const group = e.closest('.variable'), name = e.querySelector('.name').textContent;
  return [group ? `${group.ariaLabel}=${name}` : name, e.dataset.state] }))"""


class Page:
    """The page that a server gives."""

    def __init__(self, browser, server):
        self.browser, self.server, self.value = browser, server, browser.value

    def publish(self, base):
        self.server.serve(base)

    @property
    def url(self):
        return self.server.url

    def open(self, base=None, fragment="", **looks):
        if base is not None:
            self.publish(base)
        self.browser.open("about:blank")
        self.browser.open(self.url + fragment, **looks)
        return self.settle()

    def settle(self):
        until(lambda: self.value("!document.querySelector('[aria-busy=true], [data-comparing]')"))
        assert self.browser.seen("Runtime.exceptionThrown") == []
        asked = [each["request"]["url"] for each in self.browser.seen("Network.requestWillBeSent")]
        assert all(url.startswith((self.url, "data:")) for url in asked)
        logs = self.browser.seen("Log.entryAdded")
        assert [each for each in logs if each["entry"]["source"] == "security"] == []
        return self

    def after(self, act):
        before = self.value("location.hash")
        act()
        until(lambda: self.value("location.hash") != before or self.is_explaining)
        return self.settle()

    def find(self, text, among):
        found = f"[...document.querySelectorAll({among!r})]"
        return f"{found}.find(e => e.textContent.startsWith({json.dumps(text)}))"

    def click(self, text, among="#rows button"):
        return self.after(lambda: self.value(f"{self.find(text, among)}.click()"))

    def type(self, field, text):
        self.value(f"document.getElementById({field!r}).select()")
        self.browser.call("Input.insertText", text=text)

    def limit(self, quantity, text):
        field = f"document.querySelector('#budget-form input[name={json.dumps(quantity)}]')"
        self.value(f"(e => (e.focus(), e.select()))({field})")
        self.browser.call("Input.insertText", text=text)
        self.browser.press("Enter")
        return self.settle()

    def tab_to(self, text):
        for _ in range(80):
            if self.value("document.activeElement.textContent").startswith(text):
                return
            self.browser.press("Tab")
        raise AssertionError(f"the keyboard does not reach {text}")

    def texts(self, selector):
        return [text.replace("\xa0", " ") for text in self.value(TEXTS.format(selector))]

    @property
    def is_explaining(self):
        return self.value("document.getElementById('why').open")

    @property
    def states(self):
        return self.value(STATES)

    @property
    def summary(self):
        cells = "[...row.cells].map(cell => cell.textContent.replaceAll('\\u00a0', ' '))"
        return self.value(f"[...document.querySelectorAll('#summary tr')].map(row => {cells})")

    def row(self, name):
        return self.find(name, ".field")

    def put(self, name, text, key="Enter"):
        self.value(f"(e => (e.focus(), e.select()))({self.row(name)}.querySelector('input'))")
        self.browser.call("Input.insertText", text=text)
        self.browser.press(key)

    def enter(self, name, text, key="Enter"):
        return self.after(lambda: self.put(name, text, key))

    def shown(self, name):
        return self.value(
            f"(e => [e.querySelector('input').value, e.dataset.state])({self.row(name)})"
        )

    def beside(self, name, part):
        return self.value(f"{self.row(name)}.querySelector('.{part}').textContent")


class StaticPage(Page):
    """The page as one file, which the browser opens from the disk."""

    url = None

    def __init__(self, browser, folder):
        super().__init__(browser, None)
        self.folder = folder

    def publish(self, base):
        path = self.folder / "page.html"
        (kbc.parse(base) if isinstance(base, str) else base).save_configurator(path)
        self.url = path.as_uri()
