"""The settings of mail."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from reports.mailing.addresses import sendable, with_ascii_domain

__all__ = ["USUAL_PORTS", "Address", "MailOptions", "with_ascii_domain"]

Address = Annotated[str, AfterValidator(sendable)]
USUAL_PORTS = {"starttls": 587, "tls": 465, "none": 25}


class MailOptions(BaseModel):
    model_config = ConfigDict(extra="forbid")

    host: str = ""
    port: int | None = Field(default=None, ge=1, le=65535)
    security: Literal["starttls", "tls", "none"] = "starttls"
    sender: Address = "rusmacro@localhost"
    recipients: list[Address] = []
    operator: list[Address] = []
    reviewers: list[Address] = []
    hold: Literal["flagged", "always"] = "flagged"
    """Which runs go to the reviewers first."""
    remind_after_hours: float = Field(default=24, gt=0, le=24 * 366)
    username: str = ""
    password_secret: str = ""
    ca_file: Path | None = None
    timeout_seconds: float = Field(default=60, gt=0)
    retry_seconds: float = Field(default=600, gt=0)

    @model_validator(mode="after")
    def _is_usable(self) -> Self:
        if self.host and not self.recipients:
            raise ValueError("a host needs recipients")
        if self.hold == "always" and not self.reviewers:
            raise ValueError("hold = 'always' needs reviewers")
        if self.username and self.security == "none":
            raise ValueError("a login needs security 'starttls' or 'tls'")
        return self
