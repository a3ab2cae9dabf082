"""The errors that a user can act on. The command line prints them without a traceback."""

import re

_PASSWORD = re.compile(r'(://[^/\s:@]*:)\S*@|((?i:password)=)[^\s"]+')


class PricecycleError(Exception):
    """Something failed for a reason that the message names. Exit status 1.

    Its one parameter is that message. Every error that pricecycle raises on purpose is one.

    >>> PricecycleError("The store is from a newer release.").exit_status
    1
    """

    exit_status = 1


class InputError(PricecycleError, ValueError):
    """A file, rule or argument is wrong. Exit status 2.

    Its one parameter is the message, which names the place and the fix.

    >>> import pricecycle
    >>> pricecycle.reprice([1, 2])
    Traceback (most recent call last):
    pricecycle.errors.InputError: Each table must be a DataFrame, not a list.
    """

    exit_status = 2


class NotFoundError(InputError):
    """No run, series, import or schedule has that name."""


class RefusedError(InputError):
    """The request is understood, and a rule or a gate forbids it."""


class FailedCheckError(RefusedError):
    """A run's stored prices break its rules. That is no fault of the request: exit status 1."""

    exit_status = 1


class ForbiddenError(InputError):
    """The role of whoever asks does not allow it."""


class ConflictError(InputError):
    """The store has moved on, or someone else is at the same work."""


def explain_error(error: BaseException) -> str:
    """Any error in one line, fit to print or store: without SQL, and without a URL's password."""
    cause = getattr(error, "orig", None) or error
    words = " ".join(str(cause).split())
    text = words if isinstance(cause, PricecycleError) else f"{type(cause).__name__}: {words}"
    return _PASSWORD.sub(lambda found: f"{found[1]}***@" if found[1] else f"{found[2]}***", text)
