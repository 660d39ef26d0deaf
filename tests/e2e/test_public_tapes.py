"""Real tapes and the conformance cases, which are kept outside the repository."""
import json

from programs import BUILD, Answer, spoolctl, tool

CONTAINERS = {
    "SIMH": "simh",
    "AWS": "aws",
    "HET": "het",
    "TPC": "tpc",
    "P7B": "p7b",
    "plain": "text",
}
DAMAGED = {"print-ibm-vbm-1978.tap": ["truncated"], "nl-7track-errorflag.tap": ["bad-block"]}


def test_the_conformance_cases_hold(shared):
    assert "FAIL" not in tool(
        "/usr/bin/python3",
        shared / "check-cases",
        "--spoolctl",
        BUILD / "spoolctl",
        "labels",
        "jsl",
        "audit",
        "hosts",
    )


def test_each_hosts_case_prints_the_same_lines_with_no_job(shared, render):
    def printed(text):
        return [line.strip() for line in text.splitlines() if line.strip()]

    index = json.loads((shared / "cases/index.json").read_text())
    offered = []
    for case in index if isinstance(index, list) else index["cases"]:
        if case["group"] != "hosts" or not case.get("reports"):
            continue
        folder = shared / "cases"
        done = render(*((folder / tape).read_bytes() for tape in case["tapes"]))
        if "undecided" in done.errors:
            assert "--jdl" in done.finding("undecided")["message"], case["name"]
            offered.append(case["name"])
            continue
        # A case's own job may select some of the tape's reports.
        found = iter(printed("".join(done.texts)))
        wanted = printed("".join((folder / name).read_text() for name in case["reports"]))
        assert all(line in found for line in wanted), case["name"]
    assert offered == ["undefined-labels"]


def test_every_tape_agrees_with_its_index(shared):
    for entry in json.loads((shared / "tapes/index.json").read_text()):
        found = Answer.of(spoolctl("inspect", "--json", shared / "tapes" / entry["file"]))
        assert found["container"] == CONTAINERS[entry["container"].split()[0]], entry["file"]
        assert found.errors == DAMAGED.get(entry["file"], []), entry["file"]
        assert found["volumes"][0]["serial"] == entry["serial"], entry["file"]
        # The index does not count an SDF file's first record as a label.
        unlabelled = entry["labels"].startswith("unlabeled; SDF")
        labelled = [file for file in found["files"] if file["labels"] and not unlabelled]
        assert len(labelled) == len(entry["labelled_files"]), entry["file"]
        for file, wanted in zip(labelled, entry["labelled_files"]):
            assert {key: file[key] for key in wanted} == wanted, entry["file"]


def test_a_listing_prints_the_same_from_text_and_from_its_tapes(shared, render):
    def first_report(name):
        done = render((shared / "tapes" / name).read_bytes())
        assert done.troubles == []
        return done.texts[0]

    text = first_report("print-asa-nastran-d01001a.txt")
    assert text.count("\f") == 9 and "N A S T R A N" in text
    assert first_report("made-ansi-d-vms.tap") == first_report("made-ansi-nohdr2-rt11.tap") == text
    assert first_report("print-asa-jes2-job.txt").endswith("END   A****\n\f")
    assert "DI ← FO;" in first_report("print-ff-b5500-compile.txt")


def test_the_reel_of_1978_is_held_and_prints_on_release(shared, daemon):
    job = daemon.settled(daemon.submit((shared / "tapes/print-ibm-vbm-1978.tap").read_bytes()))
    assert (job["state"], job["pages"], daemon.printed()) == ("held", 12, [])
    assert (job.codes("warning"), job.errors) == (["label-contradicted"], ["truncated"])
    daemon.act(job["id"], "release")
    assert daemon.settled(job["id"])["state"] == "completed"
    tool("qpdf", "--check", *daemon.printed())
    assert "Pages:           12" in tool("pdfinfo", *daemon.printed())


def test_the_manuals_libraries_compile(shared):
    for path in (shared / "jsl").glob("*.jsl"):
        assert Answer.of(spoolctl("jsl", "check", "--json", path)).errors == [], path.name
