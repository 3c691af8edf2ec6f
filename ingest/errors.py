"""Errors that a user can act on."""


class InputError(ValueError):
    """A file cannot be read. The message gives the place and the cause."""


class DownloadError(RuntimeError):
    """A publisher did not deliver the file that was asked for."""


class SilentHostError(DownloadError):
    """Its site did not answer at all."""


class TooShortError(ValueError):
    """A series has too few usable periods for an adjustment."""


class OutOfScopeError(InputError):
    """A sound file about something that the catalogue does not cover. It is skipped, and is no problem."""
