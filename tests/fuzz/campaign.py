"""./run fuzz [SECONDS] [TARGET...]: builds the targets, gathers seeds, and runs each in turn."""
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = ROOT / "build/fuzz"
SEEDS = BUILD / "seeds"
# These list their variants when $FUZZ_VARIANT is "?", and each variant is a target.
WITH_VARIANTS = {"host"}
# These mutate JSL or DJDEs: they get its words, and short inputs, which run faster.
OF_JSL = {"jsl", "djde", "pages"}
FLAGS = [
    "-malloc_limit_mb=128",
    "-rss_limit_mb=1024",
    "-timeout=600",  # for one that blocks; fuzzing.c bounds CPU time
    "-report_slow_units=600",
    "-entropic=0",  # its bookkeeping costs more than a small job does
    "-print_final_stats=1",
]


def build():
    options = [
        "-DCMAKE_C_COMPILER=clang",
        "-DCMAKE_BUILD_TYPE=RelWithDebInfo",
        "-DCMAKE_C_FLAGS_RELWITHDEBINFO=-O2 -gline-tables-only",
        "-DTAPESPOOL_SANITIZE=address,undefined",
        "-DTAPESPOOL_FUZZ=ON",
    ]
    configure = ["cmake", "-S", ROOT, "-B", BUILD, "-G", "Ninja", *options]
    subprocess.run(configure, check=True, stdout=subprocess.DEVNULL)
    subprocess.run(["cmake", "--build", BUILD, "-t", "fuzzers", "--", "--quiet"], check=True)


def program(target):
    return BUILD / "tests/fuzz" / ("fuzz_" + target.partition("-")[0])


def environment(target):
    return {
        "ASAN_OPTIONS": "quarantine_size_mb=16:malloc_context_size=8",
        "UBSAN_OPTIONS": "print_stacktrace=1",
        **os.environ,
        "FUZZ_VARIANT": target.partition("-")[2],
    }


def list_targets():
    for name in sorted(path.stem.removeprefix("fuzz_") for path in HERE.glob("fuzz_*.c")):
        if name in WITH_VARIANTS:
            listed = subprocess.check_output(program(name), env=environment(name + "-?"), text=True)
            yield from (f"{name}-{variant}" for variant in listed.split())
        else:
            yield name


def harvest():
    """Runs the tests for their tapes, unless none has changed since the last time."""
    done = SEEDS / "done"
    sources = [HERE / "harvest.py", *ROOT.glob("tests/e2e/*.py"), *ROOT.glob("etc/jsl/*")]
    if done.exists() and done.stat().st_mtime > max(path.stat().st_mtime for path in sources):
        return
    print("Gathering seeds from the end-to-end tests", flush=True)
    shutil.rmtree(SEEDS, ignore_errors=True)
    settings = {"FUZZ_SEEDS": str(SEEDS), "PYTHONPATH": f"{HERE}:{ROOT / 'tests/e2e'}"}
    pytest = [sys.executable, "-m", "pytest", "-p", "harvest"]
    subprocess.run(pytest, cwd=ROOT, env={**os.environ, **settings}, check=True)
    done.touch()


def own_flags(target):
    if target not in OF_JSL:
        return ["-max_len=8192"]
    grammar = "".join(path.read_text() for path in ROOT.glob("daemon/jsl/*.c"))
    words = set(" ".join(re.findall(r'"([A-Z][A-Z0-9 ]+)"', grammar)).split())
    words |= {f", {name}=" for name in re.findall(r'\{"([A-Z]+)",', grammar)}
    words |= {"0", "-1", "127", "255", "256", "32767", "99999999", " IN", "(1,1)", "(255)'A'"}
    dictionary = BUILD / "jsl.dict"
    dictionary.write_text("".join(f'"{word}"\n' for word in sorted(words)))
    return ["-max_len=2048", f"-dict={dictionary}"]


def cpu_seconds(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def run(target, seconds):
    """Returns whether it found nothing."""
    corpus, finds, log = BUILD / "corpus" / target, BUILD / "finds", BUILD / f"{target}.log"
    for folder in corpus, finds:
        folder.mkdir(parents=True, exist_ok=True)
    seeds = [folder for folder in (SEEDS / target, HERE / "seeds" / target) if folder.is_dir()]
    if not seeds:
        sys.exit(f"{target} has no seeds: give it an end-to-end test, or tests/fuzz/seeds/{target}")
    command = [program(target), *FLAGS, *own_flags(target)]
    command += [f"-artifact_prefix={finds}/{target}-", corpus, *seeds]
    used = 0
    with log.open("w") as out, subprocess.Popen(command, stderr=out, env=environment(target)) as it:
        while it.poll() is None:
            used = cpu_seconds(it)
            # The signal asks libFuzzer to finish, which it can do only once it has begun.
            if used >= seconds and "INITED" in log.read_text(errors="replace"):
                it.send_signal(signal.SIGUSR1)
            time.sleep(0.2)

    text = log.read_text(errors="replace")
    runs, edges = (re.findall(r"^#(\d+)\s.* cov: (\d+)", text, re.M) or [(0, 0)])[-1]
    runs = (re.findall(r"executed_units: (\d+)", text) or [runs])[-1]
    verdict = f"A FIND: see {log.relative_to(ROOT)}" if it.returncode else "nothing found"
    print(f"{target:14} {used:5.0f} s {runs:>9} runs {edges:>6} edges  {verdict}", flush=True)
    return it.returncode == 0


def main(arguments):
    seconds = int(arguments.pop(0)) if arguments and arguments[0].isdigit() else 300
    build()
    targets = list(list_targets())
    if set(arguments) - set(targets):
        print("The targets are:", *targets, file=sys.stderr)
        return 2
    harvest()
    return 0 if all([run(target, seconds) for target in arguments or targets]) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
