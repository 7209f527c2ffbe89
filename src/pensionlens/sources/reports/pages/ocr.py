"""Scanned pages, read by RapidOCR, whose models come in its wheel."""

import os
import re
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from pensionlens.sources.reports.pages.lines import Word
from pensionlens.sources.reports.pages.pdf import Pdf, plain_text

_PIXELS = 1800  # along the page's longer side
_STRIDE = 4
_OF_A_NOTE = re.compile(
    r"(?i)(net|total)\s*(pension|opeb)\s*(liab|asset)|discount\s*rate|defined\s*benefit|mortality"
    r"|actuarial\s*assum"
)


def installed() -> bool:
    return all(find_spec(name) for name in ("rapidocr", "onnxruntime"))


def offline_engine() -> Any:
    """Start RapidOCR so that it can neither download a model nor send telemetry.

    ONNX Runtime reads the environment variable when it is imported, except on Windows, where only the
    function call has an effect (see Privacy.md in its package). RapidOCR downloads a model unless it is
    given a path.
    """
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime
    import rapidocr

    onnxruntime.disable_telemetry_events()
    folder = Path(rapidocr.__file__).with_name("models")
    paths = {f"{stage}.model_path": str(_bundled_model(folder, stage)) for stage in ("Det", "Rec", "Cls")}
    return rapidocr.RapidOCR(params={"Global.log_level": "critical", "Global.use_cls": False, **paths})


def _bundled_model(folder: Path, stage: str) -> Path:
    """Find the model for one stage. If the wheel has none, the path is one that RapidOCR will refuse."""
    return max(folder.glob(f"*_{stage.lower()}_*.onnx"), default=folder / f"{stage}.onnx")


def recognize(pdf: Pdf, pages: list[int], alive: Callable[[], None]) -> None:
    """Read every fourth page, and outward from there while the pages are about pensions or OPEB."""
    engine = offline_engine()
    waiting = pages[::_STRIDE] if len(pages) > 3 * _STRIDE else list(pages)
    while waiting:
        page = waiting.pop(0)
        if page in pdf.scanned:
            continue
        alive()
        pdf.set_scanned_words(page, list(_words(engine, pdf.document[page - 1])))
        if _OF_A_NOTE.search(pdf.texts[page]):
            waiting += [each for each in (page - 1, page + 1) if each in pages]


def _words(engine: Any, page: Any) -> Iterator[Word]:
    """The engine gives runs of text, whose words are placed by their share of the characters."""
    zoom = min(_PIXELS / max(*page.get_size(), 1), 3)
    picture = page.render(scale=zoom)
    to_page = picture.get_posconv(page).to_page
    seen = engine(picture.to_numpy())
    for corners, run in zip(() if seen.boxes is None else seen.boxes, seen.txts or (), strict=True):
        (left, top), (right, bottom) = corners.min(axis=0), corners.max(axis=0)
        text = re.sub(r"(?<=\d), (?=\d{3}\b)", ",", plain_text(run))
        for match in re.finditer(r"\S+", text):
            start, end = (left + (right - left) * at / len(text) for at in match.span())
            xs, ys = zip(to_page(int(start), int(top)), to_page(int(end), int(bottom)), strict=True)
            place = (start, end, (top + bottom) / 2, bottom - top)
            start, end, middle, height = (float(pixels) / zoom for pixels in place)
            yield Word(match[0], start, end, middle, height, (min(xs), min(ys), max(xs), max(ys)))
