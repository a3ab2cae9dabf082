import threading

import pytest

from pricecycle.errors import InputError
from pricecycle.ingest.lookahead import ahead


def failing_after(count):
    yield from range(count)
    raise InputError("bad row")


@pytest.mark.parametrize("count", range(6))
@pytest.mark.parametrize("has_threads", [True, False])
def test_an_error_comes_after_all_earlier_items(monkeypatch, count, has_threads):
    def refuse(self):
        raise RuntimeError("can't start new thread")

    if not has_threads:
        monkeypatch.setattr(threading.Thread, "start", refuse)
    seen = []
    with pytest.raises(InputError):
        seen.extend(ahead(failing_after(count)))
    assert seen == list(range(count))
    assert list(ahead(iter(range(count)))) == seen
