"""The files that a self-contained page inlines, and the template that it inlines them in."""

from base64 import b64encode
from collections.abc import Iterable
from hashlib import sha256
from importlib.resources import files
from pathlib import Path

import jinja2
import msgspec


def read_asset(path: str) -> str:
    """`path` starts from the report package."""
    return (files("groupage.report") / path).read_text(encoding="utf-8")


def is_our_page(file: Path) -> bool:
    with file.open("rb") as page:
        return b'<meta name="generator" content="Groupage' in page.read(1024)


def template(path: str) -> jinja2.Template:
    """It escapes every value that it is given."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["as_json"] = lambda value: msgspec.json.encode(value).decode()
    return environment.from_string(read_asset(path))


def render(path: str, program: str, charts: bool = True, **fields: object) -> str:
    """The template also gets the chart libraries, their licences, and every script's hash."""
    names = ("d3", "plot") if charts else ("d3",)
    libraries = [read_asset(f"page/vendor/{name}.min.js") for name in names]
    return template(path).render(
        libraries=libraries,
        licences=read_asset("page/vendor/LICENSES.txt"),
        program=program,
        script_hashes=_hashes([*libraries, program]),
        **fields,
    )


def _hashes(scripts: Iterable[str]) -> list[str]:
    """The page's content security policy lets only these scripts run."""
    return [b64encode(sha256(script.encode()).digest()).decode() for script in scripts]
