"""The figures of a design."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from methods.reporting.figure_text import fitted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_ROWS = 25
SHOWN_OVER = 3.0  # how far past the target the axis of beta goes


def check(rows: pd.DataFrame, target: float, figure: "Figure") -> None:
    """Each limit state's beta by FORM and by sampling."""
    shown = _weakest(rows, rows["beta"].fillna(rows["beta_form"]), figure)
    axes = figure.subplots()
    places = np.arange(len(shown))
    edge = max(target, np.nan_to_num(shown["beta"].min())) + 1
    beta = shown["beta"].where(shown["beta"] < edge)
    errors = [(beta - shown["beta_low"]).fillna(0), (shown["beta_high"].fillna(edge) - beta).fillna(0)]
    axes.errorbar(beta, places, xerr=errors, fmt="o", capsize=4, label="By sampling, with its 95% interval")
    by_form = shown["beta_form"].where(shown["beta_form"] < edge)
    axes.plot(by_form, places + 0.15, "^", color="C1", label="By FORM, in the search")
    for place in places[beta.isna() & by_form.isna()]:
        axes.annotate("far safer →", (0.99, place), xycoords=("axes fraction", "data"), ha="right", va="center")
    _mark_target(axes, target, [fitted(name, 28) for name in shown["limit_state"]])
    left, right = axes.get_xlim()
    axes.set(xlabel="Reliability index", xlim=(min(left, target - 0.25), max(right, target + 0.25)))
    figure.legend(loc="outside lower center", ncols=3)


def groups(rows: pd.DataFrame, target: float, figure: "Figure") -> None:
    """Each group's section and mass, and the beta of its weakest member if the limits are on members."""
    shown = _weakest(rows, rows["beta_form"], figure)
    has_betas = bool(shown["beta_form"].notna().any())
    figure.set_figwidth(10 if has_betas else 8)
    panels = figure.subplots(1, 1 + has_betas, sharey=True, squeeze=False)[0]
    places = np.arange(len(shown))
    names = [f"{fitted(row.group, 28, lines=1)}\n{row.section}" for row in shown.itertuples()]
    panels[0].bar_label(panels[0].barh(places, shown["mass"], 0.6), fmt="{:,.4g}", padding=3)
    panels[0].set(xlabel="Mass (kg)", xlim=(0, 1.15 * shown["mass"].max()), ylim=(len(shown) - 0.5, -0.5))
    panels[0].set_yticks(places, names)
    if not has_betas:
        return
    edge = target + SHOWN_OVER
    bars = panels[1].barh(places, shown["beta_form"].clip(upper=edge).fillna(0), 0.6, color="C2")
    labels = [_beta_in_words(beta, edge) for beta in shown["beta_form"]]
    panels[1].bar_label(bars, labels, label_type="center", color="white")
    _mark_target(panels[1], target, names)
    panels[1].set(xlabel="Reliability index of its weakest member, by FORM", xlim=(0, edge))
    figure.legend(loc="outside upper right")


def iterations(rows: pd.DataFrame, objective: str, figure: "Figure") -> None:
    """`objective` is the title of its axis."""
    upper, lower = figure.subplots(2, 1, sharex=True)
    upper.plot(rows["iteration"], rows["objective"], "o-")
    for row in rows.dropna(subset="beta").itertuples():
        said = f"sampled beta {row.beta:.2f}"
        upper.annotate(said, (row.iteration, row.objective), (-4, 8), textcoords="offset points", ha="right")
    upper.set(ylabel=objective)
    upper.margins(x=0.15, y=0.25)
    upper.ticklabel_format(axis="y", useOffset=False)
    lower.plot(rows["iteration"], rows["margin"], "o-")
    lower.axhline(0, color="C3", linestyle="--", label="Meets the aim by FORM on or above this line")
    lower.set(xlabel="Iteration", ylabel="Least margin\n(standard deviations)")
    lower.set_xticks(rows["iteration"][:: 1 + len(rows) // 20])
    lower.legend()


def _weakest(rows: pd.DataFrame, betas: pd.Series, figure: "Figure") -> pd.DataFrame:
    """In their own order. It gives the figure the height for them."""
    shown = rows.loc[betas.sort_values().index[:MOST_ROWS]].sort_index()
    figure.set_figheight(1.8 + 0.5 * len(shown))
    return shown


def _mark_target(axes: "Axes", target: float, names: list[str]) -> None:
    axes.axvline(target, color="C3", linestyle="--", label=f"Target, {target:g}")
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)


def _beta_in_words(beta: float, edge: float) -> str:
    if np.isnan(beta):
        return ""
    return f"over {edge:g}" if beta > edge else f"{beta:.2f}"
