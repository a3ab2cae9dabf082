"""One call of the API: its desk, its page of a list, and its answer."""

import json
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from fastapi import Depends, Query, Request, Response
from fastapi.responses import FileResponse
from pydantic import BaseModel, ConfigDict

from pricecycle.web.site import site_of

_LONGEST_HEADER = 4000
A_FILE: dict[str, Any] = {
    "response_class": Response,
    "responses": {200: {"description": "The file.", "content": {"*/*": {}}}},
}


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)


class Call:
    def __init__(self, request: Request) -> None:
        self.request, self.site, self._said = request, site_of(request), list[str]()
        heard = self._said.append
        self.desk = replace(self.site.desk(request.state.actor), note=heard, warn=heard)

    def answer(self, document: Any, status: int = 200, **headers: str) -> Response:
        text = json.dumps(document, allow_nan=False, default=lambda when: when.isoformat())
        return Response(text, status, self._headers() | headers, "application/json")

    def page(self, paging: "Paging", fetch: Callable[[int, int], list[Any]]) -> Response:
        """`fetch` takes a limit and an offset."""
        found = fetch(paging.limit + 1, paging.offset)
        return self.answer(found[: paging.limit], **self._link(paging, len(found) > paging.limit))

    def slice(self, paging: "Paging", whole: list[Any]) -> Response:
        return self.page(paging, lambda limit, offset: whole[offset : offset + limit])

    def counted(self, paging: "Paging", fetch: Callable[[int, int], dict[str, Any]]) -> Response:
        """For a page that comes with the `total` of all pages."""
        found = fetch(paging.limit, paging.offset)
        more = paging.offset + paging.limit < found["total"]
        return self.answer(found, **self._link(paging, more))

    def _link(self, paging: "Paging", more: bool) -> dict[str, Any]:
        url = self.request.url.include_query_params(offset=paging.offset + paging.limit)
        address = self.site.address(self.request, f"{url.path}?{url.query}")
        return {"Link": f'<{address}>; rel="next"'} if more else {}

    def file(self, path: Path) -> Response:
        return FileResponse(path, filename=path.name, headers=self._headers())

    def _headers(self) -> dict[str, str]:
        said = list(self._said)
        while len(text := json.dumps(said)) > _LONGEST_HEADER:
            said.pop()
        return {"Pricecycle-Warnings": text} if said else {}


@dataclass(frozen=True)
class Paging:
    limit: Annotated[int, Query(ge=1, le=1000)] = 50
    offset: Annotated[int, Query(ge=0, le=10**9)] = 0


def _folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="pricecycle-api-") as folder:
        yield Path(folder)


Calling = Annotated[Call, Depends()]
Paged = Annotated[Paging, Depends()]
Folder = Annotated[Path, Depends(_folder)]
"""It is removed once the answer has been sent."""
