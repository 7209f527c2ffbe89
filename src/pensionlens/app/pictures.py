"""The picture of a figure's page, with its place marked."""

import io
import threading
from contextlib import closing
from pathlib import Path

import pypdfium2 as pdfium
from PIL import ImageDraw, ImageOps

from pensionlens.app.work import Place

_PIXELS = 1500  # along the page's longer side
_ABOVE, _BELOW, _MARGIN, _NARROWEST = 80, 30, 5, 860  # pixels
_MARK = (213, 94, 0)
_ONE_AT_A_TIME = threading.Lock()  # PDFium is not safe in threads


def render_page(file: Path, place: Place, whole: bool) -> bytes:
    """Render a PNG of the page, or of a strip across it."""
    with _ONE_AT_A_TIME, closing(pdfium.PdfDocument(file)) as document:
        page = document[place.page - 1]
        bitmap = page.render(scale=_PIXELS / max(*page.get_size(), 1))
        to_pixels = bitmap.get_posconv(page).to_bitmap
        xs, ys = zip(to_pixels(*place.box[:2]), to_pixels(*place.box[2:]), strict=True)
        image = bitmap.to_pil().convert("RGB")
        bitmap.close()
    box = (min(xs) - _MARGIN, min(ys) - _MARGIN, max(xs) + _MARGIN, max(ys) + _MARGIN)
    ImageDraw.Draw(image, "RGBA").rectangle(box, fill=(255, 200, 0, 50), outline=_MARK, width=3)
    sideways = box[3] - box[1] > box[2] - box[0] and len(place.text) > 3  # a table printed up the page
    if not whole and not sideways:
        image = image.crop((0, max(box[1] - _ABOVE, 0), image.width, min(box[3] + _BELOW, image.height)))
        left, _, right, _ = ImageOps.invert(image).getbbox() or (0, 0, image.width, 0)
        spare = max(_NARROWEST - (right - left), 40) // 2
        image = image.crop((max(left - spare, 0), 0, min(right + spare, image.width), image.height))
    stream = io.BytesIO()
    image.save(stream, "PNG", compress_level=3)
    return stream.getvalue()
