"""The account that a model gives of itself, such as what was read from another program's file."""

from typing import TYPE_CHECKING, Protocol, runtime_checkable

if TYPE_CHECKING:
    import pandas as pd


@runtime_checkable
class HasAccount(Protocol):
    """A model with tables that let a reader check it against its source: counts, totals, and what was ignored.

    The report shows them in its section on the structure. Each is also written to the run's `tables` folder, under
    its title: "What was ignored" is `tables/model_what_was_ignored.csv`.
    """

    def account(self) -> dict[str, "pd.DataFrame"]:
        """Each table under its title.

        Headers are shown as they are, so they state their units, as in `total mass (kg)`. The index is not shown.
        """
        ...
