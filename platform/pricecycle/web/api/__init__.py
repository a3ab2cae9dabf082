"""Send a token from `pricecycle user token NAME`, as `Authorization: Bearer TOKEN`.

An answer is the JSON of the matching command. What the command would print on standard error is in
the header `Pricecycle-Warnings`, as a JSON list. A list is paged by `limit` and `offset`, and the
header `Link` names the next page. An error is `{"detail": MESSAGE}`.
"""

from typing import Any

from fastapi import APIRouter, Depends
from fastapi.security import HTTPBearer
from pydantic import BaseModel

from pricecycle.web.api import experiments, inputs, runs, setup
from pricecycle.web.site import API


class Error(BaseModel):
    detail: str


_ERRORS = {
    400: "The body cannot be parsed.",
    401: "No token, or one that is revoked.",
    403: "The role, or its categories, do not allow it.",
    404: "There is no such run, SKU, import, user or schedule.",
    409: "A rule or a gate refuses it, or someone else came first.",
    413: "The body is larger than the limit.",
    422: "The input is wrong.",
    503: "The store cannot be reached.",
}
_RESPONSES: dict[int | str, dict[str, Any]] = {
    status: {"model": Error, "description": words} for status, words in _ERRORS.items()
}

# The guard has checked the token already. This only enters it in the OpenAPI document.
router = APIRouter(prefix=API, responses=_RESPONSES, dependencies=[Depends(HTTPBearer())])
for _part in (inputs, runs, experiments, setup):
    router.include_router(_part.router)
