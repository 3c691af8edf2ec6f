"""Passwords that are kept in Prefect."""

from prefect.blocks.system import Secret

from reports.mailing.smtp import MailError


def read_secret(name: str) -> str:
    try:
        return str(Secret.load(name, _sync=True).get())  # type: ignore[call-arg, union-attr]
    except ValueError:
        raise MailError(f"there is no Prefect Secret block {name!r}") from None
