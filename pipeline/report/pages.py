"""Filling the templates. Each page carries its styles, its figures and Plotly, and may fetch nothing."""

import base64
import functools
import hashlib
from collections.abc import Mapping, Sequence
from importlib import resources

import jinja2
from duckdb import DuckDBPyConnection
from markupsafe import Markup

from pipeline.report.answer import answer
from pipeline.report.blocks import Section
from pipeline.report.colours import Palette
from pipeline.report.index import index_sections
from pipeline.report.run import Run
from pipeline.report.sections import SECTIONS
from pipeline.text import printable


def scenario_page(connection: DuckDBPyConnection, run_id: str, palette: Palette, stamp: str) -> str:
    run = Run(connection, run_id, palette)
    sections = [section for make in SECTIONS if (section := make(run))]
    swept = [f"{row['key']} = {row['value'] or 'none'}" for row in run.rows("sweep_values")]
    name = run.settings["sweep_name"] or run.record["scenario"]
    return _page("scenario.html", sections, stamp, run=run.record, name=name, swept=swept, answer=answer(run))


def index_page(connection: DuckDBPyConnection, links: Mapping[str, str], palette: Palette, stamp: str) -> str:
    return _page("index.html", index_sections(connection, links, palette), stamp)


def _page(template: str, sections: Sequence[Section], stamp: str, **context: object) -> str:
    has_charts = any(exhibit.charts for section in sections for exhibit in section.exhibits)
    scripts = _scripts() if has_charts else {}
    page = _environment().get_template(template)
    return page.render(sections=sections, stamp=stamp, scripts=scripts, **context)


@functools.cache
def _scripts() -> dict[str, Markup]:
    """Each script under the digest by which the page's security policy lets it run."""
    files = (
        resources.files("plotly") / "package_data" / "plotly.min.js",
        resources.files(__package__) / "templates" / "report.js",
    )
    texts = [file.read_text(encoding="utf-8") for file in files]
    return {base64.b64encode(hashlib.sha256(t.encode()).digest()).decode(): Markup(t) for t in texts}


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("pipeline.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment
