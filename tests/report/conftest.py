import pytest

from rkopt.search.verbs import optimise
from tests.report import samples


@pytest.fixture(scope="session")
def arch():
    return optimise(samples.arch())


@pytest.fixture(scope="session")
def hall():
    return optimise(samples.hall())
