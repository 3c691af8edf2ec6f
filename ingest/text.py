"""Decode files, and bring Russian labels to one spelling so that they can be matched."""

import codecs
import re
import unicodedata
from functools import lru_cache

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOK_ALIKES = str.maketrans("aceopxykmthb", "асеорхукмтнв")
_MIXED_WORD = re.compile(r"\b(?=[a-zа-я]*[a-z])(?=[a-zа-я]*[а-я])[a-zа-я]+\b")
_FOOTNOTE = re.compile(r"\(\d\)|\*+\)?|(?:(?<=\d{4})|(?<!\d))\d\)(?:,?\d\))*|(?<=[а-я]{3})\d(?:;\d)*(?![\d.])")
_HYPHENATION = re.compile(r"(?<=[а-я])-\s*(?=[а-я])")
_INVISIBLE = re.compile("[\"'«»“”\u200b\ufeff\u00ad]")


def decode(content: bytes) -> str:
    """The text of a file saved as UTF-8, UTF-16 or Windows-1251."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    even, odd = content[0:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) > 4 + 4 * min(even, odd):
        return content.decode("utf-16-le" if odd > even else "utf-16-be", errors="replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.decode("cp1251", errors="replace")


@lru_cache(maxsize=65536)
def normalise(label: str) -> str:
    """Lower case, single spaces; no quotes, footnote marks, word breaks or Latin letters in Russian words."""
    text = _INVISIBLE.sub("", unicodedata.normalize("NFC", label).lower())
    text = text.replace("ё", "е").replace("–", "-").replace("—", "-")
    text = _MIXED_WORD.sub(lambda word: word[0].translate(_LOOK_ALIKES), text)
    text = _HYPHENATION.sub("", _FOOTNOTE.sub("", text))
    return " ".join(text.split())


def readable(pattern: str) -> str:
    """A label pattern as a person would look for it in the file."""
    optional_group = r"\((?:[^()]|\([^()]*\))*\)\?"
    text = re.sub(rf"\(\?[=!][^()]*\)|{optional_group}|\(\?P<\w+>|\(\?:", "", pattern)
    text = re.sub(r"\[(\w)\w*\]", r"\1", re.sub(r"\.[*+]\??|\\[wd][*+]|\\d\{\d\}", "…", text))
    return re.sub(r"[\\^$?]", "", text).strip()
