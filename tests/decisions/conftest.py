import pytest

from tests.decisions.shop import Shop


@pytest.fixture
def shop(cli):
    return Shop(cli)


@pytest.fixture
def any_shop(cli, store_url):
    """Once on each database."""
    return Shop(cli, store_url)
