"""Small published projects, and their pages as text."""

import html
import json
import re

from pipeline.report import refresh_reports
from pipeline.scenario import load_scenarios
from pipeline.stages.chain import Stages
from pipeline.stages.record import run_record
from pipeline.warehouse import publish

MARKUP = "=<b>'x'</b></script><img src=y>\"../%{x}"
HOSTILE = f"""\
description: {json.dumps(MARKUP + chr(27))}
storage:
  {json.dumps(MARKUP)}: {{existing_mw: 10, duration_hours: 2}}
"""


def published(project, file, *overrides):
    """Publish and report each scenario of the file, and return their names."""
    names = []
    for scenario in load_scenarios(file, overrides):
        publish(project.home, run_record(Stages(project.home, lambda s=scenario: s), "id"))
        names.append(scenario.name)
    refresh_reports(project.home, names)
    return names


def markup_of(page):
    return page.read_text(encoding="utf-8").partition("<main>")[2].partition("</main>")[0]


def text_of(page, exhibit=None):
    markup = markup_of(page)
    if exhibit:
        markup = markup.split(f'<figure id="{exhibit}">')[1].partition("</figure>")[0]
    return " ".join(html.unescape(re.sub(r"(?s)<script.*?</script>|<[^>]*>", " ", markup)).split())
