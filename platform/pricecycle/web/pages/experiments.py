"""Starting, importing, reading and stopping experiments."""

from typing import Annotated, Any

from fastapi import APIRouter, Form, Response, UploadFile

from pricecycle import services
from pricecycle.services.access import require
from pricecycle.services.desk import Desk
from pricecycle.web import uploads
from pricecycle.web.pages.visits import Done, Field, Flag, Many, Shown, Visiting, with_query
from pricecycle.web.site import Text

router = APIRouter(prefix="/experiments")


def _listing(desk: Desk, **more: Any) -> dict[str, Any]:
    typed = {"name": "", "control": "20%", "explore": "", "weeks": 12, "categories": ()}
    found = services.experiments.list_experiments(desk)
    return {"outlook": None, "typed": typed, "experiments": found} | more


@router.get("")
def list_experiments(visit: Visiting) -> Response:
    return visit.page("experiments.html", **_listing(visit.desk))


@router.post("")
def start(
    visit: Visiting,
    categories: Many,
    name: Field = "",
    control: Field = "",
    explore: Field = "",
    weeks: Annotated[int, Form(ge=1, le=1000)] = 12,
    dry_run: Flag = False,
) -> Response:
    def work(desk: Desk) -> Done | Shown:
        shares: dict[str, Any] = {"control": control or None, "explore": explore or None}
        done = services.experiments.start_experiment(
            desk, name, weeks=weeks, categories=categories, dry_run=dry_run, **shares
        )
        if dry_run:
            typed = dict(visit.request.state.fields) | {"categories": categories}
            return Shown("experiments.html", _listing(desk, outlook=done, typed=typed))
        return Done("/experiments", f"Started {name}. The next run obeys it.")

    return visit.act("Designing the experiment", services.experiments.start_experiment, work)


@router.post("/import")
def import_arms(
    visit: Visiting, file: UploadFile, name: Field = "", first: Field = "", last: Field = ""
) -> Response:
    job = visit.new_job("Reading the test", services.experiments.import_experiment)
    (source,) = uploads.keep([file], job.folder)

    def work(desk: Desk) -> Done:
        services.experiments.import_experiment(desk, name, source, first, last)
        return Done(with_query("/experiments/result", name=name))

    return visit.start(job, work)


@router.get("/result")
def result(visit: Visiting, name: Text = "") -> Response:
    require(visit.desk, services.experiments.experiment_result)
    # A result that nobody waited for must not be shown after the next import.
    imports = [
        one["import_id"]
        for one in services.imports.list_imports(visit.desk)
        if not one["undone_at"]
    ]
    job = visit.shared(
        "Measuring the result",
        ("experiment", name, *imports),
        lambda desk: services.experiments.experiment_result(desk, name),
        once=True,
    )
    if not job.outcome.done():
        return visit.page("job.html", job=job)
    return visit.page("experiment.html", measured=job.outcome.result())


@router.post("/stop")
def stop(visit: Visiting, name: Field = "") -> Response:
    services.experiments.stop_experiment(visit.desk, name)
    return visit.go("/experiments", f"Stopped {name}. Its result keeps the weeks so far.")


@router.post("/remove")
def remove(visit: Visiting, name: Field = "") -> Response:
    services.experiments.remove_experiment(visit.desk, name)
    return visit.go("/experiments", f"Removed {name}.")
