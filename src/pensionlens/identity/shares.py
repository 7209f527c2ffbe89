"""Which plan each employer's share (GASB 68 and 75) is part of."""

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats, Mask, first_known
from pensionlens.core.frames import floats
from pensionlens.identity.linking import Linking
from pensionlens.identity.model import Share
from pensionlens.identity.names import name_key

FAR_LARGER = 3  # A row this many times the size of another with its name is no year or copy of that plan.
_SAME = 1e-3  # relative; a share that is its proportion of a plan's debt to within this is part of it


def is_share(rows: pd.DataFrame) -> Mask:
    return np.asarray((floats(rows, "proportion") < 1) | (rows["share_of"] != ""))


def net_liabilities(rows: pd.DataFrame) -> Floats:
    return first_known(
        floats(rows, "total_liability") - floats(rows, "assets"), floats(rows, "net_liability")
    )


def link_shares(rows: pd.DataFrame, linking: Linking) -> list[Share]:
    """Find each share's whole plan, if exactly one row can be it.

    It is the row of the same date, or else year, that the links file names; or that has the share's ppd_id;
    or the name in `share_of`, or the share's own name; or a debt of which the share's is its proportion.
    """
    share = is_share(rows)
    if not share.any():
        return []
    stated = [link for link in linking.links if link.rule == "links_file"]
    forbidden = {frozenset((link.id, link.other_id)) for link in stated if link.relation == "distinct"}
    wholes_stated = {link.id: link.other_id for link in stated if link.relation == "part_of"}
    keyed = rows[["kind", "state", "fiscal_year", "measurement_date", "plan_uid"]].assign(
        label=rows.index,
        links_file=rows["plan_uid"].mask(share, rows["plan_uid"].map(wholes_stated)),
        id=rows["ppd_id"].mask(rows["ppd_id"] == ""),
        name=rows["share_of"].where(rows["share_of"] != "", rows["plan"]).map(name_key),
        same_figures=rows["discount_rate"],
        debt=net_liabilities(rows) / np.where(share, floats(rows, "proportion"), 1.0),
    )
    wholes = keyed[~share & rows["total_liability"].notna().to_numpy()]
    found: dict[int, Share] = {}
    for rule in ("links_file", "id", "name", "same_figures"):
        for when in ("measurement_date", "fiscal_year"):
            on = ["kind", rule, when]
            loose = keyed[share & ~keyed.index.isin(list(found))]
            loose = loose.dropna(subset=on if when == "measurement_date" else on[:2])
            pairs = _pair_by_debt(loose, wholes, on) if rule == "same_figures" else loose.merge(wholes, on=on)
            for fact in {"state", "measurement_date"} - {when}:
                ours, theirs = pairs[f"{fact}_x"], pairs[f"{fact}_y"]
                pairs = pairs[(ours == theirs) | ours.isna() | theirs.isna() | (ours == "") | (theirs == "")]
            pairs = pairs.drop_duplicates("label_x", keep=False)[
                ["label_x", "label_y", "plan_uid_x", "plan_uid_y"]
            ]
            for row, whole, *uids in pairs.itertuples(index=False):
                if frozenset(uids) not in forbidden:
                    found[row] = Share(row, int(whole), rule)
    names = rows[["plan", "plan_uid"]].to_dict("index")
    for each in found.values():
        linking.add("plan", names[each.row], "part_of", names[each.whole_row], each.rule)
    return list(found.values())


def _pair_by_debt(shares: pd.DataFrame, wholes: pd.DataFrame, on: list[str]) -> pd.DataFrame:
    ours, theirs = (part.dropna(subset=[*on, "debt"]).sort_values("debt") for part in (shares, wholes))
    pairs = pd.merge_asof(ours, theirs.assign(whole=theirs["debt"]), on="debt", by=on, direction="nearest")
    return pairs[(pairs["debt"] - pairs["whole"]).abs() < _SAME * pairs["whole"].abs()]
