import jax
import pytest


@pytest.fixture(autouse=True)
def quick_compilation():
    """Closed forms run in microseconds, so optimising their code only costs time."""
    jax.config.update("jax_disable_most_optimizations", True)
    yield
    jax.config.update("jax_disable_most_optimizations", False)
