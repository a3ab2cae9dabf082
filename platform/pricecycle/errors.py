"""The errors that a user can act on. The command line prints them without a traceback."""

import re

_PASSWORD = re.compile(r"(://[^/\s:@]*:)\S*@")


class PricecycleError(Exception):
    """Something failed for a reason that the message names. Exit status 1."""

    exit_status = 1


class InputError(PricecycleError, ValueError):
    """A file, rule or argument is wrong. The message names the place and the fix. Exit status 2."""

    exit_status = 2


class NotFoundError(InputError):
    """No run, series, import or schedule has that name."""


class RefusedError(InputError):
    """The request is understood, and a rule or a gate forbids it."""


class ConflictError(InputError):
    """The store has moved on, or someone else is at the same work."""


def explain_error(error: BaseException) -> str:
    """Any error in one line, fit to print or store: without SQL, and without a URL's password."""
    cause = getattr(error, "orig", None) or error
    words = " ".join(str(cause).split())
    text = words if isinstance(cause, PricecycleError) else f"{type(cause).__name__}: {words}"
    return _PASSWORD.sub(r"\1***@", text)
