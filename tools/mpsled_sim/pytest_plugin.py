"""The `sim` fixture. Loading the plugin lets test modules import `machine` at the top."""

from collections.abc import Iterator

import pytest

from . import Sim, install

install()


@pytest.fixture
def sim(request: pytest.FixtureRequest) -> Iterator[Sim]:
    """A current Sim that fails the test on a broken rule. Parametrise indirectly for a port."""
    with Sim(getattr(request, "param", "rp2")) as board:
        yield board
