"""Find what breaks a client when one JSON schema takes the place of another.

An input must still take all that it took. An answer must give nothing that it couldn't give before,
but for new fields and new values of an enum, which clients are told to pass over.
"""

import math

LOWER_BOUNDS = ("minLength", "minItems", "minProperties")
UPPER_BOUNDS = ("maxLength", "maxItems", "maxProperties")
RANGE_ENDS = {-1: ("minimum", "exclusiveMinimum"), 1: ("maximum", "exclusiveMaximum")}
PARTS = {"items": "[]", "additionalProperties": ".*", "propertyNames": "'s key"}
UNDERSTOOD = {
    *("$ref", "type", "enum", "const", "default", "properties", "required"),
    *(*LOWER_BOUNDS, *UPPER_BOUNDS, *RANGE_ENDS[-1], *RANGE_ENDS[1], *PARTS),
}
"""Any other keyword, such as `pattern`, may be dropped from an input, but not added or changed."""


class Comparison:
    """Compares inputs or answers, given the old and the new schemas that a `$ref` can name."""

    def __init__(self, old_schemas, new_schemas, *, is_input):
        self.old_schemas, self.new_schemas, self.is_input = old_schemas, new_schemas, is_input
        self._found = {}

    def breaks(self, old, new, where):
        """Return a sentence for each break. One inside a named schema starts with that name."""
        olds, news = _choices(old, self.old_schemas), _choices(new, self.new_schemas)
        found = []
        # Each old kind of input needs a new kind that takes it. For answers it is the reverse.
        for one in olds if self.is_input else news:
            pairs = [(one, other) for other in news] if self.is_input else [(o, one) for o in olds]
            tried = [self._of_pair(*pair, where) for pair in pairs if self._types_fit(*pair)]
            verb = "no longer takes" if self.is_input else "may now be"
            found += min(tried, key=len, default=[f"{where} {verb} {one.get('type', 'anything')}"])
        return found

    def _types_fit(self, old, new):
        narrow, wide = (old, new) if self.is_input else (new, old)
        kinds = (narrow.get("type"), wide.get("type"))
        return kinds[1] in (None, kinds[0]) or kinds == ("integer", "number")

    def _of_pair(self, old, new, where):
        """Compare two schemas that have one type each. Named objects are compared only once."""
        if not ("$ref" in old and "$ref" in new and "properties" in old):
            return list(self._compare(old, new, where))
        names = (old["$ref"], new["$ref"])
        if names not in self._found:
            self._found[names] = []  # This ends the search if the schema contains itself.
            self._found[names] = list(self._compare(old, new, old["$ref"]))
        return self._found[names]

    def _compare(self, old, new, where):
        yield from (_stricter if self.is_input else _other_format)(old, new, where)
        yield from self._lost_values(old, new, where)
        yield from self._of_fields(old, new, where)
        for keyword, suffix in PARTS.items():
            anything = {"type": "string"} if keyword == "propertyNames" else True
            before, after = old.get(keyword, anything), new.get(keyword, anything)
            if keyword in old.keys() | new.keys() and (self.is_input or isinstance(before, dict)):
                yield from self.breaks(before, after, where + suffix)

    def _lost_values(self, old, new, where):
        before, after = _values(old), _values(new)
        if before is None:
            if self.is_input and after is not None:
                yield f"{where} now takes only {after}"
        elif after is not None:
            yield from (f"{where} has lost the value {one!r}" for one in before if one not in after)
        elif not self.is_input:
            yield f"{where} may now have any value"

    def _of_fields(self, old, new, where):
        required_before, required = set(old.get("required", ())), set(new.get("required", ()))
        if self.is_input:
            yield from (f"{where}.{name} is now required" for name in required - required_before)
        for name, before in old.get("properties", {}).items():
            place, after = f"{where}.{name}", new.get("properties", {}).get(name)
            if after is None:
                yield f"{place} is gone"
                continue
            if not self.is_input and name in required_before - required:
                yield f"{place} may now be absent"
            # A default matters only to a field that can be left out. FastAPI omits a null one.
            defaults = before.get("default"), after.get("default")
            if name not in required_before | required and defaults[0] != defaults[1]:
                yield f"{place} had the default {defaults[0]!r}, and now has {defaults[1]!r}"
            yield from self.breaks(before, after, place)


def _choices(schema, named):
    """Split a schema into one for each type that it allows, and fill in what `$ref` names."""
    if isinstance(schema, bool):
        return [{}] if schema else []
    if "$ref" in schema:
        schema = named[schema["$ref"]] | schema
    for keyword in ("anyOf", "oneOf"):
        if keyword in schema:
            shared = {key: value for key, value in schema.items() if key not in (keyword, "$ref")}
            return [one for inner in schema[keyword] for one in _choices(shared | inner, named)]
    if isinstance(schema.get("type"), list):
        return [schema | {"type": kind} for kind in schema["type"]]
    values = _values(schema)
    if values and all(isinstance(value, str) for value in values):
        return [{"type": "string"} | schema]
    return [schema]


def _values(schema):
    """Return the only values that the schema allows, or None if it doesn't list them."""
    return [schema["const"]] if "const" in schema else schema.get("enum")


def _stricter(old, new, where):
    """Yield the bounds on an input that are new or tighter."""
    if new.get("type") == "null":
        return
    tighter = [key for key in LOWER_BOUNDS if new.get(key, 0) > old.get(key, 0)]
    tighter += [key for key in UPPER_BOUNDS if new.get(key, math.inf) < old.get(key, math.inf)]
    for sign, keywords in RANGE_ENDS.items():
        if _reach(new, *keywords, sign) < _reach(old, *keywords, sign):
            tighter += [key for key in keywords if key in new]
    tighter += [key for key in new.keys() - UNDERSTOOD if new[key] != old.get(key)]
    for key in tighter:
        yield f"{where} has a stricter {key}: {new[key]!r}, where it had {old.get(key)!r}"


def _reach(schema, inclusive, exclusive, sign):
    """Return how far numbers may go in the sign's direction, and whether that end is allowed."""
    ends = [(math.inf, True)]
    if inclusive in schema:
        ends.append((sign * schema[inclusive], True))
    if exclusive in schema:
        end = sign * schema[exclusive]
        ends.append((math.ceil(end) - 1, True) if schema.get("type") == "integer" else (end, False))
    return min(ends)


def _other_format(old, new, where):
    """Yield a change in an answer's format, since clients parse a value by it."""
    if new.get("type") != "null" and old.get("format") != new.get("format"):
        yield f"{where} had the format {old.get('format')!r}, and now has {new.get('format')!r}"
