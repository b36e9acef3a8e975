import pytest

from tests.shipping.asking import Node


@pytest.fixture(scope="session")
def ship(node, tmp_path_factory):
    """Turns a base into a module that can be asked."""
    pytest.importorskip("fastapi", reason="the module's answers are compared with the server's")
    running = Node(node, tmp_path_factory.mktemp("modules"))
    yield running.ship
    running.close()
