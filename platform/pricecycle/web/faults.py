"""How an error becomes a status and a message."""

import logging

from fastapi.exceptions import RequestValidationError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from starlette.exceptions import HTTPException

from pricecycle import errors
from pricecycle.store.engine import OUTAGES

_STATUSES = (
    (errors.ForbiddenError, 403),
    (errors.NotFoundError, 404),
    ((errors.RefusedError, errors.ConflictError), 409),
    (errors.InputError, 422),
)

log = logging.getLogger("pricecycle")


def describe(error: BaseException) -> tuple[int, str]:
    if isinstance(error, HTTPException):
        return error.status_code, error.detail
    if isinstance(error, RequestValidationError):
        # Without the value, which may be a password.
        first = error.errors()[0]
        field = ".".join(map(str, first["loc"][1:] or first["loc"]))
        return 422, f"`{field}` is wrong: {first['msg']}."
    for kinds, status in _STATUSES:
        if isinstance(error, kinds):
            return status, str(error)
    if isinstance(error, (*OUTAGES, PoolTimeout)):
        log.error("The store cannot be used: %s", errors.explain_error(error))
        return 503, "The store cannot be reached, or is busy. Try again in a moment."
    log.error("A request failed.", exc_info=error)
    if isinstance(error, errors.PricecycleError):
        return 500, str(error)
    return 500, "That failed through a fault in pricecycle. The server's log has the details."
