"""The status page, in a real browser."""
import base64
import sqlite3
import zipfile

import pytest
from selenium.webdriver.common.keys import Keys

from browser import Browser
from programs import until
from samples import DAMAGED, ENDLESS, TAPE, TWO_FILES, numbered_pages, state_is
from tapes import BLOCKS, MARK, TEXT, aws, encode, fixed, labelled, labelled_file, volume

pytestmark = [pytest.mark.release, pytest.mark.xdist_group("browser")]

DROP = """
const transfer = new DataTransfer();
for (const [name, data] of arguments[0]) {
  transfer.items.add(new File([Uint8Array.from(atob(data), (it) => it.charCodeAt(0))], name));
}
document.body.dispatchEvent(new DragEvent("drop", { dataTransfer: transfer, bubbles: true }));
"""


@pytest.fixture(scope="session")
def chromium(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("browser"))
    yield browser
    browser.driver.quit()


@pytest.fixture
def browser(chromium):
    yield chromium
    chromium.driver.get("about:blank")
    assert chromium.complaints() == []


def test_a_tape_is_submitted_watched_read_and_downloaded(browser, daemon, save):
    browser.open(daemon.url)
    browser.see(".empty", "No jobs yet")
    browser.click("[data-printer=pdf] button", "Pause")
    browser.see("[data-printer=pdf]", "paused")
    browser.click("#submit")
    browser.find("#tapes").send_keys(str(save(TWO_FILES, "reel.aws")))
    browser.click("dialog button", "Submit")
    browser.see("tr[data-id='1']", "printing")
    browser.click("[data-printer=pdf] button", "Resume")
    browser.see("tr[data-id='1']", "completed")

    browser.click("a", "reel.aws")
    browser.click("a", "All as text")
    saved = browser.downloads / "000001-text.zip"
    until(lambda: zipfile.is_zipfile(saved))
    assert zipfile.ZipFile(saved).read("000001-002-TWO.txt").decode() == TEXT
    browser.click("a", "TWO")
    assert browser.see(".sheet", "PAGE 1").split("\n")[:12] == TEXT.split("\n")[:12]
    browser.press(Keys.ARROW_RIGHT)
    browser.see(".sheet", "LINE 12 OF PAGE 2")
    browser.press("u")
    browser.click("button", "Reprint")
    browser.click("dialog button", "Reprint")
    until(lambda: len(daemon.printed()) == 4)
    until(state_is(daemon, 1, "completed"))
    browser.click("a", "Accounting")
    browser.see("main", "12 pages in all")


def test_a_held_job_shows_its_damage_in_place_and_is_released(browser, daemon):
    daemon.settled(daemon.submit(DAMAGED))
    browser.open(daemon.url + "/#/jobs/1")
    browser.see(".details", "block-count")
    names = browser.script("return [...document.querySelectorAll('.piece')].map((it) => it.title)")
    mark = "Tape mark"
    assert names == ["VOL1", "HDR1", "HDR2", mark, "REPORT", mark, "EOF1", "EOF2", mark, mark]
    assert browser.find(".piece:has(.pin.error)").get_attribute("title") == "EOF1"
    assert "4 blocks, 9 claimed" in browser.see(".piece.differs") and browser.see(
        ".tag", "5 missing"
    )
    browser.click(".piece", "HDR2")
    assert "00133" in browser.see(".details", "HDR2")
    browser.click("button", "Release")
    browser.see(".job-head .badge", "completed")
    assert len(daemon.printed()) == 1


def test_markup_is_shown_as_text(browser, daemon):
    markup = "<img src=x><b>B"
    daemon.settled(
        daemon.submit(aws(labelled(fixed(encode(["1" + markup])), name=markup)), "name=<b>N</b>")
    )
    for view, selector, words in (
        ("", "td", "<b>N</b>"),
        ("jobs/1", ".piece", markup),
        ("jobs/1/reports/1", ".sheet", markup),
    ):
        browser.open(f"{daemon.url}/#/{view}")
        browser.see(selector, words)
        if selector == ".piece":
            browser.click(".piece", "HDR1")
            browser.see(".details dd", markup)
        assert (
            browser.script("return document.querySelector('[src=x], main b:not(.chip b)')") is None
        )


@pytest.mark.parametrize("together, volumes", [(False, [1, 1]), (True, [2])])
def test_dropped_tapes_are_jobs_or_the_volumes_of_one(browser, daemon, together, volumes):
    parts = {
        "reel10": volume(labelled_file(BLOCKS[2:], section=2), serial="VOL002"),
        "reel9": volume(labelled_file(BLOCKS[:2], ends="EOV")),
    }
    browser.open(daemon.url)
    browser.see(".printers", "pdf")
    browser.script(DROP, [[name, base64.b64encode(aws(it)).decode()] for name, it in parts.items()])
    browser.choose("[name=jdl]", "DFAULT")
    browser.find("[name=jde]").send_keys("NONESUCH")
    if together:
        browser.click("#together")
    browser.click("dialog button", "Submit")
    browser.see("dialog .problem", "NONESUCH")
    browser.choose("[name=jdl]", "Recognise the tape")
    browser.click("dialog button", "Submit")
    until(lambda: not browser.texts("dialog"))
    assert [job["volumes"] for job in daemon.get("/jobs")["jobs"]] == volumes
    assert daemon.settled(2)["state"] == ("completed" if together else "held")


def test_a_job_is_tried_again_with_other_options(browser, daemon):
    daemon.settled(
        daemon.submit(aws(fixed(encode(["1MÜLLER"], "cp273")) + [MARK, MARK]), "name=de")
    )
    browser.open(daemon.url + "/#/jobs/1")
    browser.click("button", "Try again")
    browser.find("[name=codepage]").send_keys("273", Keys.ENTER)
    browser.see(".crumbs", "Job 2")
    browser.click("td a", "de")
    browser.see(".sheet", "MÜLLER")


def test_a_running_job_shows_progress_and_is_held_and_cancelled(browser, daemon):
    browser.open(daemon.url)
    browser.see("#link", "live")
    job = daemon.submit(*ENDLESS)
    until(lambda: browser.script("return document.querySelector('td progress')?.value"))
    browser.click("td button", "Hold")
    browser.see("td", "held")
    browser.click("td button", "Cancel")
    browser.click("dialog button", "Cancel the job")
    browser.see("td", "cancelled")
    assert daemon.get(f"/jobs/{job}")["state"] == "cancelled"


def test_the_keyboard_goes_through_a_long_queue_and_a_long_report(browser, daemon):
    daemon.settled(daemon.submit(numbered_pages(9500), "name=ledger&hold=1"))
    daemon.stop()
    with sqlite3.connect(daemon.spool / "queue.db") as database:
        database.execute(
            "WITH n(i) AS (SELECT 2 UNION SELECT i + 1 FROM n WHERE i < 100000) "
            "INSERT INTO jobs (name, state, printer, priority, options, volumes, bytes, "
            "checksum, arrival, hold) "
            "SELECT 'job ' || i, 'completed', 'pdf', 0, '{}', 1, 1, 0, 0, 0 FROM n"
        )
    database.close()
    browser.open(daemon.start().url)
    browser.see(".chip", "100,000")
    browser.click("button", "Older")
    browser.see("td", "job 99901")
    assert len(browser.texts("tbody tr")) == 50
    browser.click(".chip", "Held")
    browser.see("td", "ledger")
    browser.click(".chip", "All")
    browser.see("td", "job 100000")
    browser.press("/", "LEDG", Keys.ESCAPE)
    until(lambda: len(browser.texts("tbody tr")) == 1)
    browser.press("j", Keys.ENTER)
    browser.see(".crumbs", "Job 1")
    browser.click("td a", "ledger")
    browser.see(".sheet")
    browser.press("g", "9000", Keys.ENTER)
    browser.see(".sheet", "BODY OF 9000")
    browser.press(Keys.ESCAPE, "/", "body of 7777", Keys.ENTER)
    browser.see(".sheet mark", "BODY OF 7777")


def test_signing_in_and_out(browser, idle_daemon):
    token = idle_daemon.token("night", "read")
    idle_daemon.headers = {"Authorization": "Bearer " + idle_daemon.token("day", "submit")}
    daemon = idle_daemon.start()
    daemon.settled(daemon.submit(TAPE, "hold=1"))
    browser.open(daemon.url)
    browser.find("#token").send_keys("wrong", Keys.ENTER)
    browser.see(".problem", "not one of this daemon's tokens")
    browser.find("#token").clear()
    browser.find("#token").send_keys(token, Keys.ENTER)
    browser.see("td", "held")
    browser.see("#link", "live")
    assert not {"Release", "Pause", "Submit tapes"} & set(browser.texts("button"))
    browser.click("#sign-out", "night")
    browser.see("h1", "Sign in")


def test_errors_are_shown_and_the_page_recovers(browser, daemon):
    browser.open(daemon.url + "/#/jobs/7")
    browser.see(".failure", "There is no job 7")
    browser.click("a", "Back to the queue")
    browser.see("#link", "live")
    daemon.stop()
    browser.see("#offline", "does not answer")
    daemon.start(port=daemon.port).submit(TAPE, "name=after")
    browser.see("td", "after")
    assert browser.texts("#offline") == []


def test_every_view_fits_a_phone_and_has_a_dark_theme(browser, daemon):
    def background():
        return browser.script("return getComputedStyle(document.body).backgroundColor")

    daemon.settled(daemon.submit(TWO_FILES, "name=" + "LONG" * 15))
    for view, selector in (
        ("", "td"),
        ("jobs/1", ".piece"),
        ("jobs/1/reports/1", ".sheet"),
        ("accounting", "td"),
    ):
        browser.open(f"{daemon.url}/#/{view}", width=360)
        browser.see(selector)
        assert (
            browser.script(
                "const it = document.documentElement; return it.scrollWidth - it.clientWidth"
            )
            == 0
        ), view
    browser.click("#theme", "auto")
    assert background() == "rgb(242, 244, 241)"
    browser.click("#theme", "light")
    assert background() == "rgb(17, 21, 19)"
