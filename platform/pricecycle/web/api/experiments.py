"""Experiments."""

from typing import Annotated

from fastapi import APIRouter, Form, Response, UploadFile
from pydantic import Field

from pricecycle import services
from pricecycle.services.access import require
from pricecycle.web import uploads
from pricecycle.web.api.calls import Body, Calling, Folder, Paged
from pricecycle.web.api.inputs import Options, options_from
from pricecycle.web.site import Text

router = APIRouter(prefix="/experiments", tags=["experiments"])

Day = Annotated[Text, Form(examples=["2027-03-01"])]


class Experiment(Body):
    name: Text
    control: Text | None = Field(default=None, examples=["20%"])
    explore: Text | None = None
    weeks: int = 12
    categories: list[Text] = Field(default=[])
    seed: int | None = None
    dry_run: bool = False


@router.get("")
def list_experiments(call: Calling, paging: Paged) -> Response:
    """As `experiment list`."""
    return call.slice(paging, services.experiments.list_experiments(call.desk))


@router.post("")
def start_experiment(call: Calling, body: Experiment) -> Response:
    """As `experiment start`."""
    return call.answer(services.experiments.start_experiment(call.desk, **dict(body)))


@router.post("/{name:path}/import")
def import_experiment(
    call: Calling,
    folder: Folder,
    name: Text,
    file: UploadFile,
    first: Day,
    last: Day,
    options: Options = "{}",
) -> Response:
    """As `experiment import`, of the weeks that start from `first` to `last`."""
    require(call.desk, services.experiments.import_experiment)
    (source,), stated = uploads.keep([file], folder), options_from(options)
    done = services.experiments.import_experiment(call.desk, name, source, first, last, stated)
    return call.answer(done)


@router.get("/{name:path}/result")
def experiment_result(call: Calling, name: Text) -> Response:
    """As `experiment result`."""
    return call.answer(services.experiments.experiment_result(call.desk, name))


@router.post("/{name:path}/stop")
def stop_experiment(call: Calling, name: Text) -> Response:
    """As `experiment stop`."""
    return call.answer(services.experiments.stop_experiment(call.desk, name))


@router.post("/{name:path}/remove")
def remove_experiment(call: Calling, name: Text) -> Response:
    """As `experiment remove`."""
    return call.answer(services.experiments.remove_experiment(call.desk, name))
