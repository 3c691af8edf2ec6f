"""All that differs between languages: the gettext catalogue `texts/ru.po`, and Babel's months and number marks.

Babel is imported only where it is used, so that a command which prints English does not wait for it.
"""

from functools import cache
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from pathlib import Path

SOURCE_LANGUAGE = "en"
TEXTS = Path(__file__).with_name("texts")


@cache
def translations(language: str) -> NullTranslations:
    """The language's catalogue, compiled in memory. A text that it lacks, or marks as fuzzy, stays in English."""
    if language == SOURCE_LANGUAGE:
        return NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    with (TEXTS / f"{language}.po").open("rb") as file:
        entries = read_po(file, abort_invalid=True)
    compiled = BytesIO()
    write_mo(compiled, entries, use_fuzzy=False)
    compiled.seek(0)
    return GNUTranslations(compiled)


def translated_label(label: str, language: str) -> str:
    # To gettext, the empty text means the catalogue's header.
    return label if label == "" else translations(language).gettext(label)


def with_number_marks(number: str, language: str) -> str:
    """A number as Python formats it, with the language's marks for thousands and decimals."""
    return number if language == SOURCE_LANGUAGE else number.translate(_number_marks(language))


@cache
def _number_marks(language: str) -> dict[int, str]:
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return {ord(","): get_group_symbol(language), ord("."): get_decimal_symbol(language)}


@cache
def month_name(month: int, language: str, *, is_in_a_date: bool) -> str:
    """January is 1. Russian declines a month that follows its day."""
    from babel.dates import get_month_names

    return get_month_names("wide", "format" if is_in_a_date else "stand-alone", language)[month]
