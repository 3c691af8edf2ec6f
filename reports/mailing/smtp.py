"""Compose the report's email and send it by SMTP."""

import io
import smtplib
import ssl
from contextlib import suppress
from dataclasses import dataclass
from email import message_from_bytes, policy
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from reports.mailing.addresses import address_header, bare_address
from reports.mailing.letter import Letter
from reports.mailing.options import USUAL_PORTS, MailOptions
from reports.publishing import PAGE, WORKBOOK

MAX_BYTES = 5_000_000
_ENCODED = 1.4
"""An attachment grows so many times in Base64."""
_FIRST_PERMANENT_CODE = 500
_LOGIN_NEEDED = 530
# Addresses are folded by `address_header`, and must stay so.
_POLICY = policy.SMTP.clone(refold_source="none")
_XLSX = "vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class MailError(RuntimeError):
    """The email did not reach the server, or not for every recipient."""


class PartlyRefusedError(MailError):
    """It reached the others, so it must not be sent to them again."""


@dataclass(frozen=True)
class Delivery:
    """What the server said to each recipient that it did not take the message for."""

    deferred: dict[str, str]
    """Worth another try."""
    refused: dict[str, str]
    """For good."""


def plain_message(subject: str, text: str, sender: str, recipients: list[str]) -> EmailMessage:
    message = EmailMessage(_POLICY)
    message["Subject"] = " ".join(subject.split())
    message.set_raw("From", address_header([sender]))
    if recipients:
        message.set_raw("To", address_header(recipients))
    message["Date"] = formatdate()
    message["Message-ID"] = make_msgid(domain=bare_address(sender).rpartition("@")[2])
    message.set_content(text, cte="quoted-printable")
    return message


def compose(letter: Letter, report_folder: Path, options: MailOptions) -> EmailMessage:
    """The page goes in a zip archive if the email would otherwise be too large."""
    message = plain_message(letter.subject, letter.text, options.sender, options.recipients)
    message.add_alternative(letter.html, subtype="html", cte="quoted-printable")
    _add_pictures(message, letter)
    page = (report_folder / PAGE).read_bytes()
    workbook = (report_folder / WORKBOOK).read_bytes() if (report_folder / WORKBOOK).exists() else b""
    pictures = sum(len(picture.png) for picture in letter.pictures)
    if _ENCODED * (len(page) + len(workbook) + pictures) < MAX_BYTES:
        message.add_attachment(page, "text", "html", filename=f"{letter.file_stem}.html", params={"charset": "utf-8"})
    else:
        packed = io.BytesIO()
        with ZipFile(packed, "w", ZIP_DEFLATED) as archive:
            archive.writestr(f"{letter.file_stem}.html", page)
        message.add_attachment(packed.getvalue(), "application", "zip", filename=f"{letter.file_stem}.zip")
    if workbook:
        message.add_attachment(workbook, "application", _XLSX, filename=f"{letter.file_stem}.xlsx")
    return message


def _add_pictures(message: EmailMessage, letter: Letter) -> None:
    """Inside the HTML's own part, so that they show with no download and are not listed as attachments."""
    html = message.get_body(("html",))
    assert isinstance(html, EmailMessage)
    for picture in letter.pictures:
        content_id, file_name = f"<{picture.content_id}>", f"{picture.name}.png"
        html.add_related(picture.png, "image", "png", cid=content_id, filename=file_name, disposition="inline")
    if letter.pictures:
        html.set_param("type", "text/html")


def read_message(content: bytes) -> EmailMessage:
    return message_from_bytes(content, policy=_POLICY)


def read_headers(content: bytes) -> EmailMessage:
    """Without the megabytes that follow them."""
    headers, _, _ = content.partition(b"\r\n\r\n")
    return read_message(headers)


def readdressed(message: EmailMessage, recipients: list[str]) -> EmailMessage:
    """Changed in place, and dated now."""
    del message["To"]
    message.set_raw("To", address_header(recipients))
    message.replace_header("Date", formatdate())
    return message


def as_another(message: EmailMessage, subject: str) -> EmailMessage:
    """Changed in place. Mail servers drop a message whose id they have seen."""
    message.replace_header("Subject", subject)
    message.replace_header("Message-ID", make_msgid(domain=_sender_of(message).rpartition("@")[2]))
    return message


def recipients_of(message: EmailMessage) -> list[str]:
    return [mailbox.addr_spec for header in message.get_all("To", []) for mailbox in header.addresses]


def _sender_of(message: EmailMessage) -> str:
    return str(message["From"].addresses[0].addr_spec)


def send(message: EmailMessage, options: MailOptions, password: str | None) -> None:
    """Raises unless every recipient was taken."""
    recipients = recipients_of(message)
    delivery = deliver(message, recipients, options, password)
    if missed := delivery.deferred | delivery.refused:
        error = PartlyRefusedError if len(missed) < len(recipients) else MailError
        raise error(f"{options.host} refused {', '.join(missed)}")


def deliver(message: EmailMessage, recipients: list[str], options: MailOptions, password: str | None) -> Delivery:
    """Raises where the server could not be reached or logged in to, which says nothing of the message."""
    port = options.port or USUAL_PORTS[options.security]
    if options.username and not password:
        raise MailError("mail.username is set, but neither RUSMACRO_SMTP_PASSWORD nor mail.password_secret is")
    try:
        trust = ssl.create_default_context(cafile=options.ca_file)
        server = (
            smtplib.SMTP_SSL(options.host, port, timeout=options.timeout_seconds, context=trust)
            if options.security == "tls"
            else smtplib.SMTP(options.host, port, timeout=options.timeout_seconds)
        )
        try:
            if options.security == "starttls":
                server.starttls(context=trust)
            if options.username and password:
                server.login(options.username, password)
            answers = _offer(server, message, recipients)
        finally:
            # The message is taken or not by now, whatever the server says to QUIT.
            with suppress(OSError):
                server.quit()
            server.close()
    except smtplib.SMTPAuthenticationError:
        raise MailError(f"{options.host}:{port} refused the login of {options.username}") from None
    except UnicodeEncodeError:
        raise MailError("the SMTP login and password must be ASCII") from None
    except OSError as error:
        raise MailError(f"{options.host}:{port}: {error}") from None
    return _as_delivery(answers)


def _as_delivery(answers: dict[str, tuple[int, bytes | str]]) -> Delivery:
    delivery = Delivery(deferred={}, refused={})
    for address, (code, words) in answers.items():
        for_good = code >= _FIRST_PERMANENT_CODE and code != _LOGIN_NEEDED
        said = words.decode(errors="replace") if isinstance(words, bytes) else words
        missed = delivery.refused if for_good else delivery.deferred
        missed[address] = f"{code} {' '.join(said.split())}"
    return delivery


def _offer(server: smtplib.SMTP, message: EmailMessage, recipients: list[str]) -> dict[str, tuple[int, bytes | str]]:
    """The server's answer for each recipient that it did not take."""
    try:
        return dict(server.send_message(message, from_addr=_sender_of(message), to_addrs=recipients))
    except smtplib.SMTPRecipientsRefused as error:
        # A server that hangs up at one recipient has taken the message for none.
        unasked = (421, "the server closed the connection")
        return {address: error.recipients.get(address, unasked) for address in recipients}
    except (smtplib.SMTPDataError, smtplib.SMTPSenderRefused) as error:
        return dict.fromkeys(recipients, (error.smtp_code, error.smtp_error))
