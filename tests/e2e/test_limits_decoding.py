"""A job at a limit prints. One beyond it is refused, in little memory and little CPU time."""
import gzip
import json
import resource

import pytest

import tapes
from programs import SANITIZED, Answer, spoolctl
from tapes import BLOCKS, MARK, TEXT, aws, encode, fixed, labelled, labelled_file, volume

MIB = 1 << 20
TAPE = labelled(BLOCKS)
PAGE = fixed(encode(["1HEADING"]))
LIBRARY = """T: JDL; V: VFU ASSIGN=(1,1); VOLUME LABEL=NONE; LINE VFU=V; ACCT USER=NONE;
IDEN PREFIX='$DJDE$', OFFSET=1, SKIP=8; {}
DFLT: JOB; END;
"""


def cap():
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20) if SANITIZED else (3, 3))
    if not SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (128 * MIB, 128 * MIB))


def capped(*arguments):
    return spoolctl(*arguments, preexec_fn=cap)


@pytest.fixture
def within(save, tmp_path_factory):
    def call(limits, *volumes, options="", jsl=None):
        out = tmp_path_factory.mktemp("out")
        words = ["--out", out, "--format", "text", "--limit", limits, *options.split()]
        words += [] if jsl is None else ["--jdl", save(LIBRARY.format(jsl))]
        answer = Answer.of(capped("render", "--json", *map(save, volumes), *words))
        assert len(list(out.iterdir())) == len(answer["reports"])
        return answer

    return call


def refusal(answer, name):
    assert (answer.status, answer.errors, answer["reports"]) == (2, ["limit"], [])
    finding = answer.finding("limit")
    assert f"raise the limit '{name}'" in finding["message"] and finding["volume"]
    return finding


def data(*lines):
    return fixed(encode(lines)) + [MARK, MARK]


def gzip_bomb(unit, members=2000):
    """Gigabytes, as members of a megabyte or so."""
    return gzip.compress(unit * (MIB // len(unit))) * members


def test_gzip_counts_as_it_unpacks(within):
    image = aws(TAPE)
    assert within(f"unpacked_size={len(image)}", gzip.compress(image)).text == TEXT
    refusal(within(f"unpacked_size={len(image) - 1}", gzip.compress(image)), "unpacked_size")
    assert within("unpacked_size=1", image).text == TEXT


@pytest.mark.parametrize("pack", [tapes.het, tapes.het_bzip2])
def test_het_counts_as_it_unpacks_over_all_volumes(within, pack):
    size = 2 * sum(len(block or b"") for block in TAPE)
    assert within(f"unpacked_size={size}", pack(TAPE), pack(TAPE)).texts == [TEXT, TEXT]
    answer = within(f"unpacked_size={size - 1}", pack(TAPE), pack(TAPE))
    assert refusal(answer, "unpacked_size")["volume"] == 2


@pytest.mark.parametrize(
    "bomb",
    [
        lambda: gzip_bomb(b"A LINE OF TEXT\n"),
        lambda: gzip_bomb(aws([MARK])),
        lambda: gzip.compress(aws(TAPE)) + gzip_bomb(b"\xff"),
        lambda: tapes.het_bzip2([b"\x40" * 133 * 8000]) * 20000,
    ],
    ids=["text", "marks", "past-the-end", "het"],
)
def test_a_decompression_bomb_is_refused(within, bomb):
    refusal(within("unpacked_size=4M", bomb()), "unpacked_size")


def test_dump_stops_at_a_bomb(save):
    bomb = save(gzip_bomb(aws([bytes(60000)])))
    done = capped("dump", bomb, "--bytes", 0, "--limit", "unpacked_size=2M")
    assert done.returncode == 1 and b"raise the limit 'unpacked_size'" in done.stderr
    assert 0 < done.stdout.count(b"Block ") <= 2 * MIB // 60000


@pytest.mark.parametrize(
    "pack", [*tapes.CONTAINERS.values(), lambda t: aws(t, chunk=100), lambda t: tapes.het(t, 20)]
)
def test_a_block_that_is_too_long_is_skipped(within, pack):
    long = fixed(encode([" LOST"] * 3))
    image = pack(PAGE + long + fixed(encode([" KEPT"])) + [MARK, MARK])
    assert within("block_size=399", image).lines == [["HEADING", "LOST", "LOST", "LOST", "KEPT"]]
    answer = within("block_size=398", image)
    assert (answer.status, answer.errors, answer.lines) == (1, ["limit"], [["HEADING", "KEPT"]])
    finding = answer.finding("limit")
    assert finding["block"] == 2 and "raise the limit 'block_size'" in finding["message"]


def test_a_seven_track_block_that_is_too_long_is_skipped(save):
    image = save(tapes.p7b([b"\1" * 20, b"\2" * 5000, b"\3" * 20, MARK]))
    for limit, kind in (5000, "block"), (4999, "damage"):
        done = capped("dump", "--json", image, "--limit", f"block_size={limit}")
        blocks = [(block["kind"], block["size"]) for block in json.loads(done.stdout)["blocks"]]
        assert blocks == [("block", 20), (kind, 5000), ("block", 20), ("mark", 0)]


def test_a_block_is_not_unpacked_beyond_the_most(save):
    image = tapes.het([bytes(20 * MIB), MARK])
    finding = Answer.of(capped("inspect", "--json", save(image))).finding("limit")
    assert f"more than {16 * MIB} bytes, the most that can be taken" in finding["message"]


def test_a_chain_of_chunks_is_not_gathered_beyond_the_limit(within):
    chain = aws(PAGE + [bytes(3 * 0x8000)], chunk=0x8000)
    middle, last = len(chain) - 2 * 0x8006, len(chain) - 0x8006
    image = gzip.compress(chain[:last]) + gzip_bomb(chain[middle:last], 150)
    image += gzip.compress(chain[last:])
    answer = within("block_size=64K", image)
    assert (answer.errors, answer.lines) == (["limit"], [["HEADING"]])


@pytest.mark.parametrize("name, size", [("pages", 3), ("output_size", len(TEXT))])
@pytest.mark.parametrize("copies", [1, 5])
def test_output_is_counted_with_its_copies(within, name, size, copies):
    options = f"--copies {copies}"
    assert within(f"{name}={size * copies}", TAPE, options=options).text == TEXT
    assert refusal(within(f"{name}={size * copies - 1}", TAPE, options=options), name)["file"] == 1


@pytest.mark.parametrize("name", ["pages", "output_size"])
def test_endless_output_is_refused(within, name):
    refusal(within(f"{name}=5000", gzip_bomb(b"A PAGE\n\f")), name)


def test_blank_lines_and_blank_pages_count_unless_they_trail(within):
    text = "TOP\n" + "\n" * 50 + "FOOT\n\f\f\fLAST\n"
    printed = within("pages=4", text + "\f\n" * 20).text
    assert printed == text + "\f"
    refusal(within("pages=3", text), "pages")
    refusal(within(f"output_size={len(printed) - 1}", text), "output_size")


def test_text_that_a_cme_adds_counts(within):
    jsl = "C: CME LINE=(1,60), POSITION=1, CONSTANT=(100)'*'; OUTPUT MODIFY=C;"
    size = len(within("pages=1", data("1A"), jsl=jsl).text)
    assert size > 6000
    refusal(within(f"output_size={size - 1}", data("1A"), jsl=jsl), "output_size")


def test_reports_that_are_not_selected_do_not_count(within):
    tape = volume(labelled_file(BLOCKS), labelled_file(PAGE, sequence=2))
    assert within("pages=1", tape, options="--select-report 2").lines == [["HEADING"]]


def test_reports_are_counted(within):
    options = "--split-on 1:PAGE"
    assert len(within("reports=3", TAPE, options=options)["reports"]) == 3
    refusal(within("reports=2", TAPE, options=options), "reports")
    refusal(within("reports=50", gzip_bomb(b"PAGE\n"), options=options), "reports")


def test_files_count_though_they_print_nothing(within):
    blank = [b"\x40" * 133, MARK]
    assert within("files=3", blank * 2 + PAGE + [MARK, MARK]).lines == [["HEADING"]]
    assert refusal(within("files=2", blank * 2 + PAGE + [MARK, MARK]), "files")["file"] == 3
    refusal(within("files=500", gzip_bomb(aws(blank))), "files")


def test_the_labels_of_many_files_are_not_all_kept(within):
    file = labelled_file(PAGE)
    file[2:2] = [tapes.label("UHL1")] * 250
    image = gzip.compress(aws([tapes.vol1()])) + gzip.compress(aws(file)) * 2000
    answer = within("files=2000", image + gzip.compress(aws([MARK])), options="--file 1")
    assert (answer.errors, answer.lines) == ([], [["HEADING"]])


@pytest.mark.parametrize("options, jsl", [("--copies 4", ""), ("", "OUTPUT COPIES=4;")])
def test_too_many_copies_are_refused_before_the_tape_is_read(within, save, options, jsl):
    assert within("copies=4", data("1A"), options=options, jsl=jsl)["reports"][0]["copies"] == 4
    words = ["--jdl", save(LIBRARY.format(jsl)), "--limit", "copies=3", *options.split()]
    done = capped("render", save(data("1A")), "--format", "text", "--out", "-", *words)
    assert (done.returncode, done.stdout) == (2, b"") and b"the limit 'copies'" in done.stderr


def test_too_many_copies_from_a_djde_are_refused(within):
    tape = data("1A", " $DJDE$ COPIES=4, END;", "1B")
    assert [report["copies"] for report in within("copies=4", tape, jsl="")["reports"]] == [1, 4]
    refusal(within("copies=3", tape, jsl=""), "copies")


def test_a_djde_cannot_multiply_a_small_tape_beyond_the_usual_limit(within):
    tape = data(" $DJDE$ COPIES=32767, END;", *["1A"] * 200)
    refusal(within("reports=1", tape, jsl=""), "pages")


def test_findings_beyond_the_limit_are_counted_and_hide_no_error(within):
    files = [labelled_file(PAGE, sequence=2 * n) for n in range(1, 7)]
    tape = volume(*files, labelled_file(PAGE, sequence=13, trailer={"count": 9}))

    def counts(limit):
        answer = within(f"findings={limit}", tape)
        assert (answer.status, answer.errors) == (1, ["block-count"])
        return [f["count"] for f in answer["findings"] if f["code"] == "file-sequence"]

    every = counts(10)
    assert len(every) >= 5 and set(every) == {1}
    assert counts(2) == [1, len(every) - 1]


def test_jsl_is_measured_as_it_unpacks(save):
    source = LIBRARY.format("")
    check = ["jsl", "check", "--limit"]
    assert capped(*check, f"jsl_size={len(source)}", save(source)).returncode == 0
    for limit, path in (len(source) - 1, save(source)), ("1M", save(gzip_bomb(b"ACCT;\n"))):
        done = capped(*check, f"jsl_size={limit}", path)
        assert done.returncode == 2 and b"raise the limit 'jsl_size'" in done.stderr


def test_the_jsl_size_can_be_raised(save):
    path = save(LIBRARY.format("/* A REMARK */\n" * 80000))
    assert capped("jsl", "check", path).returncode == 2
    assert capped("jsl", "check", path, "--limit", "jsl_size=2M").returncode == 0


@pytest.mark.parametrize(
    "nest, column",
    [
        (lambda depth: "/*" * depth + "*/" * depth, 41 + 2 * 20),
        (lambda depth: "OUTPUT STOCKS=" + "(" * depth + "A" + ")" * depth + ";", 55 + 20),
    ],
    ids=["comments", "parentheses"],
)
def test_jsl_nests_only_so_deep(save, nest, column):
    def check(depth):
        path = save(LIBRARY.format(nest(depth)))
        return Answer.of(capped("jsl", "check", "--json", path, "--limit", "jsl_nesting=20"))

    assert check(20).errors == []
    for depth in 21, 100000:
        answer = check(depth)
        assert (answer.status, answer.errors) == (1, ["limit"])
        finding = answer.finding("limit")
        assert (finding["line"], finding["column"]) == (2, column)
        assert "raise the limit 'jsl_nesting'" in finding["message"]


@pytest.mark.parametrize(
    "statements, words",
    [
        ("A;" * 150000, "too many errors"),
        ("OUTPUT " + "A " * 100000, "too many errors"),
        ("C: CME L(1,255) " + "P1F1 " * 129 + ";", "more than 32768 changes"),
        (f"C: CAT; OUTPUT {'A=1 ' * 900}; J: JOB INCLUDE=({'C,' * 50000}C);", "too large"),
        ("OUTPUT " + "STOCKS=A " * 1100 + "COPIES=0;", "from 1 to 32767"),
    ],
    ids=["statements", "parameters", "cme", "include", "behind-warnings"],
)
def test_jsl_that_would_be_endless_work_has_its_error(save, statements, words):
    answer = Answer.of(capped("jsl", "check", "--json", save(LIBRARY.format(statements))))
    errors = [f["message"] for f in answer["findings"] if f["severity"] == "error"]
    assert answer.status == 1 and len(errors) <= 1001 and any(words in e for e in errors)


def test_a_job_of_very_many_settings_has_its_warnings(within):
    jsl = "OUTPUT " + "FORMS=A " * 20000 + "COP=1 " * 100000 + ";"
    assert within("pages=1", data("1A"), jsl=jsl).finding("missing-resource")["count"] == 20000


def test_a_djde_nests_only_so_deep(within):
    tape = data(" $DJDE$ STOCKS=(((A))), COPIES=2, END;", "1A")
    assert within("jsl_nesting=3", tape, jsl="").errors == []
    answer = within("jsl_nesting=2", tape, jsl="")
    assert (answer.status, answer.errors, answer["reports"][0]["copies"]) == (1, ["limit"], 2)
    assert answer.finding("limit")["record"] == 1


def test_installed_libraries_are_not_held_to_a_jobs_limits(within, save, tmp_path):
    save(LIBRARY.format("/* /* A REMARK */ */"), "t.jsl")
    options = f"--jsl-dir {tmp_path} --jdl T"
    assert within("jsl_size=1,jsl_nesting=1", data("1A"), options=options).lines == [["A"]]


def test_fonts_that_change_in_every_column_cannot_swell_a_page(within):
    jsl = """RECORD LENGTH=30002; BLOCK LENGTH=30002; P: PDE FONTS=(L0112B,L02BOA);
    OUTPUT FORMAT=P; LINE DATA=(2,30000), FONTINDEX=1, OVERPRINT=MERGE;"""
    tape = encode(["11" + "A " * 15000, "+2" + " B" * 15000]) + [MARK, MARK]
    answer = within("pages=1", tape, jsl=jsl)
    assert (answer.troubles, answer.lines) == (["overstrike-limit"], [["AB" * 15000]])


def test_limits_may_be_repeated_and_listed(within):
    refusal(within("reports=1, pages=2", TAPE, options="--limit copies=1"), "pages")
    assert within("pages=2", TAPE, options="--limit pages=3").text == TEXT


@pytest.mark.parametrize(
    "limit, words",
    [
        ("sheets=1", "there is no limit 'sheets'; there are unpacked_size"),
        ("pages", "pages needs a number"),
        ("pages=0", "pages needs a number"),
        ("block_size=1G", "at most"),
        ("upload_size=1G", "binds only the daemon"),
    ],
)
def test_a_faulty_limit_is_bad_usage(save, limit, words):
    done = spoolctl("inspect", save(TAPE), "--limit", limit)
    assert done.returncode == 2 and words in done.stderr.decode()


def test_mktape_keeps_to_the_limits_too(save, tmp_path):
    done = spoolctl("mktape", save("1A\n1B\n"), "--out", tmp_path / "t.aws", "--limit", "pages=1")
    assert done.returncode == 2 and not (tmp_path / "t.aws").exists()
