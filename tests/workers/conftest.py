import os

import pytest

from tests.support.cluster import Cluster
from tests.support.servers import Redis


@pytest.fixture(scope="module", autouse=True)
def _only_our_servers():
    """No setting of whoever runs the tests may point one at a real store, broker or webhook."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("PRICECYCLE_", "FLOWER_")):
                patch.delenv(name)
        patch.setenv("no_proxy", "127.0.0.1")
        yield


@pytest.fixture(scope="module")
def redis():
    server = Redis()
    server.start()
    yield server
    server.remove()


@pytest.fixture(scope="module")
def cluster(postgres, redis, tmp_path_factory):
    """It has no services yet."""
    made = Cluster(postgres, redis, tmp_path_factory.mktemp("cluster"))
    yield made
    made.close()
    for process in made.processes:
        print(made.log_of(process))
