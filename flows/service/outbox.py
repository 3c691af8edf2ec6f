"""Mail waits here until a server takes it, and what has gone is remembered so that it goes once."""

import json
import os
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from email.message import EmailMessage
from pathlib import Path

from filelock import FileLock

from reports.mailing.options import MailOptions
from reports.mailing.smtp import MailError, deliver, read_headers, read_message, recipients_of

PASSWORD_VARIABLE = "RUSMACRO_SMTP_PASSWORD"
Secrets = Callable[[str], str]


def no_secrets(name: str) -> str:
    raise MailError(f"the Prefect secret {name!r} can only be read in a Prefect run")


@dataclass(frozen=True)
class Outbox:
    """KEY.eml is waiting, for the addresses in KEY.to if only some are left. KEY.sent marks one that has gone.

    A message that the server refuses for good moves to refused/, and KEY.untold holds why until someone is told.
    """

    folder: Path

    def has_sent(self, key: str) -> bool:
        """To anyone."""
        return (self.folder / f"{key}.sent").exists()

    def is_waiting(self, key: str) -> bool:
        return (self.folder / f"{key}.eml").exists()

    def waiting_for(self, key: str) -> list[str]:
        if not self.is_waiting(key):
            return []
        left = self.folder / f"{key}.to"
        return left.read_text(encoding="utf-8").split() if left.exists() else recipients_of(self._headers(key))

    def refusals(self, key: str) -> dict[str, str]:
        """The server's answer, by the address that it refused for good."""
        path = self._refusals_path(key)
        return dict(json.loads(path.read_text(encoding="utf-8"))) if path.exists() else {}

    def put(self, key: str, message: EmailMessage) -> None:
        """In place of any that is waiting under the same key."""
        with self._lock():
            partial = self.folder / ".partial"
            partial.write_bytes(bytes(message))
            (self.folder / f"{key}.to").unlink(missing_ok=True)
            self._refusals_path(key).unlink(missing_ok=True)
            partial.replace(self.folder / f"{key}.eml")

    def recall(self, message: bytes) -> None:
        """Drops this message if it is still waiting."""
        message_id = read_headers(message)["Message-ID"]
        with self._lock():
            for path in self.folder.glob("*.eml"):
                if self._headers(path.stem)["Message-ID"] == message_id:
                    self._forget(path.stem)

    def drop(self, key_start: str) -> None:
        """Drops whatever is waiting under a key that starts so."""
        with self._lock():
            for path in self.folder.glob(f"{key_start}*.eml"):
                self._forget(path.stem)

    def flush(self, options: MailOptions, secret: Secrets = no_secrets, attended: bool = True) -> int:
        """Sends what is waiting, oldest first, and gives the number sent. One that fails does not hold up the rest.

        A refusal is raised once, by the first flush that is `attended`, which the service's own retries are not.
        """
        with self._lock():
            waiting = sorted(self.folder.glob("*.eml"), key=lambda path: path.stat().st_mtime) if options.host else []
            password = os.environ.get(PASSWORD_VARIABLE)
            if waiting and not password and options.password_secret:
                password = secret(options.password_secret)
            troubles = []
            for path in waiting:
                try:
                    self._send(path.stem, options, password)
                except MailError as error:
                    troubles.append(str(error))
            for untold in sorted(self.folder.glob("*.untold")) if attended else ():
                troubles.append(untold.read_text(encoding="utf-8"))
                untold.unlink()
            if troubles:
                raise MailError("; ".join(dict.fromkeys(troubles)))
            return len(waiting)

    def outcome(self, key: str, owed: list[str]) -> str:
        """In words, after a flush. `owed` are those whom the message was waiting for before it."""
        waiting, refused = self.waiting_for(key), self.refusals(key)
        parts = []
        if reached := [address for address in owed if address not in (*waiting, *refused)]:
            parts.append(f"sent to {', '.join(reached)}")
        elif not owed and self.has_sent(key):
            parts.append("not sent: a report with the same numbers has gone this quarter; --resend sends it again")
        if waiting:
            parts.append(
                f"not sent yet to {', '.join(waiting)}: it waits in the outbox for the next run, 'rusmacro mail' "
                "or the service"
            )
        if refused:
            parts.append(f"refused for {', '.join(refused)}, and tried again only with --resend")
        return "; ".join(parts)

    def _send(self, key: str, options: MailOptions, password: str | None) -> None:
        recipients = self.waiting_for(key)
        message = read_message((self.folder / f"{key}.eml").read_bytes())
        delivery = deliver(message, recipients, options, password)
        if len(delivery.deferred) + len(delivery.refused) < len(recipients):
            (self.folder / f"{key}.sent").touch()
        if delivery.refused:
            self._set_aside(key, delivery.refused, options.host)
        if delivery.deferred:
            (self.folder / f"{key}.to").write_text("\n".join(delivery.deferred), encoding="utf-8")
            raise MailError(f"{options.host} put off {_with_answers(delivery.deferred)}; it will be tried again")
        self._forget(key)

    def _forget(self, key: str) -> None:
        (self.folder / f"{key}.eml").unlink()
        (self.folder / f"{key}.to").unlink(missing_ok=True)

    def _set_aside(self, key: str, refused: dict[str, str], host: str) -> None:
        record = self._refusals_path(key)
        record.parent.mkdir(exist_ok=True)
        copy = shutil.copyfile(self.folder / f"{key}.eml", record.with_suffix(".eml"))
        refusals = self.refusals(key) | refused
        record.write_text(json.dumps(refusals), encoding="utf-8")
        news = f"{host} refused {_with_answers(refusals)}; the message is set aside as {copy}"
        (self.folder / f"{key}.untold").write_text(news, encoding="utf-8")

    def _refusals_path(self, key: str) -> Path:
        return self.folder / "refused" / f"{key}.json"

    def _headers(self, key: str) -> EmailMessage:
        return read_headers((self.folder / f"{key}.eml").read_bytes())

    def _lock(self) -> FileLock:
        self.folder.mkdir(parents=True, exist_ok=True)
        return FileLock(self.folder / ".lock")


def _with_answers(answers: dict[str, str]) -> str:
    return ", ".join(f"{address} ({answer})" for address, answer in answers.items())
