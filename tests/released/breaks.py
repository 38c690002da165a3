"""Find what would break a program that was written against an earlier release."""

from tests.released.schemas import Comparison


def breaks(old, new):
    """Return a sentence for each of the old promises that the new ones don't keep."""
    inputs = Comparison(old["schemas"], new["schemas"], is_input=True)
    answers = Comparison(old["schemas"], new["schemas"], is_input=False)
    # The first two releases kept only the names of their commands' flags.
    flags = {
        name: one["flags"].get("properties", {}) for name, one in new.get("commands", {}).items()
    }
    new = {"flags": flags} | new
    found = []
    for section, promised in old.items():
        if section == "schemas":  # They are compared where the routes use them.
            continue
        for name, before in promised.items():
            after, where = new[section].get(name), f"{section}: {name}"
            if after is None:
                found.append(f"{where} is gone")
            elif section == "routes":
                found += _of_route(before, after, name, inputs, answers)
            elif section == "commands":
                found += _of_order(before["arguments"], after["arguments"], where)
                found += inputs.breaks(before["flags"], after["flags"], where)
            elif section == "settings":
                found += inputs.breaks(before, after, where)
            elif section == "exports":
                found += _of_order(before, after, where)
            else:
                found += _lost(before, after, where)
    return sorted(set(found))


def _of_route(old, new, route, inputs, answers):
    yield from _lost(old["id"], new["id"], f"{route}: its operation id")
    if "security" in new:
        yield from _lost(old.get("roles", []), new.get("roles", []), f"{route}: its roles")
        if "security" not in old or any(one not in new["security"] for one in old["security"]):
            yield f"{route} now needs other credentials"
    yield from inputs.breaks(old["parameters"], new["parameters"], route)

    yield from _of_each(old.get("body", {}), new.get("body", {}), f"{route} body", inputs)
    if new.get("needs_body") and not old.get("needs_body"):
        yield f"{route} now needs a body"
    if 0 < new.get("max_body_bytes", 0) < old.get("max_body_bytes", 0):
        yield f"{route} now takes a smaller body"

    for status, before in old["answers"].items():
        after, where = new["answers"].get(status), f"{route} {status}"
        if after is None:
            yield f"{where} is gone"
            continue
        yield from _lost(before.get("codes", []), after.get("codes", []), where)
        for part in ("content", "headers"):
            yield from _of_each(before.get(part, {}), after.get(part, {}), where, answers)


def _of_each(old, new, where, comparison):
    """Compare the schemas of each media type, or of each header."""
    for name, schema in old.items():
        if name in new:
            yield from comparison.breaks(schema, new[name], f"{where} {name}")
        else:
            yield f"{where} has lost {name!r}"


def _of_order(old, new, where):
    """Compare columns or arguments. They are found by position, so new ones must come last."""
    if new[: len(old)] != old:
        yield f"{where} no longer starts with {', '.join(old)}"


def _lost(old, new, where):
    """Compare names, which may be added to lists and mappings, but never removed or changed."""
    if isinstance(old, dict | list):
        yield from (f"{where} has lost {name!r}" for name in old if name not in new)
        if isinstance(old, dict):
            for name in old.keys() & new.keys():
                yield from _lost(old[name], new[name], f"{where} {name}")
    elif old != new:
        yield f"{where} was {old!r}, and is now {new!r}"
