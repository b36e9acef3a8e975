import pytest

from tests.server.serving import serving


@pytest.fixture(scope="module")
def server():
    """One server for many tests, each of which gives it a base."""
    with serving(request_timeout=60) as client:
        yield client
