"""Reduce an OpenAPI document to what it promises, without its prose and examples."""

PROSE = {"title", "description", "example", "examples", "deprecated", "$comment"}


def promises_in(document):
    """Return the document's routes, and the schemas that they refer to by name."""
    components = document["components"]
    return {
        "routes": {
            f"{method.upper()} {path}": _route(operation, components["securitySchemes"])
            for path, operations in document["paths"].items()
            for method, operation in operations.items()
        },
        "schemas": {name: bare(schema) for name, schema in components["schemas"].items()},
    }


def bare(schema):
    """Return a JSON schema without its prose, and with each `$ref` cut down to a name."""
    if isinstance(schema, bool):
        return schema
    kept = {}
    for keyword, value in schema.items():
        if keyword == "$ref":
            kept[keyword] = value.rpartition("/")[2]
        elif keyword == "properties":
            kept[keyword] = {name: bare(inner) for name, inner in value.items()}
        elif keyword in ("items", "additionalProperties", "propertyNames"):
            kept[keyword] = bare(value)
        elif keyword in ("anyOf", "oneOf", "allOf", "prefixItems"):
            kept[keyword] = [bare(inner) for inner in value]
        elif keyword == "required":
            kept[keyword] = sorted(value)
        elif keyword not in PROSE:
            kept[keyword] = value
    return kept


def as_object(fields, required):
    """Describe named inputs, such as parameters or flags, as the fields of one object."""
    return _filled(type="object", properties=fields, required=sorted(required))


def _route(operation, schemes):
    parameters = {f"{one['in']} {one['name']}": one for one in operation.get("parameters", ())}
    body = operation.get("requestBody", {})
    return _filled(
        id=operation["operationId"],
        security=[
            {key: value for key, value in schemes[name].items() if key not in PROSE}
            for choice in operation.get("security", ())
            for name in choice
        ],
        roles=sorted(operation.get("x-roles", ())),
        parameters=as_object(
            {name: bare(one["schema"]) for name, one in parameters.items()},
            [name for name, one in parameters.items() if one.get("required")],
        ),
        body=_content(body),
        needs_body=body.get("required"),
        max_body_bytes=operation.get("x-max-body-bytes"),
        answers={status: _answer(answer) for status, answer in operation["responses"].items()},
    )


def _answer(answer):
    """Describe one status of a route. A refusal has an example under each of its codes."""
    media = answer.get("content", {}).values()
    examples = [one.get("value") for kind in media for one in kind.get("examples", {}).values()]
    headers = answer.get("headers", {})
    return _filled(
        codes=sorted(one["code"] for one in examples if isinstance(one, dict) and "code" in one),
        content=_content(answer),
        headers={name.lower(): bare(header.get("schema", {})) for name, header in headers.items()},
    )


def _content(part):
    return {kind: bare(media.get("schema", {})) for kind, media in part.get("content", {}).items()}


def _filled(**parts):
    return {name: part for name, part in parts.items() if part}
