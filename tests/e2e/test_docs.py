"""The manual lists what the programs have."""
import re

from description import OPERATIONS, pattern_of
from programs import ROOT, spoolctl

SOURCE = "".join(path.read_text() for path in (ROOT / "daemon").rglob("*.c"))


def manual(page):
    return (ROOT / "docs" / page).read_text()


def test_the_findings_in_the_manual_are_those_in_the_source():
    documented = set(re.findall(r"^\| `([a-z-]+)` \|", manual("findings.md"), re.M))
    made = set(
        re.findall(r'(?:note_(?:info|warning|error|once)|findings_add)\([^";{]*"([a-z-]+)"', SOURCE)
    )
    assert len(made) > 20 and made - documented == set()
    assert {code for code in documented if f'"{code}"' not in SOURCE} == set()


def test_every_job_option_is_in_the_manual():
    options = re.findall(r"^  (--[a-z-]+)", spoolctl("submit", "--help").stdout.decode(), re.M)
    assert len(options) > 15
    assert [option for option in options if f"`{option}" not in manual("spoolctl.md")] == []


def test_every_route_is_in_the_manual():
    documented = re.sub(r"\b(ID|N|NAME|FILE)\b", "#", manual("api.md"))
    routes = [
        f"`{method} {pattern_of(path)}".replace(".*", ".").replace("*", "#")
        for method, path in OPERATIONS
    ]
    assert [route for route in routes if route not in documented] == []


def test_every_jsl_parameter_is_in_the_manual():
    grammar = "".join(
        path.read_text()
        for path in (ROOT / "daemon/jsl").glob("*.c")
        if "command" in path.name or "djde" in path.name
    )
    names = set(re.findall(r'\{\s*(?:\.name = )?"([A-Z][A-Z0-9]+)"[,}]', grammar))
    assert len(names) > 120
    assert [name for name in names if not re.search(rf"\b{name}\b", manual("jsl.md"))] == []
