"""The page's own requests. They are no public interface, and change with the page.

A refusal that is meant for the planner is an ordinary answer, with its message under "refusal".
"""

import csv
import json
from collections.abc import Awaitable, Callable
from functools import partial
from importlib.resources import files
from pathlib import PurePath
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Mount, Route

from ....core.errors import InputError
from ....datasets import Source, TableFormat
from ....trimloss import output
from ....trimloss.output.run_sheet import run_sheet_parts
from . import imports
from .changes import CHANGES, Change, set_pattern
from .desk import Conflict, Desk
from .exports import DOWNLOADS, runnable
from .review import Review, check
from .search import GOALS
from .sheet import one_line
from .view import SETUP, trial_view
from .wording import worded

Handler = Callable[[Desk, Request, bytes], Response | dict[str, Any] | None]
"""It may block. What is no `Response` is sent as JSON, together with the state of the work."""

_STATIC = {file.name: file for file in (files(__spec__.parent) / "static").iterdir()}
_STATIC["run-sheet.css"] = files(output) / "run_sheet.css"
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
"""Python would ask the system, and on Windows a script is often registered as plain text."""
_LONGEST_NAME = 120


def application(desk: Desk, token: str) -> Starlette:
    def route(path: str, handler: Handler, method: str = "GET") -> Route:
        return Route(path, _endpoint(desk, handler), methods=[method])

    routes = [
        route("/", _static),
        route("/static/{name}", _static),
        route("/setup", _setup),
        route("/state", lambda *_: None),
        route("/download/{name}", _download),
        route("/run-sheet", _run_sheet),
        route("/change", _change, "POST"),
        route("/upload", _upload, "POST"),
        route("/step", _step, "POST"),
        route("/try", _try, "POST"),
        route("/start", _start, "POST"),
        route("/stop", lambda desk, *_: desk.stop(), "POST"),
    ]
    return Starlette(routes=[Mount(f"/{token}", routes=routes)])


def _endpoint(desk: Desk, handler: Handler) -> Callable[[Request], Awaitable[Response]]:
    def respond(request: Request, body: bytes) -> Response:
        try:
            answer = handler(desk, request, body)
        except InputError as error:
            sheets = error.sheets if isinstance(error, imports.UnreadTable) else None
            conflict = isinstance(error, Conflict)
            answer = {"refusal": worded(str(error)), "conflict": conflict, "sheets": sheets}
        except (LookupError, TypeError, ValueError, csv.Error) as error:
            raise HTTPException(400, f"The request was not understood: {error!r}") from error
        if isinstance(answer, Response):
            return answer
        return _json(_state(desk, request.query_params.get("revision")) | (answer or {}))

    async def endpoint(request: Request) -> Response:
        return await run_in_threadpool(respond, request, await request.body())

    return endpoint


def _state(desk: Desk, known: str | None) -> dict[str, Any]:
    """The work is left out if the tab has it already."""
    run = desk.run  # It is read first, so that an ending never comes before its plan.
    shown = desk.shown
    ending = run and run.ending and {"kind": run.ending.kind, "message": worded(run.ending.message)}
    progress = run and vars(run) | {"ending": ending, "stopping": desk.stopping}
    state = {"revision": shown.revision, "run": progress}
    return state if known == str(shown.revision) else state | {"work": shown.view}


def _static(_: Desk, request: Request, __: bytes) -> Response:
    name = request.path_params.get("name", "index.html")
    if name not in _STATIC:
        raise HTTPException(404)
    return Response(_STATIC[name].read_bytes(), media_type=_TYPES[PurePath(name).suffix])


def _setup(desk: Desk, *_: object) -> dict[str, Any]:
    desk.take_in_files()
    return {"setup": SETUP | {"folder": str(desk.folder.path)}}


def _change(desk: Desk, request: Request, body: bytes) -> None:
    change, arguments = CHANGES[request.query_params["name"]], json.loads(body)
    typing = request.query_params.get("typing")
    desk.change(_revision(request), lambda now: change(now, **arguments), typing)


def _upload(desk: Desk, request: Request, body: bytes) -> None:
    """The file's name is only ever shown."""
    given = request.query_params
    name = one_line(given["name"])[:_LONGEST_NAME]
    told: dict[str, Any] = {
        key: given.get(key) or None for key in ("sheet", "delimiter", "charset")
    }
    told["header_row"] = int(given["header_row"]) if given.get("header_row") else None
    taker = {
        "orders": partial(imports.take_orders, format=TableFormat(**told)),
        "stock": imports.take_stock,
        "machine": imports.take_machine,
        "plan": imports.take_plan,
    }[given["kind"]]

    def take(now: Review) -> Change:
        return Change(taker(now.work, imports.unpacked(Source(name, body))), f"opening {name}")

    desk.change(_revision(request), take)


def _step(desk: Desk, request: Request, body: bytes) -> None:
    desk.step(_revision(request), {"undo": -1, "redo": 1}[json.loads(body)["way"]])


def _try(desk: Desk, _: Request, body: bytes) -> Response:
    """Check the plan as it would be with one pattern changed. Nothing is saved."""
    now, trial = desk.shown.review, json.loads(body)
    draft = set_pattern(now, **trial).work.plan or {}
    return _json(trial_view(check(now.reading, draft), trial["at"]))


def _start(desk: Desk, request: Request, body: bytes) -> None:
    asked = json.loads(body)
    if asked["goal"] not in GOALS:
        raise KeyError(asked["goal"])
    desk.start(_revision(request), asked["goal"], asked["seconds"])


def _download(desk: Desk, request: Request, _: bytes) -> Response:
    if (name := request.path_params["name"]) not in DOWNLOADS:
        raise HTTPException(404)
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(DOWNLOADS[name](desk.shown.review), 200, headers, "application/octet-stream")


def _run_sheet(desk: Desk, *_: object) -> Response:
    html = run_sheet_parts(runnable(desk.shown.review))[0]
    return HTMLResponse(_STATIC["print.html"].read_text("utf-8").replace("<!-- sheet -->", html))


def _revision(request: Request) -> int:
    return int(request.query_params["revision"])


def _json(document: dict[str, Any]) -> Response:
    return Response(json.dumps(document), media_type="application/json")
