"""Serves a base as an HTTP API and a configurator page. It needs the extra `serve`.

app.py builds the ASGI app. A request passes guard.py, which checks where it comes from, and then
service.py. That reads it (requests.py), and has questions.py answer it within the limits of
limits.py. served.py holds the compiled base, and reloading.py replaces it when its files change.
replies.py describes the replies for the OpenAPI schema, and refusals.py writes the errors.
running.py runs the app for `kbc serve`. The page's own files are in kbc/page.

Nothing is kept about a client: each request carries all of its choices.
"""

from kbc.server.app import create_app

__all__ = ["create_app"]
