"""Which members to inspect: the paper's method."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd

from methods.ee import effects, figures, inspection, tables
from methods.ee.capacity import MOST_LOSSES, Capacity
from methods.ee.selection import stand_ins, top
from methods.plugin import Result, Study, Table, merged
from models.arrays import Indices
from models.errors import InputError, warn
from models.structure import Structure, Symmetry

PAPER_TRIAL, PAPER_FORMAL = 20, 200
MOST_MEMBERS = 21_201  # the dimensions of SciPy's Sobol sequence
CHECK_KEYS = ("method.check_states", "method.fills")


@dataclass(frozen=True, kw_only=True)
class MemberRanking:
    task: ClassVar[str] = "ranks the members"

    trial_blocks: int
    formal_blocks: int
    threshold: float
    ideal_mean: float | None
    response: str
    candidates: tuple[str, ...] | None
    sectors: int | None
    mirror: bool | None
    inspect: int | None
    baselines: bool
    inspection_check: bool
    check_states: int
    fills: int

    def run(self, study: Study) -> Result:
        structure: Structure = study.model.structure()
        analysed_as = stand_ins(structure, self._symmetry(structure), self.candidates)
        candidates = np.unique(analysed_as[analysed_as >= 0])
        self._note_unused(study)
        self._plan(study, len(structure.members), len(candidates))

        capacity = Capacity(study, structure, self.response)
        screening = self._screen(study, capacity, len(structure.members), candidates)
        members = self._rank(study, capacity, structure, analysed_as, screening)

        ranking = self._ranking(structure, candidates, screening, members)
        return capacity.framing(merged(ranking, self._comparison(study, capacity, structure, members)))

    @property
    def _blocks(self) -> int:
        return max(self.trial_blocks, self.formal_blocks)

    @property
    def _has_baselines(self) -> bool:
        return self.baselines or self.inspection_check

    def _symmetry(self, structure: Structure) -> Symmetry:
        claimed = structure.symmetry
        mirror = claimed.mirror if self.mirror is None else self.mirror
        return Symmetry(self.sectors or claimed.sectors, mirror)

    def _note_unused(self, study: Study) -> None:
        if self.formal_blocks < self.trial_blocks:
            study.unused(["method.formal_blocks"], "the trial alone has more blocks")
        if not self.inspection_check:
            study.unused(CHECK_KEYS, "method.inspection_check is false")
        elif not self.baselines:
            study.unused(["method.baselines"], "the inspection check always needs the baselines")

    def _plan(self, study: Study, members: int, candidates: int) -> None:
        blocks = self._blocks
        trial = 1 + self.trial_blocks * (1 + candidates)
        formal = (blocks - self.trial_blocks) * (1 + candidates)
        baselines = 2 * candidates * self._has_baselines
        check = self.check_states * (1 + 3 * self.fills) * self.inspection_check
        if members > MOST_MEMBERS or max(trial, formal, check) * members > MOST_LOSSES:
            raise InputError(
                f"This study is too large: the limits are {MOST_MEMBERS:,} members, and {MOST_LOSSES:.0e} for a "
                "stage's analyses times the members. Name fewer method.candidates, or lower the blocks."
            )
        study.plan(trial + baselines, trial + formal + baselines + check)
        if self.trial_blocks < PAPER_TRIAL or blocks < 100:
            warn(
                f"This is a light study: {self.trial_blocks} trial and {blocks} formal blocks, where the paper has "
                f"{PAPER_TRIAL} and {PAPER_FORMAL}. Members that matter only now and then may be missed."
            )

    def _screen(self, study: Study, capacity: Capacity, count: int, candidates: Indices) -> effects.Screening:
        """The trial and the formal stage, on a structure of `count` members."""
        max_loss = study.uncertainty.max_loss
        bases = effects.base_points(count, self._blocks, max_loss, study.seed)
        return effects.screen(capacity, bases, self.trial_blocks, candidates, max_loss, self.threshold)

    def _ideal(self, screening: effects.Screening) -> float:
        return self.ideal_mean or effects.round_figure_above(_largest_mean(screening))

    def _rank(
        self, study: Study, capacity: Capacity, structure: Structure, analysed_as: Indices, screening: effects.Screening
    ) -> pd.DataFrame:
        """The table `members`, with the baselines if they are asked for."""
        candidates = np.unique(analysed_as[analysed_as >= 0])
        baselines = {}
        if self._has_baselines:
            for column, loss in (("loss_removed", 1.0), ("loss_weakened", study.uncertainty.max_loss)):
                baselines[column] = effects.single_losses(capacity, len(structure.members), candidates, loss)
        importance = effects.closeness(screening.mean, screening.std, self._ideal(screening))
        rows = tables.candidate_rows(screening, importance, baselines)
        members = tables.member_rows(structure, analysed_as, rows.set_index(candidates))
        chosen = top(members, ["importance", "mu"], self.inspect or members["important"].sum())
        return members.assign(inspect=members.index.isin(chosen))[list(tables.MEMBERS.columns)]

    def _ranking(
        self, structure: Structure, candidates: Indices, screening: effects.Screening, members: pd.DataFrame
    ) -> Result:
        names = [structure.members[index].name for index in candidates]
        inspected = int(members["inspect"].sum())
        return Result(
            {
                "observed_members": members["observed"].sum(),
                "important_members": members["important"].sum(),
                "inspected_members": inspected,
                "ideal_mean": self._ideal(screening),
            },
            tables={"members": Table(members, tables.MEMBERS, "-mu"), "effects": tables.effects(names, screening)},
            figures={
                "mu_sigma": partial(figures.mu_sigma_plane, names, screening, self.threshold),
                "importance": partial(figures.importance_plan, structure, members),
                "convergence": partial(figures.convergence, names, screening, self.trial_blocks, self.threshold),
            },
            warnings=self._cautions(screening, names),
            answer=_answer(members, inspected),
            colours={"Importance": members["importance"].to_numpy(), "Mean effect": members["mu"].to_numpy()},
        )

    def _cautions(self, screening: effects.Screening, names: list[str]) -> list[str]:
        largest, ideal = _largest_mean(screening), self._ideal(screening)
        undecided = ", ".join(np.array(names)[screening.pairs < 2][:10])
        cautions = {
            "No member is important: none governs, or the blocks are too few to show it.": not largest,
            f"Failed analyses leave too few effects to judge these members: {undecided}.": undecided,
            f"method.ideal_mean is under the largest mean, {largest:.3g}, which distorts the ranking.": ideal < largest,
        }
        return [text for text, applies in cautions.items() if applies]

    def _comparison(self, study: Study, capacity: Capacity, structure: Structure, members: pd.DataFrame) -> Result:
        """This method's members beside as many by each baseline (Li et al., section 3.1.3)."""
        if not self._has_baselines:
            return Result({})
        count = int(members["inspect"].sum())
        selections = {
            "ee": top(members, ["importance", "mu"], count),
            "removal": top(members, ["loss_removed"], count),
            "weakening": top(members, ["loss_weakened"], count),
        }
        drawn = {"selections": partial(figures.selections_plan, structure, members, selections)} if count else {}
        check = self._check(study, capacity, len(members), selections) if self.inspection_check else Result({})
        return merged(Result({}, figures=drawn), check)

    def _check(self, study: Study, capacity: Capacity, count: int, selections: dict[str, Indices]) -> Result:
        if len(selections["ee"]) < 2:
            study.unused(CHECK_KEYS, "the inspection check was left out")
            return Result(
                {}, warnings=["The inspection check needs two members or more, and was left out. Set method.inspect."]
            )
        check = inspection.inspection_check(
            capacity, count, selections, study.uncertainty.max_loss, self.check_states, self.fills, study.seed
        )
        summary = inspection.summarise_check(check)
        return Result(
            {f"check_error_{row.selection}": row.rms_error for row in summary.itertuples()},
            tables={"check": Table(check, tables.CHECK), "check_summary": Table(summary, tables.CHECK_SUMMARY)},
            figures={"check_errors": partial(figures.selection_errors, check)},
        )


def _largest_mean(screening: effects.Screening) -> float:
    return float(screening.mean[screening.important].max(initial=0.0))


def _answer(members: pd.DataFrame, inspected: int) -> str:
    important = members[members["important"]]
    if important.empty:
        return f"None of the {len(members)} members stands out as important."
    first = important.loc[important["importance"].idxmax()]
    place = first["place"].removeprefix("member; ").partition(";")[0]  # with no group either, its joints
    error = 2 * first["sigma"] / first["blocks"] ** 0.5
    return (
        f"Inspect {inspected} of the {len(members)} members; {len(important)} are important. First comes member "
        f"{first['member']} ({place}), and any like it: each tenth of its section that is lost costs "
        f"{10 * first['mu']:.2g}% of the capacity on average, give or take {10 * error:.1g}%."
    )
