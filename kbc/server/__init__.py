"""A base as an HTTP API and a configurator page. It needs the extra `serve`."""

from kbc.server.app import create_app

__all__ = ["create_app"]
