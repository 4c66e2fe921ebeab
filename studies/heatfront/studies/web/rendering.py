"""What a request holds, and the templates that answer it."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any
from urllib.parse import urlencode

from jinja2 import ChoiceLoader, Environment, PackageLoader
from starlette.requests import Request
from starlette.responses import HTMLResponse

from heatfront.models.messages import Note, Quantity, joined, number, unit_text
from heatfront.studies.common.formatting import in_words
from heatfront.studies.presentation.display import value_text
from heatfront.studies.presentation.report.page import environment
from heatfront.studies.presentation.text.sheet import rate_text

_MAX_FIELDS = 20_000


@dataclass(frozen=True)
class FormData:
    """A request's query and form values by their fields, and its uploads, each with its field, name and content."""

    typed: dict[str, list[str]]
    files: list[tuple[str, str, bytes]] = field(default_factory=list)

    @classmethod
    async def of(cls, request: Request) -> "FormData":
        data = cls({})
        async with request.form(max_fields=_MAX_FIELDS) as form:
            for key, value in (*request.query_params.multi_items(), *form.multi_items()):
                if isinstance(value, str):
                    data.typed.setdefault(key, []).append(value)
                elif value.filename:
                    data.files.append((key, value.filename, await value.read()))
        return data

    def __getitem__(self, key: str) -> str:
        return next(iter(self.typed.get(key, ())), "")

    def all(self, key: str) -> list[str]:
        return self.typed.get(key, [])

    def under(self, prefix: str) -> dict[str, str]:
        """The fields with this prefix that are not blank, by the rest of their names."""
        keys = (key for key in self.typed if key.startswith(prefix) and self[key].strip())
        return {key.removeprefix(prefix): self[key].strip() for key in keys}


def address(path: str, **query: str) -> str:
    return f"{path}?{urlencode({key: value for key, value in query.items() if value})}"


@cache
def _templates() -> Environment:
    shared = environment()
    assert shared.loader
    templates = shared.overlay(loader=ChoiceLoader([PackageLoader(__package__), shared.loader]))
    templates.globals = {
        **shared.globals,
        "temperature": lambda value: Note("{}", Quantity(value, "°C")),
        **{call.__name__: call for call in (address, number, unit_text, value_text, in_words, rate_text)},
    }
    templates.filters = {**shared.filters, "joined": joined}
    return templates


def page(name: str, status: int = 200, /, **context: Any) -> HTMLResponse:
    html = _templates().get_template(f"{name}.html").render(**context)
    return HTMLResponse(html, status, {"cache-control": "no-cache"})
