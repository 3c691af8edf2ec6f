"""The settings of downloads."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, SecretStr, field_validator


class PinnedCertificate(BaseModel):
    model_config = ConfigDict(extra="forbid")

    url: str
    sha256: str = Field(pattern="^[0-9a-fA-F]{64}$")


# The Russian Trusted Root CA, and its 2024 intermediate, which the servers do not send.
RUSSIAN_AUTHORITIES = [
    PinnedCertificate(
        url="https://gu-st.ru/content/lending/russian_trusted_root_ca_pem.crt",
        sha256="d26d2d0231b7c39f92cc738512ba54103519e4405d68b5bd703e9788ca8ecf31",
    ),
    PinnedCertificate(
        url="http://nuc-cdp.digital.gov.ru/cdp/subca_ssl_rsa2024.crt",
        sha256="2155785036c900dbb5f1bb2a1569c80c55595bd6bf94867a29bbddbc7d88a3f2",
    ),
]
# No login: addresses go into messages and the warehouse.
Url = Annotated[str, Field(pattern=r"^https?://[^/\s@]+(/.*)?$")]
_PROXY_SCHEMES = ("http", "https", "socks4", "socks4a", "socks5", "socks5h")


class DownloadOptions(BaseModel):
    model_config = ConfigDict(extra="forbid")

    rosstat_url: Url = "https://rosstat.gov.ru"
    cbr_url: Url = "https://www.cbr.ru"
    minfin_url: Url = "https://minfin.gov.ru"
    treasury_url: Url = "https://roskazna.gov.ru"
    tax_service_url: Url = "https://www.nalog.gov.ru"
    economy_url: Url = "https://www.economy.gov.ru"
    moex_url: Url = "https://iss.moex.com"
    eia_url: Url = "https://www.eia.gov"
    fred_url: Url = "https://fred.stlouisfed.org"
    world_bank_url: Url = "https://api.worldbank.org"
    addresses: dict[str, Url] = {}
    """By the name of a download: its file, or a page that links to it, in place of the usual address."""
    proxy: SecretStr | None = None
    timeout_seconds: float = Field(default=60, gt=0)
    attempts: int = Field(default=4, ge=1)
    backoff_seconds: float = Field(default=2, ge=0)
    # The Finance Ministry answers 503, and the Bank of Russia at times 403, to anything that is not like a browser.
    user_agent: str = "Mozilla/5.0 (X11; Linux x86_64) rusmacro"
    certificates: list[PinnedCertificate] = RUSSIAN_AUTHORITIES
    certificate_sites: list[str] = ["rosstat", "treasury"]
    """Those for which the pinned authorities are trusted."""
    skip: list[str] = []
    ended: list[str] = []
    """Sources whose publisher has stopped updating them."""

    @field_validator("proxy")
    @classmethod
    def _has_a_known_scheme(cls, proxy: SecretStr | None) -> SecretStr | None:
        scheme, separator, _ = proxy.get_secret_value().partition("://") if proxy else ("", "", "")
        if separator and scheme.lower() not in _PROXY_SCHEMES:
            raise ValueError(f"it must begin with one of {', '.join(f'{it}://' for it in _PROXY_SCHEMES)}")
        return proxy

    @field_validator("certificate_sites")
    @classmethod
    def _are_sites(cls, names: list[str]) -> list[str]:
        for name in set(names) - set(cls.sites()):
            raise ValueError(f"no site {name!r}; choose from {', '.join(cls.sites())}")
        return names

    @classmethod
    def sites(cls) -> list[str]:
        return [name.removesuffix("_url") for name in cls.model_fields if name.endswith("_url")]

    def site(self, name: str) -> str:
        return str(getattr(self, f"{name}_url")).rstrip("/")
