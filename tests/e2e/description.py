"""The OpenAPI description, to which every reply that a test gets from the daemon is held."""
import json
import re
from pathlib import Path

DOCUMENT = json.loads((Path(__file__).resolve().parents[2] / "schema/openapi.json").read_text())
OPERATIONS = {
    (method.upper(), path): operation
    for path, methods in DOCUMENT["paths"].items()
    for method, operation in methods.items()
}


def resolve(node):
    if "$ref" not in node:
        return node
    _, _, section, name = node["$ref"].split("/")
    return DOCUMENT["components"][section][name]


def pattern_of(path):
    """As the daemon's table of routes has it."""
    return re.sub(r"\{\w+\}", "#", re.sub(r"\{(file|extension|printer)\}", "*", path))


PATTERNS = {
    key: re.compile(
        pattern_of(key[1]).replace(".", r"\.").replace("#", r"\d+").replace("*", "[^/]+")
    )
    for key in OPERATIONS
}


def find(method, target):
    path = target.partition("?")[0]
    return next((k for k, p in PATTERNS.items() if k[0] == method and p.fullmatch(path)), None)


def check(method, target, reply):
    """Returns the schema of its body. Validating that too would slow every test that polls."""
    key = find("GET" if method == "HEAD" else method, target)
    if not key:
        assert reply.status in (403, 404, 405), f"{method} {target} is not described"
        return DOCUMENT["components"]["schemas"]["Problem"]
    response = resolve(OPERATIONS[key]["responses"][str(reply.status)])
    if reply.status != 304:
        return response["content"][reply.headers["Content-Type"].partition(";")[0]]["schema"]


def strictly(schema):
    """As JSON Schema in which an object has only the members that are described."""
    schema = dict(resolve(schema))
    if schema.pop("nullable", False):
        schema["type"] = [schema["type"], "null"]
    if "properties" in schema:
        schema["properties"] = {name: strictly(it) for name, it in schema["properties"].items()}
        schema.setdefault("additionalProperties", False)
    if "items" in schema:
        schema["items"] = strictly(schema["items"])
    return schema
