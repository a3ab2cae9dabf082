"""Home, the pages of long work, and the files that all pages load."""

from importlib.resources import files
from mimetypes import guess_type

from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse, PlainTextResponse

from pricecycle import services
from pricecycle.common.options import option
from pricecycle.errors import NotFoundError
from pricecycle.web.faults import describe
from pricecycle.web.pages.rendering import asset
from pricecycle.web.pages.visits import Done, Visiting

router = APIRouter()

# A page asks for each by an address that changes with its content.
_FOR_EVER = {"Cache-Control": "private, max-age=31536000, immutable"}


@router.get("/")
def home(visit: Visiting) -> Response:
    status = services.overview.status(visit.desk)
    log = [one for one in services.users.audit_log(visit.desk, 50) if one["area"] != "sessions"]
    return visit.page("home.html", **status, log=log[:6])


@router.get("/health")
def health(visit: Visiting) -> Response:
    """Apart from Home, since a broker that is down takes seconds to say so."""
    found = services.overview.health(visit.desk, visit.site.check_health)
    return visit.page("health.html", **found)


@router.get("/gain")
def gain(visit: Visiting) -> Response:
    """Apart from Home too, since it is measured again after each import."""
    return visit.page("gain.html", measured=services.overview.measured_gain(visit.desk))


@router.get("/healthz")
def answers(visit: Visiting) -> Response:
    """For a container's probe: the server is up, and reaches its store."""
    services.sessions.has_users(visit.desk)
    return PlainTextResponse("ok")


@router.get("/jobs/{job_id}")
def show_job(visit: Visiting, job_id: str) -> Response:
    job = visit.site.jobs.find(job_id, visit.actor)
    if not job.outcome.done():
        return visit.page("job.html", job=job)
    if visit.peeks:
        return PlainTextResponse("It has ended.")
    job.seen = True
    if error := job.outcome.exception():
        code, message = describe(error)
        facts = {"code": code, "message": message, "forcible": option("force") in message}
        return visit.page("error.html", **facts, **job.context)
    if isinstance(result := job.outcome.result(), Done):
        return visit.finish(job, result)
    visit.tell(job)
    return visit.page(result.template, job=job, **result.context)


@router.get("/jobs/{job_id}/file")
def download(visit: Visiting, job_id: str) -> Response:
    job = visit.site.jobs.find(job_id, visit.actor)
    result = job.outcome.done() and not job.outcome.exception() and job.outcome.result()
    if not (file := getattr(result, "file", None)):
        raise NotFoundError("That made no file.")
    return FileResponse(file, filename=file.name)


@router.get("/static/app.js")
@router.get("/static/app.css")
@router.get("/static/icon.svg")
def static(request: Request) -> Response:
    name = request.url.path.rpartition("/")[2]
    return Response(asset(name), headers=_FOR_EVER, media_type=guess_type(name)[0])


@router.get("/static/plotly.js")
def plotly() -> Response:
    bundle = files("plotly") / "package_data" / "plotly.min.js"
    return FileResponse(str(bundle), headers=_FOR_EVER, media_type="text/javascript")
