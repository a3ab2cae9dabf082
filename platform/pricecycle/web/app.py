"""The server: pages and API behind one guard."""

import secrets
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress

import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException
from starlette.middleware.sessions import SessionMiddleware

from pricecycle import services
from pricecycle.common.addresses import is_loopback
from pricecycle.common.release import release
from pricecycle.errors import InputError, PricecycleError
from pricecycle.rules.files.forms import MAX_FILE_BYTES
from pricecycle.web import api, pages
from pricecycle.web.faults import describe
from pricecycle.web.guard import Guard
from pricecycle.web.lookout import lookout
from pricecycle.web.pages.visits import error_page
from pricecycle.web.site import API, Site, is_api


def create_app(site: Site) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with lookout(site):
            yield
        await run_in_threadpool(site.jobs.close)

    app = FastAPI(
        title="pricecycle",
        version=release(),
        description=api.__doc__ or "",
        openapi_url=f"{API}/openapi.json",
        docs_url=None,  # its scripts come from another host
        redoc_url=None,
        lifespan=lifespan,
        redirect_slashes=False,
        form_limits={"max_part_size": MAX_FILE_BYTES, "max_files": 100},
        generate_unique_id_function=lambda route: route.name,
        exception_handlers=dict.fromkeys((HTTPException, RequestValidationError), _refuse),
    )
    app.state.site = site
    app.include_router(api.router)
    app.include_router(pages.router)
    # Only for the minutes that a sign-in spends at the OpenID provider.
    signer = secrets.token_urlsafe(32)
    secure = (site.settings.url or "").startswith("https:")
    app.add_middleware(
        SessionMiddleware, signer, "pricecycle_openid", 600, "/openid", "lax", secure
    )
    app.add_middleware(Guard, _refuse)
    return app


async def _refuse(request: Request, error: Exception) -> Response:
    status, message = describe(error)
    headers = getattr(error, "headers", None)
    if is_api(request):
        return JSONResponse({"detail": message.encode(errors="replace").decode()}, status, headers)
    return error_page(request, status, message, headers)


def serve(site: Site, address: str, port: int, owner: str, say: Callable[[str], None]) -> None:
    """Until it is stopped. `owner` names whoever may come in while there are no users."""
    has_users = services.sessions.has_users(site.desk())
    if not has_users and not is_loopback(address):
        raise InputError(
            f'There are no users, so the app listens only on loopback, and not on "{address}". '
            "First add an admin with `pricecycle user add`."
        )
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        listener = socket.create_server((address, port), family=family)
    except OSError as error:
        raise PricecycleError(f"Cannot listen on {address}, port {port}: {error}.") from None
    # asyncio sets this only on its own sockets. Without it, an answer can wait 40 ms for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    host = f"[{address}]" if ":" in address else address
    base = f"http://{host}:{listener.getsockname()[1]}"
    if has_users:
        say(f"The app is at {site.settings.url or base}")
    else:
        link = base + site.link_for(owner)
        say(f"The app is at {link}\nThere are no users, so that link signs you in, once.")
    # No access log: an address may hold the secret of a link.
    config = uvicorn.Config(
        create_app(site), log_config=None, access_log=False, server_header=False
    )
    with listener, suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])
