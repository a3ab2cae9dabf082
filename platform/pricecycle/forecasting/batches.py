"""One pass over the store's series, in little memory."""

from collections.abc import Iterator

from pricecycle.cycle.inputs import Batch, Inputs
from pricecycle.cycle.units.start import ShowProgress
from pricecycle.errors import InputError

BATCH_SIZE = 500


def each_batch(inputs: Inputs, step: str, show: ShowProgress) -> Iterator[Batch]:
    done = 0
    for batch in inputs.batches(BATCH_SIZE):
        yield batch
        done += len(batch.series)
        show(step, done, len(inputs.catalogue))
    if not done:
        raise InputError("None of these series has a price on record. Import sales with prices.")
