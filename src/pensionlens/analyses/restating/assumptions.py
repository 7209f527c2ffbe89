"""The choices in a restatement that the paper leaves open."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from pensionlens.core.assumptions import Assumptions, Share
from pensionlens.core.codes import rolling as codes
from pensionlens.plans.table import PlanTable

DEFAULT_ABO_RATIO = 0.851  # Rauh (2017): the mean of 234 plans, weighted by liability
MAX_BORROW_YEARS = 5  # years
_Term = Annotated[float, Field(ge=0, le=60)]


class RestateAssumptions(Assumptions):
    section = "restate"

    service_cost_years: _Term = Field(
        22.0,
        description="Term at which service cost is moved to the market rate: its median response in "
        "132 real changes of the discount rate by over half a point",
    )
    fitted_service_cost_years: _Term = Field(
        28.0,
        description="The same term as fitted to state plans' changes in market debt, fiscal 2014 to 2022: "
        "for `why`, and for additional_contribution_market_fitted",
    )
    entry_age: bool = Field(
        True,
        description="Let a health plan's earned share move with the rate. false values it as one fixed "
        "stream of payments, as a pension is",
    )


class EstimateAssumptions(Assumptions):
    """These supply the figures that a plan has not reported."""

    section = "estimates"

    borrow_years: Annotated[int, Field(ge=0, le=MAX_BORROW_YEARS)] = Field(
        MAX_BORROW_YEARS,
        description="A year with no sensitivity note takes the plan's nearest within this many years. "
        "0 estimates every missing note from benefit payments",
    )
    stock_weight: Share = Field(
        0.45,
        description="For --as-of: the share in stocks of a fund that gives no stock_share and bond_share. "
        "If it or bond_weight is set, of every fund",
    )
    bond_weight: Share = Field(
        0.25, description="For --as-of: the share that moves with bonds. The rest is in other assets"
    )

    @model_validator(mode="after")
    def _check_weights(self) -> Self:
        if self.stock_weight + self.bond_weight > 1 + 1e-9:
            raise codes.WEIGHTS_OVER_WHOLE()
        return self


def with_abo_bases(table: PlanTable, overruled: bool) -> PlanTable:
    """A ratio that an earlier restatement assumed stays, unless it was the default or is now `overruled`."""
    ratios, basis = table.rows["abo_ratio"], table.rows["abo_ratio_basis"]
    was_default = (basis == "default") & ratios.isin([DEFAULT_ABO_RATIO, 1.0])
    unknown = ratios.isna() | was_default | (basis.isin(["option", "model"]) & overruled)
    basis = basis.mask(basis.isin(["", "default"]), "own").mask(unknown, "")
    return table.assign(abo_ratio=ratios.mask(unknown), abo_ratio_basis=basis)
