import itertools
import os

import pytest

from peers import Peer
from programs import SANITIZED, SHARED, Answer, Daemon, spoolctl, tool
from tapes import MARK, aws, encode, fixed

LIBRARY = """TEST: JDL;
V: VFU ASSIGN=(1,1), ASSIGN=(2,10), ASSIGN=(3,20);
VOLUME LABEL=NONE; LINE VFU=V; ACCT USER=NONE;
"""


@pytest.hookimpl(tryfirst=True)
def pytest_xdist_auto_num_workers(config):
    """Many tests wait on the daemon's timers."""
    return 2 * len(os.sched_getaffinity(0))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "idle_daemon" in item.fixturenames:
            item.add_marker("daemon")
        if SANITIZED and item.get_closest_marker("release"):
            item.add_marker(pytest.mark.skip("it is for the optimised build"))


@pytest.fixture
def save(tmp_path):
    """Writes an image, a text, or a tape as AWS, under a name that says nothing."""
    numbers = itertools.count(1)

    def write(content, name=None):
        path = tmp_path / (name or f"input{next(numbers)}")
        content = aws(content) if isinstance(content, list) else content
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def inspect(save):
    def call(*volumes, options=""):
        return Answer.of(spoolctl("inspect", "--json", *map(save, volumes), *options.split()))

    return call


@pytest.fixture
def render(save, tmp_path):
    numbers = itertools.count(1)

    def call(*volumes, options="", format="text"):
        out = tmp_path / f"out{next(numbers)}"
        answer = Answer.of(
            spoolctl(
                "render",
                "--json",
                *map(save, volumes),
                "--out",
                out,
                "--format",
                format,
                *options.split(),
            )
        )
        assert sorted(map(str, out.iterdir())) == sorted(r["path"] for r in answer["reports"])
        return answer

    return call


@pytest.fixture
def idle_daemon(tmp_path):
    daemon = Daemon(tmp_path)
    yield daemon
    if daemon.process:
        daemon.stop()


@pytest.fixture
def daemon(idle_daemon):
    return idle_daemon.start()


@pytest.fixture
def shared():
    if not (SHARED / "tapes").is_dir():
        pytest.skip("the folder of public tapes and conformance cases, ../shared, is not here")
    return SHARED


@pytest.fixture
def job(render, save):
    """Prints ASA lines, or a tape, under a library with these system-level statements."""

    def call(statements, data, options="", format="text", jobs=""):
        if isinstance(data, list) and isinstance(data[0], str):
            data = fixed(encode(data)) + [MARK, MARK]
        jsl = save(f"{LIBRARY}{statements}\nDFLT: JOB;\n{jobs}\nEND;\n")
        return render(data, options=f"--jdl {jsl} {options}", format=format)

    return call


@pytest.fixture
def peer():
    peers = []

    def start(serve, port=0):
        peers.append(Peer(serve, port))
        return peers[-1]

    yield start
    for each in peers:
        each.close()


@pytest.fixture
def certificate(tmp_path):
    """The paths of a certificate for 127.0.0.1, and of its key."""
    paths = tmp_path / "certificate.pem", tmp_path / "key.pem"
    how = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    tool(
        "openssl",
        *how.split(),
        "-addext",
        "subjectAltName=IP:127.0.0.1",
        "-out",
        paths[0],
        "-keyout",
        paths[1],
    )
    return paths
