"""`kbc serve`: runs kbc.server on a socket.

The server is imported only once FastAPI and uvicorn are known to be installed, since they are an
optional extra.
"""

import sys
from contextlib import ExitStack
from functools import partial
from importlib.util import find_spec
from typing import Annotated

import typer

from kbc import CompiledBase, Error, InputError
from kbc.cli import alarm
from kbc.cli.messages import print_error
from kbc.cli.options import BaseArgument
from kbc.cli.output.forms import form_fields, form_summary
from kbc.cli.session import DONE, Session, command
from kbc.report.text import safe


@command(url=None)
def serve(
    session: Session,
    base: BaseArgument,
    port: Annotated[
        int,
        typer.Option(
            "--port",
            min=0,
            max=65535,
            metavar="N",
            help="The port to listen on; 0 takes a free one.",
        ),
    ] = 8000,
    host: Annotated[
        str, typer.Option("--host", metavar="ADDRESS", help="The address to listen on.")
    ] = "127.0.0.1",
    reload: Annotated[
        bool,
        typer.Option(
            "--reload",
            help="Load the base again when its files change. If the new one is broken, keep "
            "serving the old.",
        ),
    ] = False,
    no_explanations: Annotated[
        bool, typer.Option("--no-explanations", help="Never name or show a rule in a reply.")
    ] = False,
    allow_origin: Annotated[
        list[str] | None,
        typer.Option(
            "--allow-origin",
            metavar="URL",
            help="Let the pages of this site call the server. May be repeated.",
        ),
    ] = None,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(
            "--allow-host",
            metavar="NAME",
            help="On loopback, also accept requests for this host name, as a proxy may send. "
            "May be repeated.",
        ),
    ] = None,
    request_timeout: Annotated[
        float,
        typer.Option(
            "--request-timeout", metavar="SECONDS", help="The time limit for one request."
        ),
    ] = 2.0,
    max_body: Annotated[
        int,
        typer.Option(
            "--max-body", metavar="BYTES", help="The largest body that a request may have."
        ),
    ] = 1_000_000,
    max_requests: Annotated[
        int,
        typer.Option(
            "--max-requests",
            metavar="N",
            help="How many requests to work on at once. Further ones get status 503.",
        ),
    ] = 64,
) -> int:
    """Serve a base as an HTTP API and a configurator page.

    There is no login, so whoever can reach the address can ask anything. --timeout limits only the
    loading and compiling at the start. Needs fastapi and uvicorn.

    Example: `kbc serve camper.kb`
    """
    if not (find_spec("fastapi") and find_spec("uvicorn")):
        hint = "install them with `pip install fastapi uvicorn`"
        raise InputError("serving needs fastapi and uvicorn", hint=hint)
    if reload and base == "-":
        raise InputError("--reload needs a file, not standard input")
    from kbc.formats.dependencies import dependencies
    from kbc.server import app, guard, reloading, running

    before = {base: reloading.stamp(base)}
    loaded = session.load(base, observes=True)
    stamps = reloading.stamps_of(base, loaded, before)
    alarm.disarm()  # From here on, running out of time leaves a partial form.
    with ExitStack() as stack:
        listener = stack.enter_context(running.listen(host, port))
        application = app.create_app(
            loaded,
            request_timeout=request_timeout,
            max_body=max_body,
            max_requests=max_requests,
            explanations=not no_explanations,
            allow_origins=allow_origin or (),
            allow_hosts=[host, *(allow_host or ())],
            timeout=session.budget,
        )
        service, url = application.state.service, running.url_of(listener)
        session.clear_progress()
        compiled = service.served.base
        if not compiled.complete:
            session.warn("the form is partial: answers are exact, but some may run out of time")
        if service.served.consistent is False:
            session.warn("the base is inconsistent; `kbc diagnose` shows why")
        if not guard.is_loopback(listener.getsockname()[0]):
            print(_exposure(host, not no_explanations), file=sys.stderr)
        if reload:
            load = partial(session.load, base, observes=True)
            watcher = reloading.Reloader(service, base, stamps, load, dependencies, _on_reload)
            watcher.start()
            stack.callback(watcher.stop)

        def announce() -> None:
            said = f"Serving {base} ({form_summary(compiled)}) at {url}\nCtrl-C stops it."
            session.report({"url": url, **form_fields(compiled)}, said)
            sys.stdout.flush()

        running.run(application, listener, announce)
    return DONE


def _exposure(host: str, explains: bool) -> str:
    """Write the warning for an address beyond loopback. Not even --quiet hides it."""
    said = safe(f"warning: there is no login: whoever can reach {host} can ask anything")
    return f"{said}, and explanations reveal the rules; see --no-explanations" if explains else said


def _on_reload(outcome: CompiledBase | Error) -> None:
    if isinstance(outcome, Error):
        print_error(outcome)
        print("The old base is still being served.", file=sys.stderr)
    else:
        print(f"Reloaded: {form_summary(outcome)}.", file=sys.stderr)
