"""The Bank of Russia's XML replies with official exchange rates."""

from lxml import etree

from ingest.catalogue.external import USD_RUB_DAILY
from ingest.document import Document
from ingest.errors import InputError
from ingest.numbers import parse_number
from ingest.periods import parse_period
from ingest.readers.cells import Observation

US_DOLLAR = "R01235"


def read_currency_xml(document: Document) -> list[Observation] | None:
    """None for other XML, and for other currencies."""
    if document.kind != "xml" or b"<ValCurs" not in document.content[:500]:
        return None
    try:
        root = etree.fromstring(document.content, etree.XMLParser(resolve_entities=False, no_network=True))
    except etree.XMLSyntaxError as error:
        raise InputError(f"the XML is damaged or cut short ({error})") from None
    if len(root) == 0:
        raise InputError(f"the reply holds no rates: {(root.text or 'it is empty').strip()}")
    observations = []
    for record in root.xpath("*[@Id = $dollar or @ID = $dollar]", dollar=US_DOLLAR):
        place = root.getroottree().getpath(record)
        day = parse_period(record.get("Date") or root.get("Date"))
        try:
            value, nominal = (parse_number(record.findtext(tag, "")) for tag in ("Value", "Nominal"))
        except ValueError as error:
            raise InputError(f"{place}: {error}") from None
        if day is None or not value or not nominal:
            raise InputError(f"{place}: no date, Value or Nominal")
        observations.append(Observation(USD_RUB_DAILY, day, value / nominal, "", place))
    return observations or None
