"""Find the releases' folders, and read and write the promises that they hold."""

import json
from pathlib import Path

from packaging.version import Version

from tests.released.document import promises_in

WIDTH = 140


def releases_in(parent):
    """Return the folders of the releases, oldest first."""
    folders = [path.parent for path in parent.glob("*/rounds.json")]
    return sorted(folders, key=lambda folder: Version(folder.name))


RELEASES = releases_in(Path(__file__).parent)


def read(release, name):
    return json.loads((release / name).read_text())


def promises_of(release):
    """Return what a release promised.

    The folders of 0.1.0 and 0.2.0 hold a whole OpenAPI document and the flags' names, in place of
    `promises.json`. What else 0.2.0 promised is in a file beside its folder.
    """
    if (release / "promises.json").exists():
        return read(release, "promises.json")
    beside = release.with_name(f"{release.name}-more-promises.json")
    more = json.loads(beside.read_text()) if beside.exists() else {}
    return (
        promises_in(read(release, "openapi.json"))
        | {"flags": read(release, "commands.json")}
        | more
    )


def as_text(value, indent="", label=""):
    """Write JSON with sorted keys. A mapping stays on one line if it fits, for short diffs."""
    line = f"{indent}{label}{json.dumps(value, sort_keys=True)}"
    if len(line) < WIDTH or not isinstance(value, dict):
        return line
    lines = [as_text(value[key], f"{indent} ", f"{json.dumps(key)}: ") for key in sorted(value)]
    return f"{indent}{label}{{\n" + ",\n".join(lines) + f"\n{indent}}}"
