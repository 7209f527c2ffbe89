"""The addresses that the page uses. None takes a path: work is known by its id, and a file by its role."""

import asyncio
import os
import shutil
from collections import defaultdict
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote

from pydantic import TypeAdapter, ValidationError
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route

import pensionlens
from pensionlens.api.inputs.scenarios import PRESET_SCENARIOS
from pensionlens.app import checking, choices, editing, screens
from pensionlens.app.briefing import BRIEF, EVERYTHING, WORKBOOK, Handout
from pensionlens.app.opening import DOWNLOADS
from pensionlens.app.pictures import render_page
from pensionlens.app.steps import Step
from pensionlens.app.work import PLANS, REVENUE, SCENARIOS, Choices, Folder, Work
from pensionlens.core.codes import commands as codes
from pensionlens.core.errors import InputError
from pensionlens.examples import find_example
from pensionlens.output.page import vega_script
from pensionlens.output.page.templates import asset

Outcome = TypeVar("Outcome")
Handler = Callable[[Request], Awaitable[Response]]
_ASSETS = Path(__file__).parent / "assets"
_KEPT = {"cache-control": "private, max-age=86400"}  # the token, and so the address, changes at each start
_GONE = "This work is no longer here. Go back to the start, and drop in the files that you saved."


class Site:
    def __init__(self, root: Path, token: str) -> None:
        self.root, self.base = root, f"/{token}"
        self.folders: dict[str, Folder] = {}
        self.steps: dict[str, Step] = {}
        self._turns: dict[Path, asyncio.Lock] = defaultdict(asyncio.Lock)

    def routes(self) -> list[Route]:
        table: dict[str, Handler] = {
            "GET /": self.start,
            "GET /assets/{name}": self.asset,
            "POST /work": self.new,
            "PUT /{id}/upload": self.upload,
            "POST /{id}/step": self.begin,
            "GET /{id}/step": self.progress,
            "POST /{id}/cancel": self.cancel,
            "POST /{id}/copy": self.copy,
            "POST /{id}/edits": self.edit,
            "POST /{id}/brief": self.brief,
            "GET /{id}/picture/{row:int}/{column}": self.picture,
            "GET /{id}/download/{name}": self.download,
            "GET /{id}/{screen}": self.screen,
        }
        return [
            Route(self.base + path, partial(self._answer, handler), methods=[method])
            for (method, path), handler in zip(map(str.split, table), table.values(), strict=True)
        ]

    def close(self) -> None:
        for step in self.steps.values():
            step.cancel()

    async def start(self, request: Request) -> Response:
        return self._page("start", examples=map(find_example, screens.EXAMPLES))

    async def asset(self, request: Request) -> Response:
        def own(name: str) -> str:
            return (_ASSETS / name).read_text(encoding="utf-8")

        scripts = ("app.js", "start.js", "check.js", "explore.js")
        made: dict[str, Callable[[], str]] = {
            "app.css": lambda: "\n".join([asset("page.css"), own("app.css")]),
            "app.js": lambda: "\n".join([asset("charts.js"), *map(own, scripts)]),
            "vega.js": lambda: f"(() => {{ {vega_script()}\n}})();",
        }
        if (name := request.path_params["name"]) not in made:
            raise HTTPException(404)
        kind = "text/css" if name.endswith(".css") else "text/javascript"
        return Response(await run_in_threadpool(made[name]), headers=_KEPT, media_type=kind)

    async def new(self, request: Request) -> Response:
        return self._register(Folder.new(self.root))

    async def copy(self, request: Request) -> Response:
        return self._register(await self._in_turn(request, Folder.copy))

    async def upload(self, request: Request) -> Response:
        """With a role, the file is a control's. Otherwise it is one of those to start from."""
        folder, role = self._folder(request), request.query_params.get("role", "")
        name = request.query_params.get("name", "")
        if role not in ("", *choices.FILES):
            raise HTTPException(404)
        ours = name.lower() in (PLANS, REVENUE, SCENARIOS, BRIEF, WORKBOOK)
        path = folder.place_for(f"{role} {name}" if role and ours else name)
        try:
            with path.open("xb") as stream:
                async for chunk in request.stream():
                    stream.write(chunk)
        except BaseException:
            path.unlink(missing_ok=True)
            raise

        def attach(folder: Folder) -> None:
            work = folder.load()
            setattr(work.choices, role, path.name)
            folder.save(work)

        if role:
            await self._in_turn(request, attach)
        return JSONResponse({"name": path.name})

    async def begin(self, request: Request) -> Response:
        folder, how = self._folder(request), request.query_params.get("how", "")
        labels = {"uploads": "Reading the files", "ppd": "Opening the Public Plans Database"}
        labels |= {f"download:{role}": "Downloading" for role in DOWNLOADS}
        running = self.steps.get(folder.path.name)
        if (running and not running.done.is_set()) or folder.is_open != how.startswith("download:"):
            raise codes.PAGE_OUT_OF_DATE()
        if how == "form":
            editing.choose(work := Work(), "")
            editing.add_plan(work)
            folder.save(work)
        elif how in (*labels, *screens.EXAMPLES):
            if how in screens.EXAMPLES:
                await run_in_threadpool(pensionlens.example, how, folder.uploads)
                how = "uploads"
            self.steps[folder.path.name] = Step(folder, how, labels[how])
        else:
            raise HTTPException(404)
        return JSONResponse({})

    async def progress(self, request: Request) -> Response:
        folder = self._folder(request)
        step = self.steps.get(folder.path.name)
        if step and not await run_in_threadpool(step.done.wait, 0.5):
            return JSONResponse({"running": step.label})
        if step and step.error and not folder.is_open:
            shutil.rmtree(folder.uploads, ignore_errors=True)
        return JSONResponse({"error": step.error if step else "" if folder.is_open else _GONE})

    async def cancel(self, request: Request) -> Response:
        if step := self.steps.get(self._folder(request).path.name):
            await run_in_threadpool(step.cancel)
        return JSONResponse({})

    async def screen(self, request: Request) -> Response:
        name, typed = request.path_params["screen"], request.query_params
        if name not in ("choose", "check", "explore"):
            raise HTTPException(404)

        def show(folder: Folder) -> Response:
            work = folder.load()
            if work.needs_a_choice and name != "choose":
                return RedirectResponse(f"choose?q={quote(typed.get('q', ''))}", 303)
            if name == "choose":
                return self._page(name, work=work, **screens.choose(work, typed.get("q", "")))
            if name == "check":
                verdicts = checking.check_work(folder, work)
                return self._page(name, work=work, **screens.check(work, verdicts, typed.get("year", "")))
            return self._page(name, work=work, **screens.explore(work))

        return await self._in_turn(request, show)

    async def edit(self, request: Request) -> Response:
        edits = TypeAdapter(list[editing.Edit]).validate_json(await request.body())

        def apply_edits(folder: Folder) -> Response:
            editing.apply(work := folder.load(), edits)
            folder.save(work)
            typed = any(edit.action == "type" for edit in edits)
            return JSONResponse(screens.as_data(checking.check_work(folder, work)) if typed else {})

        return await self._in_turn(request, apply_edits)

    async def brief(self, request: Request) -> Response:
        typed = Choices.model_validate_json(await request.body())

        def write_brief(folder: Folder) -> Response:
            work = folder.load()
            # The page can give up a file, but never name one.
            files = {role: getattr(typed, role) and getattr(work.choices, role) for role in choices.FILES}
            ready = {name: size for name, size in typed.ready.items() if name in PRESET_SCENARIOS}
            basis = "curve" if typed.basis == "curve" else "rate"
            work.choices = typed.model_copy(update={**files, "ready": ready, "basis": basis})
            folder.save(work)
            try:
                return JSONResponse(screens.live_brief(Handout(folder, work)))
            except InputError as error:
                control = choices.control_at_fault(error, work.choices)
                return JSONResponse({"error": folder.without_paths(str(error)), "control": control})

        return await self._in_turn(request, write_brief)

    async def picture(self, request: Request) -> Response:
        folder, given = self._folder(request), request.path_params

        def draw() -> bytes:
            rows = folder.load().rows[given["row"] : given["row"] + 1]
            if not rows or not (place := rows[0].places.get(given["column"])):
                raise HTTPException(404)
            return render_page(folder.uploads / place.file, place, "whole" in request.query_params)

        return Response(await run_in_threadpool(draw), headers=_KEPT, media_type="image/png")

    async def download(self, request: Request) -> Response:
        name = request.path_params["name"]

        def content(folder: Folder) -> bytes:
            handout = Handout(folder, folder.load())
            if name not in (BRIEF, WORKBOOK, EVERYTHING, *handout.inputs):
                raise HTTPException(404)
            return handout.content(name)

        headers = {"content-disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
        return Response(await self._in_turn(request, content), 200, headers, "application/octet-stream")

    def _page(self, screen: str, **context: Any) -> Response:
        context = {"data": {"charts": {}}, "work": None, **context}
        return HTMLResponse(screens.render(f"{screen}.html", base=self.base, screen=screen, **context))

    def _register(self, folder: Folder) -> Response:
        self.folders[folder.path.name] = folder
        return JSONResponse({"address": f"{self.base}/{folder.path.name}/"})

    def _folder(self, request: Request) -> Folder:
        if folder := self.folders.get(request.path_params["id"]):
            return folder
        raise HTTPException(404, _GONE)

    async def _in_turn(self, request: Request, job: Callable[[Folder], Outcome]) -> Outcome:
        """Run one job at a time for each folder, and none on the thread that serves the others."""
        folder = self._folder(request)
        async with self._turns[folder.path]:
            return await run_in_threadpool(job, folder)

    async def _answer(self, handler: Handler, request: Request) -> Response:
        """Call a handler, and turn every failure into a message."""
        try:
            return await handler(request)
        except HTTPException:
            raise
        except InputError as error:
            folder = self.folders.get(request.path_params.get("id", ""))
            return PlainTextResponse(folder.without_paths(str(error)) if folder else str(error), 400)
        except (ValidationError, ClientDisconnect):
            return PlainTextResponse("That could not be understood. Shorten it, or reload the page.", 400)
        except OSError as error:
            return PlainTextResponse(f"The work could not be stored: {error.strerror}.", 507)
        except Exception as error:
            if os.environ.get("PENSIONLENS_DEBUG"):
                raise
            return PlainTextResponse(f"pensionlens has a fault ({type(error).__name__}: {error}).", 500)
