"""What the groups share: running and timing commands, and the rows of the table."""
import os
import shutil
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

BUILD = Path(__file__).resolve().parents[2] / os.environ.get("TAPESPOOL_BUILD", "build")


class Wrong(Exception):
    """A command failed, or its output is not what it should be."""


def require(condition, complaint):
    if not condition:
        raise Wrong(complaint)


@dataclass
class Row:
    work: str
    ours: str
    against: str = ""
    ratio: str = ""
    target: str = ""
    met: Optional[bool] = None


def speed_row(work, ours, peer, theirs, least=None):
    """How many times as fast as the peer we are, given the seconds that each took."""
    ratio = theirs / ours
    row = Row(work, f"{ours:.3f} s", f"{peer} {theirs:.3f} s", f"{ratio:.1f} x as fast")
    if least:
        row.target, row.met = f">= {least} x", ratio >= least
    return row


def growth_row(work, large, small, most=12):
    """The seconds for ten times the work, against those for the work."""
    ratio = large / small
    return Row(
        work,
        f"{large:.3f} s",
        f"a tenth of it {small:.3f} s",
        f"{ratio:.1f} x as long",
        f"<= {most} x",
        ratio <= most,
    )


def limit_row(work, figure, unit, most):
    return Row(work, f"{figure:.1f} {unit}", target=f"<= {most} {unit}", met=figure <= most)


def run(*command):
    """Returns its standard output."""
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    require(done.returncode == 0, f"{command[0]} ended with {done.returncode}: {done.stderr}")
    return done.stdout


def remove(path):
    if path.is_dir():
        shutil.rmtree(path)
    path.unlink(missing_ok=True)


@dataclass
class Command:
    words: list
    output: Path  # removed before each run, and left after the last

    def seconds(self):
        remove(self.output)
        start = time.perf_counter()
        run(*self.words)
        return time.perf_counter() - start

    def peak_mib(self):
        """By GNU time, because a child of Python's starts with Python's peak."""
        remove(self.output)
        figure = self.output.with_name("peak")
        run("/usr/bin/time", "-f", "%M", "-o", figure, *self.words)
        return int(figure.read_text()) / 1024


@dataclass
class Bench:
    scratch: Path
    runs: int

    def medians(self, *commands):
        """The commands take turns, so that a busy spell falls on all alike. A first round, which
        fills the caches, does not count."""
        os.sync()
        rounds = [[command.seconds() for command in commands] for _ in range(self.runs + 1)]
        return [statistics.median(seconds) for seconds in zip(*rounds[1:])]

    def render(self, tape, format, *options):
        out = self.scratch / f"{tape.stem}-{format}"
        words = [BUILD / "spoolctl", "render", tape, "--format", format, "--out", out, *options]
        return Command(words, out)
