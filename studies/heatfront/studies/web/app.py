"""The addresses, and the server that answers them on this computer alone."""

import errno
import logging
import mimetypes
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, nullcontext
from importlib.resources import files
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from heatfront.models import InputError
from heatfront.optimizer import ProblemError
from heatfront.studies.presentation import report
from heatfront.studies.web.form import FormData
from heatfront.studies.web.guard import OwnPagesOnly
from heatfront.studies.web.pages import Pages, page
from heatfront.studies.web.workspace import Workspace

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8642


def create_app(root: Path, port: int) -> Starlette:
    pages = Pages(Workspace(root.resolve()))
    # The Windows registry may give these other types, with which a browser refuses the files.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")

    def route(path: str, answer: Callable[[FormData], Response], method: str = "GET", *, waits: bool = True) -> Route:
        def answered(data: FormData) -> Response:
            with pages.lock if waits else nullcontext():
                try:
                    return answer(data)
                except (InputError, ProblemError) as error:
                    message = error.message if isinstance(error, InputError) else str(error)
                    return page("fault", 400, heading="That cannot be done", message=message)
                except Exception as error:
                    logging.getLogger("heatfront").exception("A fault at %s", path)
                    message = f"{error!r}. This is a fault in heatfront or in the model; the terminal shows where."
                    return page("fault", 500, heading="Something went wrong", message=message)

        async def endpoint(request: Request) -> Response:
            return await run_in_threadpool(answered, await FormData.of(request))

        return Route(path, endpoint, methods=[method])

    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        yield
        running = [job for job in pages.jobs.values() if job.state == "running"]
        for job in running:
            job.cancel()
        for job in running:
            job.stop()

    plotly = str(files("plotly").joinpath("package_data/plotly.min.js"))
    routes = [
        route("/", pages.home, waits=False),
        route("/places", pages.places, waits=False),
        route("/new", pages.setup),
        route("/new", pages.submit, "POST"),
        route("/run", pages.run),
        route("/progress", pages.progress, waits=False),
        route("/cancel", pages.cancel, "POST", waits=False),
        route("/resume", pages.resume, "POST"),
        route("/rate", pages.rate, waits=False),
        route("/reprice", pages.reprice, "POST"),
        route("/study", pages.study, "POST"),
        route("/download", pages.download),
        route("/compare", pages.compare),
        route("/plotly.js", lambda data: FileResponse(plotly, media_type="text/javascript"), waits=False),
        Mount("/static", StaticFiles(packages=[(package, "static") for package in (__package__, report.__name__)])),
    ]
    app = Starlette(routes=routes, lifespan=lifespan, exception_handlers={HTTPException: _unknown})
    app.add_middleware(OwnPagesOnly, port=port)
    return app


def _unknown(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    heading = "There is no such page" if error.status_code == 404 else "That cannot be done"
    return page("fault", error.status_code, heading=heading, message=f"{error.detail.rstrip('.')}.")


def listening(port: int | None) -> socket.socket:
    """On the loopback address. Without a `port`, the usual one if it is free, and otherwise any."""
    try:
        listener = socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except (OSError, OverflowError) as error:
        if port is None:
            return listening(0)
        is_taken = isinstance(error, OSError) and error.errno == errno.EADDRINUSE
        cause = "another program has it" if is_taken else "give one from 1024 to 65535"
        raise InputError(f"Port {port} cannot be used: {cause}. Choose another --port, or leave it out.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or a short answer's body waits 40 ms
    return listener


def server_on(listener: socket.socket, root: Path) -> uvicorn.Server:
    """Start it with `run([listener])`."""
    app = create_app(root, listener.getsockname()[1])
    config = uvicorn.Config(app, log_level="warning", ws="none", proxy_headers=False, timeout_graceful_shutdown=3)
    return uvicorn.Server(config)
