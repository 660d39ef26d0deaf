import random

import pytest

from pages import asa, random_pages, text_of
from spoolers import record, survives_mutation
from tapes import BLOCKS, encode, fixed, labelled, labelled_file, variable, volume

ROW = "*" * 100
FORM = "W: VFU ASSIGN=(1,1), ASSIGN=(9,66), ASSIGN=(12,66); LINE VFU=W; VOLUME LABEL=STANDARD;"


def banner(title, channel="9"):
    return [channel + ROW, "+" + ROW, "1" + title]


def report(name, headers=1, trailers=0, channel="9"):
    body = [f"1{name} PAGE 1", " TEXT", f"1{name} PAGE 2"]
    start, end = banner("START " + name, channel), banner("END " + name, channel)
    return start * headers + body + end * trailers


def printed(lines):
    return [line[1:] for line in lines if line[0] != "+"]


def tape(lines):
    return labelled(variable(encode(lines)), recfm="VBA", lrecl=137)


def machine(lines, immediate):
    """The same lines with machine codes, whose skips follow a line or stand alone."""
    motions = [{"+": 0, " ": 8, "1": 0x88, "9": 0xC8}[line[0]] for line in lines] + [8]
    records = [record(motions[0] | 3)]
    for line, motion in zip(lines, motions[1:]):
        alone = [record(1, line[1:]), record(motion | 3)]
        records += alone if immediate else [record(motion | 1, line[1:])]
    return labelled(fixed(records), recfm="FBM")


@pytest.mark.parametrize("headers, trailers", [(1, 0), (2, 0), (1, 1), (2, 2), (3, 1), (0, 1)])
def test_banners_belong_to_their_report(job, headers, trailers):
    reports = [report(name, headers, trailers) for name in "ABC"]
    lines = sum(reports, [])
    for data in (tape(lines), machine(lines, False), machine(lines, True)):
        answer = job(f"{FORM} VOLUME HOST=OSWTR, OSHDP={headers}, OSTLP={trailers};", data)
        assert (answer.lines, answer.troubles) == (list(map(printed, reports)), [])


def test_oschn_names_the_channel(job):
    data = tape(report("A", channel="C") + ["9FOOT"] + report("B", channel="C"))
    answer = job(FORM + "VOLUME HOST=OSWTR, OSCHN=12;", data)
    assert [lines[-1] for lines in answer.lines] == ["FOOT", "B PAGE 2"]


def test_a_missing_header_page_does_not_upset_the_count(render):
    reports = [report("A", 1), report("B", 2), report("C", 2)]
    answer = render(tape(sum(reports, [])), options="--jdl OSWTR --jde H2")
    assert answer.lines == list(map(printed, reports))


def test_a_header_that_is_taken_for_a_trailer_is_reported(render):
    answer = render(tape(report("A") + report("B") + report("C")), options="--jdl OSWTR --jde H1T1")
    assert answer.troubles == ["option-contradicted"]


@pytest.mark.parametrize("options", ["--jdl OSWTR", ""])
@pytest.mark.parametrize("seed", range(3))
def test_random_pages(render, seed, options):
    rng = random.Random(seed)
    bodies = [
        [[line for line in page if line[0] < 63] for page in random_pages(rng)] for _ in range(3)
    ]
    answer = render(tape(sum((banner("JOB") + asa(b) for b in bodies), [])), options=options)
    assert answer.texts == [text_of([[(66, ROW)], [(1, "JOB")]] + body) for body in bodies]


def test_only_a_banner_is_a_signature(inspect):
    tapes = [machine(report("A"), False), labelled(BLOCKS), tape(["9FOOT"] + report("A"))]
    assert [inspect(t)["volumes"][0]["host"] for t in tapes] == ["oswtr", "ibm", "ibm"]


def test_a_report_goes_on_over_volumes_which_are_audited(render):
    reports = [report("A"), report("B")]
    data = fixed(encode(sum(reports, [])), per_block=4)
    first = volume(labelled_file(data[:1], ends="EOV"))
    second = volume(labelled_file(data[1:], section=2, trailer={"count": 9}), serial="VOL002")
    answer = render(first, second)
    assert (answer.lines, answer.errors) == (list(map(printed, reports)), ["block-count"])


def test_mutations(render):
    data = machine(report("A", 1, 1) * 3, False)
    assert survives_mutation(render, data, "--jdl OSWTR --jde H1T1")
