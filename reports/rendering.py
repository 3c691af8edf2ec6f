"""The templates, with everything that they print escaped for their format."""

import re
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, select_autoescape

from reports.glossary import TERMS
from reports.language import ENGLISH, Language
from reports.pages import pictures
from reports.queries.annual import TITLES
from reports.queries.outlook_record import DISTANCES


def render(template: str, language: Language = ENGLISH, **context: object) -> str:
    return _environment(language).get_template(template).render(context)


@cache
def _environment(language: Language) -> Environment:
    environment = Environment(
        loader=PackageLoader("reports"),
        autoescape=select_autoescape(["html"]),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(_=language.say, lang=language.code, glossary=TERMS, titles=TITLES, distances=DISTANCES)
    environment.globals.update(chart_script=pictures.script, shared_script=pictures.SHARED_SCRIPT)
    environment.filters.update(
        specification=pictures.as_attribute,
        plot=pictures.static_plot,
        period=language.period,
        date=language.date,
        number=language.number,
        significant=language.significant,
        markdown=lambda text: re.sub(r"([\\`*_\[\]<>|#!])", r"\\\1", " ".join(str(text).split())),
    )
    return environment
