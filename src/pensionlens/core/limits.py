"""Sizes past which an input is refused at once."""

from pensionlens.core.codes import commands as codes

MAX_BYTES = 500_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 5_000
MAX_PAGES = 3_000
MAX_YEARS = 150
MAX_PATHS = 10_000_000


def require_within(place: str, size: float, limit: int, unit: str, way_out: object, option: str = "") -> None:
    """Refuse `size` if it is over `limit`. A `place` that is a flag is also the option at fault."""
    if size > limit:
        option = place if place.startswith("--") else option
        raise codes.OVER_LIMIT(place=place, size=size, limit=limit, unit=unit, way_out=way_out, option=option)


def require_bytes_within(place: str, size: int, unit: str = "MB") -> None:
    """Refuse an input of `size` bytes if it is over the limit."""
    megabytes = -(-size // 1_000_000)
    require_within(place, megabytes, MAX_BYTES // 1_000_000, unit, "Keep only the rows and columns needed.")
