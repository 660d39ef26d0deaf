"""The package, the unit, the manual pages and shell completion."""
import os
import re
import shutil
import signal
import socket
import subprocess

import pytest

import programs
from programs import BUILD, ENVIRONMENT, ROOT, run, spoolctl, tool
from samples import TAPE

pytestmark = [pytest.mark.release, pytest.mark.xdist_group("install")]


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    tool("cmake", "--install", BUILD, "--prefix", folder)
    return folder


def test_the_unit_is_sound_and_its_sandbox_tight(prefix):
    unit = prefix / "lib/systemd/system/tapespool.service"
    assert f"ExecStart={prefix}/sbin/tapespoold" in unit.read_text()
    verified = subprocess.run(["systemd-analyze", "verify", "--man=no", unit], capture_output=True)
    assert (verified.returncode, verified.stderr) == (0, b"")
    report = tool("systemd-analyze", "security", "--offline=true", unit)
    assert float(re.search(r"exposure level for \S+ ([\d.]+)", report)[1]) <= 2.0


def test_the_package_runs_the_main_job_outside_the_checkout(
    tmp_path, idle_daemon, monkeypatch, save
):
    subprocess.run(["cpack", "-B", tmp_path], cwd=BUILD, check=True, capture_output=True)
    [package] = tmp_path.glob("tapespool_*.deb")
    depends = tool("dpkg-deb", "--field", package, "Depends")
    assert all(
        name in depends
        for name in ("libuv1", "libmicrohttpd", "libsqlite3", "libjansson", "libcups", "libcurl4")
    )
    root = tmp_path / "root"
    tool("dpkg-deb", "--extract", package, root)
    assert (
        "ExecStart=/usr/sbin/tapespoold\n"
        in (root / "usr/lib/systemd/system/tapespool.service").read_text()
    )
    assert (root / "usr/share/man/man5/tapespool.conf.5.gz").exists()

    shutil.copy(root / "usr/bin/spoolctl", root / "usr/sbin")
    monkeypatch.setattr(programs, "BUILD", root / "usr/sbin")
    config = (root / "etc/tapespool/tapespool.conf").read_text()
    daemon = idle_daemon.start(config, cwd=tmp_path)
    assert daemon.ctl("submit", "--wait", save(TAPE), cwd=tmp_path).returncode == 0
    assert "LINE 12 OF PAGE 3" in tool("pdftotext", *daemon.printed(), "-")
    assert b"Submit tapes" in daemon.request("GET", "/").body


def test_systemd_hears_of_readiness_health_reloads_and_the_end(idle_daemon, tmp_path):
    def hears(word):
        return next(it for it in iter(lambda: manager.recv(999).decode(), None) if word in it)

    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        name = f"tapespool-test-{os.getpid()}"
        manager.bind("\0" + name)
        manager.settimeout(60)
        daemon = idle_daemon.start(
            env={**ENVIRONMENT, "NOTIFY_SOCKET": "@" + name, "WATCHDOG_USEC": "600000"}
        )
        assert f"127.0.0.1:{daemon.port}" in hears("READY=1")
        assert hears("WATCHDOG") == hears("WATCHDOG") == "WATCHDOG=1"
        daemon.process.send_signal(signal.SIGHUP)
        assert hears("RELOADING=1") and hears("READY=1")
        daemon.process.send_signal(signal.SIGTERM)
        assert hears("STOPPING=1") and daemon.process.wait(60) == 0


def manual(page):
    assert tool("mandoc", "-Tlint", "-Wwarning", ROOT / "docs/man" / page) == ""
    return (ROOT / "docs/man" / page).read_text().replace("Fl \\-", "--")


def flags_in(text):
    return set(re.findall(r"--[a-z][a-z-]*", text))


def test_every_flag_of_the_daemon_is_in_its_page():
    flags = set(re.findall(r'\{"(\w+)", \w+_argument', (ROOT / "daemon/main.c").read_text()))
    shown = flags_in(run("tapespoold", "--help").stdout.decode().partition("Example")[0])
    assert {f"--{flag}" for flag in flags} == shown == flags_in(manual("tapespoold.8"))


def test_every_command_and_flag_of_spoolctl_is_in_its_page():
    page = manual("spoolctl.1")
    entries = dict(re.findall(r"^\.It Cm ([a-z ]*[a-z])(.*?)(?=^\.It Cm|^\.Sh)", page, re.M | re.S))
    shared = flags_in(re.sub(r"^\.It Cm.*?(?=^\.Sh)", "", page, flags=re.M | re.S))
    commands = re.findall(
        r"^  ((?:jsl |token )?[a-z]+)  ",
        spoolctl("--help").stdout.decode().replace("token remove ", "token remove  "),
        re.M,
    )
    assert len(commands) > 25 and sorted(commands) == sorted(entries)
    entries["retry"] += entries["submit"]
    for command in commands:
        flags = re.findall(
            r"^  (--[a-z-]+)", spoolctl(*command.split(), "--help").stdout.decode(), re.M
        )
        assert set(flags) - flags_in(entries[command]) - shared == set(), command


def test_every_key_is_in_the_page_of_the_configuration():
    source = "".join(
        path.read_text() for path in [*ROOT.glob("daemon/config/*.c"), ROOT / "daemon/base/limit.c"]
    )
    keys = re.findall(
        r'(?:SECTION_\w+, |\[INPUT_\w+\] = |\[LIMIT_\w+\] = \{|strcasecmp\(key, )"(\w+)"', source
    )
    listed = " , ".join(re.findall(r"^\.It Ic (.*)", manual("tapespool.conf.5"), re.M)).split(" , ")
    assert len(keys) > 40 and sorted(keys) == sorted(listed)


@pytest.mark.parametrize(
    "line, offered",
    [
        ("re", "render release reprint retry resume"),
        ("to", "token"),
        ("jsl s", "show suggest"),
        ("render reel --for", "--format"),
        ("render --format p", "pdf postscript pcl"),
        ("render --json ", ""),
        ("--server URL show ", "1"),
        ("--server URL move 1 ", "pdf"),
        ("submit --server URL --printer ", "pdf"),
    ],
)
def test_bash_completes(prefix, daemon, line, offered):
    daemon.submit(TAPE)
    script = prefix / "share/bash-completion/completions/spoolctl"
    assert script.read_bytes() == spoolctl("completion", "bash").stdout
    # As bash calls it: with the command, the word, and the word before.
    call = f"""source {script}; eval "set -- $(complete -p spoolctl)"; $5 spoolctl "$WORD" before"""
    line = "spoolctl " + line.replace("URL", daemon.url)
    settings = {
        "PATH": f"{prefix}/bin:/usr/bin",
        "COMP_LINE": line,
        "COMP_POINT": str(len(line)),
        "WORD": line.split(" ")[-1],
    }
    done = subprocess.run(["bash", "-c", call], env=settings, capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (offered.split(), "")
