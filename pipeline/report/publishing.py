"""Keeping the pages in step with results.duckdb. What draws a page is imported only when one is stale."""

import functools
import hashlib
from collections.abc import Callable, Sequence
from pathlib import Path

from filelock import FileLock

from pipeline.digests import digest
from pipeline.home import Home
from pipeline.report.colours import palette_of
from pipeline.text import file_stem
from pipeline.warehouse import PublishError, has_results, open_results

STAMP_WITHIN_BYTES = 400


def report_path(home: Home, scenario: str) -> Path:
    return home.reports / f"{file_stem(scenario)}.html"


def index_path(home: Home) -> Path:
    return home.reports / "index.html"


@functools.cache
def report_version() -> str:
    """A digest of this package's code and templates."""
    hashed = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("*")):
        if path.suffix in (".py", ".html", ".css", ".js"):
            hashed.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return hashed.hexdigest()[:16]


def refresh_reports(home: Home, scenarios: Sequence[str]) -> None:
    """Write these scenarios' pages and the index, where stale. A scenario without results loses its page."""
    if not has_results(home):
        return
    try:
        home.reports.mkdir(exist_ok=True)
        _drafts(home).mkdir(parents=True, exist_ok=True)
        for scenario in scenarios:
            _refresh_scenario(home, scenario)
        _refresh_index(home)
    except OSError as error:
        raise PublishError(
            f"Could not write the report in {home.reports}: {error}. The results are published;"
            " `imres run` tries the report again."
        ) from error


def _drafts(home: Home) -> Path:
    return home.work / "reports"


def _turn_at(home: Home, page: Path) -> FileLock:
    """Open the results only while holding this, or an older page could replace a newer one."""
    return FileLock(_drafts(home) / f"{page.stem}.lock")


def _refresh_scenario(home: Home, scenario: str) -> None:
    page = report_path(home, scenario)
    with _turn_at(home, page), open_results(home) as connection:
        found = connection.execute(
            "SELECT run_id, list(technology ORDER BY technology) FROM capacity WHERE scenario = ?"
            " GROUP BY ALL",
            [scenario],
        ).fetchall()
        if not found:
            page.unlink(missing_ok=True)
            return
        (run_id, technologies), palette = found[0], palette_of(connection)

        def draw(stamp: str) -> str:
            from pipeline.report.pages import scenario_page

            return scenario_page(connection, run_id, palette, stamp)

        _write_if_stale(home, page, [run_id, [palette[name] for name in technologies]], draw)


def _refresh_index(home: Home) -> None:
    page = index_path(home)
    with _turn_at(home, page), open_results(home) as connection:
        runs = connection.sql("SELECT scenario, run_id FROM runs ORDER BY scenario").fetchall()
        links = {name: path.name for name, _ in runs if (path := report_path(home, name)).exists()}
        palette = palette_of(connection)

        def draw(stamp: str) -> str:
            from pipeline.report.pages import index_page

            return index_page(connection, links, palette, stamp)

        _write_if_stale(home, page, [runs, links, palette], draw)


def _write_if_stale(home: Home, page: Path, made_from: object, draw: Callable[[str], str]) -> None:
    stamp = digest(report_version(), made_from)
    if page.is_file():
        with page.open("rb") as file:
            if stamp.encode() in file.read(STAMP_WITHIN_BYTES):
                return
    draft = _drafts(home) / page.name
    try:
        # As bytes, since the page's security policy names its scripts by digest, line ends included.
        draft.write_bytes(draw(stamp).encode())
        draft.replace(page)
    finally:
        draft.unlink(missing_ok=True)
