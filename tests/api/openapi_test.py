"""Holds docs/openapi.yaml to the server, whose hints list its routes, parameters and keys."""

import re
import unittest
from typing import Any
from urllib.parse import urlencode

import jsonschema  # type: ignore[import]
import yaml  # type: ignore[import]

from served import PROJECT, READING, Answer, Served

SPECIFICATION = yaml.safe_load((PROJECT / "docs/openapi.yaml").read_text())
JSON = "application/json"
RESTORE = "POST /v1/restore"


def resolved(node: Any) -> Any:
    if isinstance(node, list):
        return [resolved(item) for item in node]
    if not isinstance(node, dict):
        return node
    if "$ref" not in node:
        return {key: resolved(value) for key, value in node.items()}
    target = SPECIFICATION
    for key in node["$ref"].split("/")[1:]:
        target = target[key]
    return resolved(target)


def exact(schema: Any) -> Any:
    """Clients must allow for new keys in an answer, but the file must name all of today's."""
    if "items" in schema:
        return schema | {"items": exact(schema["items"])}
    if "properties" not in schema:
        return schema
    members = {key: exact(member) for key, member in schema["properties"].items()}
    return {"required": list(members), **schema, "properties": members,
            "additionalProperties": False}


OPERATIONS = {f"{method.upper()} {path}": operation
              for path, methods in resolved(SPECIFICATION["paths"]).items()
              for method, operation in methods.items()}


def parameters_of(operation: Any) -> list[Any]:
    return [each for each in operation.get("parameters", []) if each["in"] == "query"]


def listed(answer: Answer, opening: str) -> list[str]:
    hint: str = answer.json()["error"]["hint"]
    return [] if hint == "It takes none." else hint.removeprefix(opening)[:-1].split(", ")


class OpenApi(Served):
    def assert_described(self, answer: Answer, response: Any) -> None:
        content = response["content"][answer.headers.get_content_type()]
        if answer.headers.get_content_type() == JSON:
            jsonschema.validate(answer.json(), exact(content["schema"]))

    def test_the_routes_are_the_servers(self) -> None:
        routes = listed(self.call("GET /"), "The routes are ")
        self.assertCountEqual(OPERATIONS, routes)
        page = (PROJECT / "docs/api.md").read_text()
        self.assertCountEqual(re.findall(r"^\| `([A-Z]+ /\S+)`", page, re.MULTILINE), routes)

    def test_the_parameters_are_the_servers(self) -> None:
        for route, operation in OPERATIONS.items():
            answer = self.call(f"{route}?unheard-of=1")
            self.assertCountEqual([each["name"] for each in parameters_of(operation)],
                                  listed(answer, "It takes "), route)
            self.assert_described(answer, operation["responses"]["default"])

    def test_the_keys_of_requests_are_the_servers(self) -> None:
        for route, operation in OPERATIONS.items():
            if content := operation.get("requestBody", {}).get("content", {}).get(JSON):
                answer = self.call(route, {"nothing like any key": 1})
                self.assertCountEqual(content["schema"]["properties"],
                                      listed(answer, "The keys are "), route)

    def test_the_tokens_allow_what_it_says(self) -> None:
        scoped = {scope: self.succeed("POST /v1/tokens", {"name": scope, "scopes": [scope]}).json()
                  for scope in SPECIFICATION["components"]["schemas"]["Scope"]["enum"]}
        for route, operation in OPERATIONS.items():
            security = operation.get("security", SPECIFICATION["security"])
            # The parameter keeps a request that is let in from doing anything.
            request = f"{route}?unheard-of=1"
            self.assertEqual(self.call(request, token=None).status, 401 if security else 400, route)
            reads = not security or {"reading": []} in security
            self.assertEqual(self.call(request, token=READING).status, 400 if reads else 403, route)
            for scope, made in scoped.items():
                allowed = not security or scope == "admin" or {"named": [scope]} in security
                answer = self.call(request, headers={"Authorization": f"Bearer {made['token']}"})
                self.assertEqual(answer.status, 400 if allowed else 403, (route, scope))

    def test_its_examples_get_the_answers_that_it_describes(self) -> None:
        for route, operation in OPERATIONS.items():
            if route == RESTORE:
                continue
            with self.subTest(route):
                self.succeed("POST /v1/load?name=a.xml", b'<a id="1"/>')
                given = {each["name"]: each["example"]
                         for each in parameters_of(operation) if "example" in each}
                request = f"{route}?{urlencode(given).replace('=True', '=true')}"
                body, headers = None, {}
                if "requestBody" in operation:
                    kind, content = next(iter(operation["requestBody"]["content"].items()))
                    body, headers = content["example"], {"Content-Type": kind}
                    jsonschema.validate(body, content.get("schema", {}))
                answer = self.succeed(request, body, headers=headers)
                self.assert_described(answer, operation["responses"]["200"])


class Restore(Served):
    def test_an_empty_database_takes_a_backup_from_its_owner_alone(self) -> None:
        backup = self.succeed("GET /v1/backup").body
        self.assert_error(self.call(RESTORE, backup), 415, "unsupported")
        schema = OPERATIONS[RESTORE]["responses"]["200"]["content"][JSON]["schema"]
        jsonschema.validate(self.succeed(RESTORE, backup, local=True).json(), exact(schema))


if __name__ == "__main__":
    unittest.main()
