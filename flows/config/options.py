"""What one run is asked to do."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class RunOptions:
    folder: Path | None = None
    """Read this tree in place of downloading."""
    models: list[str] | None = None
    as_of: dt.date | None = None
    skip_download: bool = False
    send_mail: bool = True
    synthetic: bool = False
    resend: bool = False
    """Email the report even if one with the same numbers has gone this quarter."""
    confirm_jumps: bool = False
    """Load analysts' tables even where a value is out of all proportion to the series' history."""
    trial: bool = False
    """Write a report apart, and publish and email nothing."""
    series: list[str] | None = None
    """Forecast only these."""
    assume: Path | None = None
    """A file with the desk's view, which then stands, or with a scenario for this run's baseline alone."""
    regions: str | None = None
    """Regions to forecast beside the home's own: "all", or names between commas."""
    is_scheduled: bool = False
    assume_text: str | None = None
    """The same as `assume`, pasted."""
    withdraw_view: bool = False
    """Publish the models' own forecast, now and in later runs."""

    @property
    def downloads(self) -> bool:
        """Nothing downloaded today could count as known on a past date."""
        past = self.as_of is not None and self.as_of < dt.date.today()
        return not (self.folder or self.skip_download or past)
