"""The name and the level of the government behind each plan."""

import numpy as np
import pandas as pd

from pensionlens.core.frames import texts
from pensionlens.core.states import STATE_NAMES
from pensionlens.identity.names import Name, name_of

LOCAL = ("city", "county", "school", "special")
LEVELS = ("state", *LOCAL, "other")


def government_names(rows: pd.DataFrame) -> list[Name]:
    """The government that each row names, in a plan table or a governments table."""
    return list(map(name_of, *(texts(rows, name) for name in ("sponsor", "state", "government_type"))))


def sponsors(rows: pd.DataFrame) -> pd.DataFrame:
    """Describe each plan's government: its id as `key`, its `name`, and its `level`, one of `LEVELS`.

    A plan with no sponsor is its state's, and `is_state` says so. If it is marked as local, or has no state,
    it stands `alone` under its own name.
    """
    names, given = government_names(rows), rows["government_type"]
    titles = pd.Series([name.title for name in names], rows.index, dtype=str)
    special = {name: name.kind in ("city", "county") and name.is_special for name in set(names)}
    given = given.mask(np.array([special[name] for name in names], dtype=bool), "special")
    alone = np.array([name.key == "/" for name in names], dtype=bool)
    is_state = np.array([name.key.endswith("/") for name in names], dtype=bool) & ~alone
    state = rows["state"].map(STATE_NAMES).fillna(rows["state"])
    columns = {
        "key": rows["government_id"],
        "name": titles.where(titles != "", state.mask(alone, rows["plan"])),
        "level": given.where(given != "", np.where(is_state, "state", "other")),
    }
    return pd.DataFrame(columns).assign(is_state=is_state, alone=alone)


def label_governments(rows: pd.DataFrame) -> "pd.Series[str]":
    """Name each government once, by id: with its state, and with its id if another has the same name."""
    each = sponsors(rows).assign(state=rows["state"]).drop_duplicates("key").set_index("key", drop=False)
    plain = each["is_state"] | (each["state"] == "")
    labels = each["name"].where(plain, each["name"] + " (" + each["state"] + ")")
    return labels.mask(labels.duplicated(keep=False), labels + " [" + each["key"] + "]")
