"""Jobs, and a reader of events, for the tests of the daemon."""
import gzip
import http.client
import json

from tapes import BLOCKS, aws, labelled, labelled_file, volume

TAPE = aws(labelled(BLOCKS))
TWO_FILES = aws(
    volume(labelled_file(BLOCKS, name="ONE"), labelled_file(BLOCKS, name="TWO", sequence=2))
)
DAMAGED = aws(labelled(BLOCKS, trailer={"count": 9}))
THOUSAND_PAGES = gzip.compress((b"1HEADING\n" + b" A LINE OF SOME LENGTH\n" * 59) * 1000)
# No test waits for its end. Its one report is not selected, so it fills no disk.
ENDLESS = THOUSAND_PAGES * 2500, "name=endless&select-report=2"
IN_FILES = "[daemon]\ninline_limit = 0\n"


def numbered_pages(count):
    return "".join(f"1PAGE {page}\n BODY OF {page}\n" for page in range(1, count + 1)).encode()


def text_printer(folder, name="paper"):
    return f"[printer {name}]\nuri = file://{folder}\nformat = text\n"


def state_is(daemon, job, state):
    return lambda: daemon.get(f"/jobs/{job}")["state"] == state


class Events:
    """Its `seen` are (name, data); it ends when the daemon does."""

    def __init__(self, daemon):
        self.connection = http.client.HTTPConnection("127.0.0.1", daemon.port, timeout=60)
        self.connection.request("GET", "/api/v1/events", headers=daemon.headers)
        self.reply, self.seen = self.connection.getresponse(), []

    def __iter__(self):
        name = None
        while line := self.reply.readline():
            field, _, value = line.decode().rstrip("\n").partition(": ")
            name = value if field == "event" else name
            if field == "data":
                self.seen.append((name, json.loads(value)))
                yield self.seen[-1]

    def until(self, wanted, condition=lambda data: True):
        return next(data for name, data in self if name == wanted and condition(data))
