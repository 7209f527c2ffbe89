"""The options that `project` and `stress` share."""

from typing import Annotated

from pensionlens.cli.options import AboRatio, option


def projecting(
    basis: Annotated[
        str | None,
        option(
            metavar="NAME",
            help="policy (the default: the employer follows a funding policy), ongoing (pays the normal cost "
            "only) or termination (nothing more is earned or paid in).",
        ),
    ] = None,
    scenario: Annotated[
        str | None,
        option(
            metavar="NAME",
            help="Fix the first years: crash (-20%, then 12% for 3) or low-decade (4% for 10).",
        ),
    ] = None,
    by: Annotated[str, option(metavar="GROUP", help="plan, sponsor, state or total.")] = "plan",
    abo_ratio: AboRatio = None,
) -> None: ...
