"""What the whole catalogue teaches, learned as a run learns it, a batch at a time."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from pricecycle.common.text import ShowProgress
from pricecycle.cycle.inputs import Batch, Inputs
from pricecycle.demand import stages
from pricecycle.demand.groups.survey import Survey, merged
from pricecycle.demand.stages import DemandSettings
from pricecycle.errors import InputError
from pricecycle.records.inputs import Frame, History, Series

BATCH_SIZE = 500
View = Callable[[Series, History, Frame], tuple[Series, History, Frame]]


class Learned(NamedTuple):
    pool: stages.Pool
    totals: Survey | None


def learn_catalogue(
    inputs: Inputs, settings: DemandSettings, show: ShowProgress, views: Sequence[View]
) -> list[Learned]:
    """Once for each view of the sales."""
    surveys: list[list[Survey]] = [[] for _ in views]
    for batch in each_batch(inputs, "survey", show) if settings.has_groups else ():
        for view, parts in zip(views, surveys, strict=True):
            series, history, _ = view(batch.series, batch.history, inputs.frame)
            parts.append(stages.survey(series, history, settings))
    totals = [merged(parts) if parts else None for parts in surveys]
    del surveys
    sums: list[list[stages.Summary]] = [[] for _ in views]
    for batch in each_batch(inputs, "summarise", show):
        for view, total, so_far in zip(views, totals, sums, strict=True):
            seen = view(batch.series, batch.history, inputs.frame)
            so_far[:] = [stages.add_up([*so_far, stages.summarise(*seen, settings, total)])]
    pools = (stages.pool(each, inputs.frame, settings) for each in sums)
    return list(map(Learned, pools, totals))


def each_batch(inputs: Inputs, step: str, show: ShowProgress) -> Iterator[Batch]:
    """One pass over the store's series, in little memory."""
    done = 0
    for batch in inputs.batches(BATCH_SIZE):
        yield batch
        done += len(batch.series)
        show(step, done, len(inputs.catalogue))
    if not done:
        raise InputError("None of these series has a price on record. Import sales with prices.")
