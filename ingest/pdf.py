"""The text of a PDF's pages, a printed line to a line, without the raised digits that mark footnotes."""

import io
import logging
from itertools import pairwise
from typing import Any

from ingest.errors import InputError

_LARGEST_MARK = 0.9
"""Of the size of the letter before it."""


def page_texts(content: bytes, most_pages: int) -> list[str]:
    import pdfplumber

    # It logs every oddity of a font or a colour, none of which touches the text.
    logging.getLogger("pdfminer").setLevel(logging.ERROR)
    try:
        with pdfplumber.open(io.BytesIO(content)) as pdf:
            return [_text_of(page) for page in pdf.pages[:most_pages]]
    except Exception as error:
        raise InputError(f"the PDF is damaged, cut short or locked ({error})") from error


def _text_of(page: Any) -> str:
    letters = [letter for letter in page.chars if letter["text"].strip()]
    marks = {id(letter) for before, letter in pairwise(letters) if _is_a_mark(letter, before)}
    return str(page.filter(lambda drawn: id(drawn) not in marks).dedupe_chars().extract_text())


def _is_a_mark(letter: dict[str, Any], before: dict[str, Any]) -> bool:
    is_smaller = letter["size"] < _LARGEST_MARK * before["size"]
    is_raised = before["top"] < letter["bottom"] < before["bottom"]
    is_beside = abs(letter["x0"] - before["x1"]) < before["size"]
    return bool(letter["text"].isdigit() and is_smaller and is_raised and is_beside)
