"""Addresses as people write them, and as an email's header must have them."""

import re
from collections.abc import Iterable
from email import policy
from email.errors import MessageError
from email.header import Header
from email.utils import formataddr, unquote

_PLAIN = r'[^@\s<>,;"]+@[^@\s<>,;]+'
# Outside quotes, a comma or a semicolon most likely parts two addresses that were written as one.
_NAMED = rf' *(?P<name>"[^<>\r\n]*"|[^<>,;\r\n]*?) *<(?P<address>{_PLAIN})>'
_NEXT_LINE = "\r\n "


def with_ascii_domain(address: str) -> str:
    """A Cyrillic domain in the form that every server takes. A name in front of the address is left as it is."""
    return re.sub(r"(?<=@)[^@>]+(?=>?$)", lambda domain: domain[0].encode("idna").decode(), address)


def sendable(written: str) -> str:
    """Refuses whatever would not come out of a header as the address that went in."""
    if not re.fullmatch(f"{_PLAIN}|{_NAMED}", written):
        raise ValueError("write one address, as a@example.org or Name <a@example.org>; quote a name that has a comma")
    address = bare_address(written)
    if not address.isascii():
        raise ValueError("the part of an address before @ must be in Latin letters")
    try:
        header = policy.SMTP.header_fetch_parse("To", address_header([written]))
        read_back = [mailbox.addr_spec for mailbox in header.addresses]
    # Python's parser of headers fails in all these ways.
    except (MessageError, ValueError, IndexError, AttributeError):
        read_back = []
    if read_back != [address]:
        raise ValueError("it has a character that an address cannot have")
    return written


def bare_address(written: str) -> str:
    named = re.fullmatch(_NAMED, written)
    return with_ascii_domain(named["address"] if named else written)


def address_header(addresses: Iterable[str]) -> str:
    """Encoded and folded. Python's own folding drops a long name's quotes and can encode the comma after one."""
    return f",{_NEXT_LINE}".join(map(_mailbox, addresses))


def _mailbox(written: str) -> str:
    named = re.fullmatch(_NAMED, written)
    address = bare_address(written)
    name = " ".join(unquote(named["name"]).split()) if named else ""
    if name.isascii():
        return formataddr((name, address))
    encoded = Header(name, "utf-8", header_name="From").encode(linesep="\r\n")
    return f"{encoded}{_NEXT_LINE}<{address}>"
