"""`method=ee`: rank the members, or estimate a capacity from those that were measured."""

from functools import partial
from typing import Annotated, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from methods.ee import effects, figures, inspection, tables
from methods.ee.capacity import MOST_LOSSES, Capacity
from methods.ee.measured import measured_capacity
from methods.ee.screening_variables import screen_variables
from methods.ee.selection import stand_ins, top
from methods.ee.terms import TERMS
from methods.general.limit_state import ON_VARIABLES
from methods.plugin import Needs, Result, Study, Table, merged
from methods.wording import frame_assumptions
from models.arrays import Indices
from models.damage import Damage
from models.errors import InputError, warn
from models.files import InputFile
from models.options import Count, Name, OneOrMore, Positive, options
from models.structure import Structure, StructureModel, Symmetry

PAPER_TRIAL, PAPER_FORMAL = 20, 200
MOST_MEMBERS = 21_201  # the dimensions of SciPy's Sobol sequence

Several = Annotated[Count, Field(ge=2, le=10_000)]


@options
class ElementaryEffects:
    name: ClassVar[str] = "ee"
    needs: ClassVar[Needs] = Needs(model=(StructureModel,), uncertainty=(Damage,), otherwise=ON_VARIABLES)

    trial_blocks: Several = PAPER_TRIAL
    formal_blocks: Several = PAPER_FORMAL
    threshold: Positive = effects.THRESHOLD
    ideal_mean: Positive | None = None
    response: Literal["limit_load", "stiffness"] = "limit_load"
    candidates: Annotated[tuple[Name, ...], Field(min_length=1), OneOrMore] | None = None
    sectors: Count | None = None
    mirror: bool | None = None
    inspect: Annotated[Count, Field(ge=2)] | None = None
    baselines: bool = False
    inspection_check: bool = False
    check_states: Several = 100
    fills: Several = 30
    inspection: InputFile | None = None

    def run(self, study: Study) -> Result:
        if not isinstance(study.uncertainty, Damage):
            blocks = max(self.trial_blocks, self.formal_blocks)
            return screen_variables(study, self.trial_blocks, blocks, self.threshold, self.ideal_mean)
        structure: Structure = study.model.structure()
        if self.inspection:
            capacity, result = measured_capacity(study, structure, self.inspection, self.fills, self.response)
        else:
            capacity, result = self._ranking(study, structure)
        counts = {"analyses": capacity.endings.total(), "failed": capacity.endings["failed"]}
        labels = {
            "response": self.response,
            "endings": ", ".join(f"{n} {name}" for name, n in capacity.endings.most_common()),
        }
        most = f"{100 * study.uncertainty.max_loss:g}%"
        losses = f"Each member has lost up to {most} of its wall, independently of the others."
        return merged(
            Result({"intact_capacity": capacity.intact}),
            result,
            Result(counts, labels, assumptions=[losses, *frame_assumptions(structure)], terms=TERMS),
        )

    def _ranking(self, study: Study, structure: Structure) -> tuple[Capacity, Result]:
        claimed, count, max_loss = structure.symmetry, len(structure.members), study.uncertainty.max_loss
        symmetry = Symmetry(self.sectors or claimed.sectors, claimed.mirror if self.mirror is None else self.mirror)
        analysed_as = stand_ins(structure, symmetry, self.candidates)
        candidates = np.unique(analysed_as[analysed_as >= 0])
        blocks = max(self.trial_blocks, self.formal_blocks)
        self._plan(study, count, len(candidates), blocks)
        capacity = Capacity(study, structure, self.response)

        bases = effects.base_points(count, blocks, max_loss, study.seed)
        screening = effects.screen(capacity, bases, self.trial_blocks, candidates, max_loss, self.threshold)
        largest = float(screening.mean[screening.important].max(initial=0.0))
        ideal = self.ideal_mean or effects.round_figure_above(largest)
        single = {"loss_removed": 1.0, "loss_weakened": max_loss} if self.baselines or self.inspection_check else {}
        baselines = {name: effects.single_losses(capacity, count, candidates, loss) for name, loss in single.items()}
        rows = tables.candidate_rows(screening, effects.closeness(screening.mean, screening.std, ideal), baselines)
        members = tables.member_rows(structure, analysed_as, rows.set_index(candidates))
        chosen = top(members, ["importance", "mu"], self.inspect or members["important"].sum())
        members = members.assign(inspect=members.index.isin(chosen))[list(tables.MEMBERS.columns)]

        names = [structure.members[index].name for index in candidates]
        result = Result(
            {
                "observed_members": members["observed"].sum(),
                "important_members": members["important"].sum(),
                "inspected_members": len(chosen),
                "ideal_mean": ideal,
            },
            tables={"members": Table(members, tables.MEMBERS, "-mu"), "effects": tables.effects(names, screening)},
            figures={
                "mu_sigma": partial(figures.mu_sigma_plane, names, screening, self.threshold),
                "importance": partial(figures.importance_plan, structure, members),
                "convergence": partial(figures.convergence, names, screening, self.trial_blocks, self.threshold),
            },
            warnings=self._cautions(screening, names, largest, ideal),
            answer=_answer(members, len(chosen)),
            colours={"Importance": members["importance"].to_numpy(), "Mean effect": members["mu"].to_numpy()},
        )
        if self.inspection_check:
            result = merged(result, self._check(study, capacity, members, chosen))
        return capacity, result

    def _plan(self, study: Study, members: int, candidates: int, blocks: int) -> None:
        trial = 1 + self.trial_blocks * (1 + candidates)
        formal = (blocks - self.trial_blocks) * (1 + candidates)
        baselines = 2 * candidates * (self.baselines or self.inspection_check)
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

    def _cautions(self, screening: effects.Screening, names: list[str], largest: float, ideal: float) -> list[str]:
        undecided = ", ".join(np.array(names)[screening.pairs < 2][:10])
        cautions = {
            "No member is important: none governs, or the blocks are too few to show it.": not largest,
            f"Failed analyses leave too few effects to judge these members: {undecided}.": undecided,
            f"method.ideal_mean is under the largest mean, {largest:.3g}, which distorts the ranking.": ideal < largest,
        }
        return [text for text, applies in cautions.items() if applies]

    def _check(self, study: Study, capacity: Capacity, members: pd.DataFrame, chosen: Indices) -> Result:
        if len(chosen) < 2:
            return Result(
                {}, warnings=["The inspection check needs two members or more, and was left out. Set method.inspect."]
            )
        selections = {"ee": chosen} | {
            name: top(members, [column], len(chosen))
            for name, column in (("removal", "loss_removed"), ("weakening", "loss_weakened"))
        }
        check = inspection.inspection_check(
            capacity, len(members), selections, study.uncertainty.max_loss, self.check_states, self.fills, study.seed
        )
        summary = inspection.summarise_check(check)
        return Result(
            {f"check_error_{row.selection}": row.rms_error for row in summary.itertuples()},
            tables={"check": Table(check, tables.CHECK), "check_summary": Table(summary, tables.CHECK_SUMMARY)},
            figures={"check_errors": partial(figures.selection_errors, check)},
        )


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
