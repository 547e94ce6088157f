"""The result of a fragility study, from the evidence on each state."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

from methods.fragility import caveats, figures, tables
from methods.fragility.evidence import Evidence
from methods.fragility.findings import Findings, doubts
from methods.fragility.states import COLLAPSE, States
from methods.fragility.terms import terms_of
from methods.fragility.trials import Trials
from methods.plugin import Drawing, Result, Table, merged
from methods.reporting.motion_figures import motion_figures
from methods.reporting.wording import frame_assumptions, motion_assumptions
from methods.shaking import shaking_result
from models.uncertainty.motion.motions import MotionSet

SCALING = "Each motion is scaled as a whole, so its shape and its length are the same at every intensity."
SIMULATED = (
    "Simulated motions differ less from one another than real records do, so the dispersions are smaller, and the "
    "annual rates lower. The stronger ones also have other capacities than the weaker, so for the design earthquake "
    "take pf_STATE, and not the curve."
)
SEARCHED = (
    "A capacity is the lowest intensity that was found to exceed the state. A structure can exceed a state at one "
    "intensity and not at a higher one, and only closely spaced method.levels are sure to show that."
)
CERTAIN = (
    "The dispersions hold only what the motions and the variables give. The model and the hazard are taken as exact."
)


@dataclass(frozen=True, eq=False)
class Summary:
    """`period` is that of the spectral acceleration in s, and zero for the peak ground acceleration."""

    findings: Findings
    states: States
    trials: Trials
    evidence: Mapping[str, Evidence]
    period: float

    def result(self, given: MotionSet) -> Result:
        by_state = merged(*map(self._of_state, self.states.names))
        heading = Result({}, answer=f"The intensity is the {self._measure}.")
        details = Result(
            self._counts,
            {"intensity": self._measure},
            self._tables,
            self._figures | motion_figures(given),
            doubts(self.findings.samples, by_state, self.states.names),
            assumptions=self._assumptions(given),
            terms=terms_of(self.states.names),
        )
        result = merged(heading, by_state, details, shaking_result(given))
        ends = {f"{name}_{end}" for name in by_state.metrics for end in ("low", "high")}
        return replace(result, headline=[name for name in result.metrics if name not in ends])

    def _of_state(self, state: str) -> Result:
        result = self.findings.of(state, self.evidence[state])
        if state != COLLAPSE:
            return result
        responses = self.states.responses
        can_be_seen = bool(responses.collapsed) or COLLAPSE in self.states.conditions
        return caveats.of_collapse(result, self.findings.unknown(state), responses.variation.at_the_means, can_be_seen)

    @property
    def _measure(self) -> str:
        axis = "xyz"[self.findings.samples.direction]
        if self.period:
            return f"spectral acceleration along {axis} at {self.period:.3g} s and 5% damping"
        return f"peak ground acceleration along {axis}"

    @property
    def _counts(self) -> dict[str, float]:
        responses = self.states.responses
        counts: dict[str, float] = {"period": self.period} if self.period else {}
        counts["samples"] = len(self.findings.samples)
        return counts | {"analyses": responses.analyses, "collapsed": responses.collapsed, "failed": responses.failed}

    @property
    def _tables(self) -> dict[str, Table]:
        responses = self.states.responses
        samples = self.findings.samples
        found = {}
        curves = [one.curve for one in self.evidence.values() if one.curve]
        if curves:
            found["pelicun"] = tables.pelicun(curves, self.period)
            found["curves"] = tables.curves(self.evidence)
        found["samples"] = tables.sample_list(samples, responses.variation.inputs)
        found["analyses"] = tables.analyses(samples, self.trials, responses.wanted)
        return found

    @property
    def _figures(self) -> dict[str, Drawing]:
        measure = "Peak ground acceleration (m/s²)"
        if self.period:
            measure = f"Spectral acceleration at {self.period:.3g} s (m/s²)"
        found: dict[str, Drawing] = {
            "fragility": partial(figures.fragilities, self.evidence, measure),
            "ida": partial(figures.response_curves, self.trials, self.states, measure),
        }
        if self.findings.hazard:
            found["hazard"] = partial(figures.hazard_curve, self.findings.hazard, self.evidence, measure)
        return found

    def _assumptions(self, given: MotionSet) -> list[str]:
        found = [f"The state {name} is exceeded unless {one}." for name, one in self.states.conditions.items()]
        found += ["A collapse exceeds every state, and each capacity is taken as lognormal.", SCALING, CERTAIN]
        if self.findings.tolerance:
            found.append(SEARCHED)
        if given.fit:
            found.append(SIMULATED)
        if self.findings.hazard:
            found.append(f"The hazard curve is of the {self._measure}. Earthquakes come as a Poisson process.")
        if structure := self.states.responses.variation.at_the_means:
            analysed = self.states.responses.idealisation.collapse_limits.applied_to(structure)
            found += frame_assumptions(analysed, dynamic=True)
        inputs = self.states.responses.variation.inputs
        if inputs.names:
            found += inputs.assumptions
        return found + motion_assumptions(given)
