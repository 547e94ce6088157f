"""Problems of Bayesian updating, with their answers by closed forms or by quadrature."""

import functools
import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import integrate, stats
from scipy.special import ndtr

from methods.plugin import Study
from methods.update import Update
from models.catalog.formula import Formula
from models.uncertainty.variables.inputs import Variables
from tests.examples import CONF
from tests.problems import many, normal


@dataclass(frozen=True)
class Reference:
    expression: str | dict
    variables: dict
    options: dict
    truth: dict  # by metric
    constants: dict = field(default_factory=dict)

    def result(self, seed=0, **more):
        model = Formula(expression=self.expression, constants=self.constants)
        return Update(**self.options | more).run(Study(model, Variables(variables=self.variables), seed, None))

    def misses(self, metrics, wider=1.0):
        """The metrics whose interval, made `wider` about the estimate, does not hold the truth."""
        missed = []
        for name, truth in self.truth.items():
            low, high = (metrics[name] + wider * (metrics[f"{name}_{end}"] - metrics[name]) for end in ("low", "high"))
            if not low <= truth <= high:
                missed.append(name)
        return missed


def conjugate(value, std, margin, count=1):
    """The scaled sum of `count` standard normals is measured, and resists a standard normal load with this margin.

    Gelman and others, Bayesian Data Analysis, section 2.5.
    """
    total = f"({' + '.join(many(count, 0))}) / sqrt({count})"
    mean, variance = value / (1 + std**2), std**2 / (1 + std**2)
    truth = {
        "mean_x1": mean / math.sqrt(count),
        "std_x1": math.sqrt(1 - (1 - variance) / count),
        "evidence": math.sqrt(variance) * math.exp(-(value**2) / (1 + std**2) / 2),
        "pf_prior": ndtr(-margin / math.sqrt(2)),
        "pf": ndtr(-(margin + mean) / math.sqrt(1 + variance)),
    }
    measured = {"measurements": {"y": {"value": value, "std": std}}}
    return Reference(
        {"y": total, "g": f"{margin} + {total} - s"}, many(count, normal()) | {"s": normal()}, measured, truth
    )


def proof_load(load):
    """A normal resistance that has carried `load` is a truncated normal one."""
    resistance = stats.truncnorm((load - 300) / 30, np.inf, 300, 30)
    pf, _ = integrate.quad(lambda r: resistance.pdf(r) * ndtr((180 - r) / 20), load, 600, epsabs=0)
    truth = {
        "mean_R": resistance.mean(),
        "std_R": resistance.std(),
        "evidence": ndtr((300 - load) / 30),
        "pf_prior": ndtr(-120 / math.hypot(30, 20)),
        "pf": pf,
    }
    variables = {"R": normal(300, 30), "S": normal(180, 20)}
    return Reference("R - S", variables, {"survived": ["g>0"], "during": {"S": load}}, truth)


def weak_mode():
    """The posterior has a mode at x = -2 with a probability of 4e-6, which is two thirds of pf."""

    def weighted(of):
        def density(x):
            return of(x) * math.exp(-(((x * x - 4) / 0.2) ** 2 + ((x - 2) / 0.8) ** 2 + x * x) / 2)

        return sum(integrate.quad(density, mode - 1, mode + 1, epsabs=0)[0] for mode in (-2, 2))

    measured = {"square": {"value": 4, "std": 0.2}, "x": {"value": 2, "std": 0.8}}
    truth = {"pf": weighted(lambda x: ndtr(-3 - x)) / weighted(lambda x: 1)}
    return Reference(
        {"square": "x^2", "g": "3 + x - s"}, {"x": normal(), "s": normal()}, {"measurements": measured}, truth
    )


@functools.cache
def shear_frame_by_quadrature():
    """Its moments, its evidence and P(x1 < 1), from NumPy's eigenvalues on a grid."""
    first, second = np.meshgrid(*[np.linspace(-5, 3, 301)] * 2)
    x1, x2 = np.exp(0.51024 + 0.49787 * first), np.exp(0.16958 + 0.62667 * second)
    roots = np.sqrt([16531, 16131])
    stiffness = 29.7e6 * np.moveaxis([[x1 + x2, -x2], [-x2, x2]], (0, 1), (2, 3))
    ratios = np.linalg.eigvalsh(stiffness / np.outer(roots, roots)) / (2 * np.pi * np.array([3.13, 9.83])) ** 2
    weights = np.exp(-(np.square(16 * (ratios - 1)).sum(axis=2) + first**2 + second**2) / 2)
    truth = {"evidence": weights.sum() * (8 / 300) ** 2 / (2 * np.pi)}
    for name, x in (("x1", x1), ("x2", x2)):
        truth[f"mean_{name}"] = np.average(x, weights=weights)
        truth[f"std_{name}"] = math.sqrt(np.average((x - truth[f"mean_{name}"]) ** 2, weights=weights))
    return truth, np.average(x1 < 1, weights=weights)


def shear_frame():
    """As the built-in experiment has it."""
    from omegaconf import OmegaConf

    own = OmegaConf.to_container(OmegaConf.load(CONF / "experiment/update_frame.yaml"))
    truth, _ = shear_frame_by_quadrature()
    return Reference(
        own["model"]["expression"], own["uncertainty"]["variables"], own["method"], truth, own["model"]["constants"]
    )


REFERENCES = {
    "conjugate": lambda: conjugate(1.0, 0.3, 2.0),
    "small pf": lambda: conjugate(1.0, 0.3, 5.0),
    "bad news": lambda: conjugate(-2.0, 0.2, 5.0),
    "precise gauge": lambda: conjugate(0.5, 0.002, 3.0, count=2),
    "30 variables": lambda: conjugate(1.0, 0.3, 3.0, count=29),
    "proof load": lambda: proof_load(270),
    "weak mode": weak_mode,
    "shear frame": shear_frame,
}


def space_truss_by_hand():
    """The answers of the experiment update_truss, by the linear stiffness method on its tables, and quadrature."""
    nodes, members, loads = (
        pd.read_csv(CONF / f"data/space_truss/{name}.csv") for name in ("nodes", "members", "loads")
    )
    first = {name: 3 * index for index, name in enumerate(nodes["node"])}
    places = nodes[["x", "y", "z"]].to_numpy().ravel()
    stiffness = np.zeros((len(places), len(places)))  # for a modulus of 1 Pa
    for start, end, section in members[["start", "end", "section"]].to_numpy():
        diameter, wall = (float(size) / 1000 for size in section.removeprefix("CHS").split("x"))
        own = np.r_[first[start] : first[start] + 3, first[end] : first[end] + 3]
        along = places[own[3:]] - places[own[:3]]
        stretch = np.r_[-along, along]
        stiffness[np.ix_(own, own)] += (
            math.pi * wall * (diameter - wall) * np.outer(stretch, stretch) / np.linalg.norm(along) ** 3
        )
    held = nodes["support"].fillna("").replace("pinned", "x y z")
    free = np.array([axis not in support for support in held for axis in "xyz"])
    sags = {}
    for case, rows in loads.groupby("case"):
        forces, moved = np.zeros((2, len(places)))
        np.add.at(forces, rows["node"].map(first) + 2, 1000 * rows["fz (kN)"])
        moved[free] = np.linalg.solve(stiffness[np.ix_(free, free)], forces[free])
        sags[case] = -moved[first["B22"] + 2]
    spread, z = math.sqrt(math.log1p(0.12**2)), np.linspace(-7, 7, 4001)
    modulus = 190e9 * np.exp(spread * z - spread**2 / 2)
    before = stats.norm.pdf(z)
    after = before * np.exp(-(((0.8 * sags["snow"] / modulus - 0.0055) / 0.0002) ** 2) / 2)
    scale = 0.3 * math.sqrt(6) / math.pi
    failing = stats.gumbel_r(1 - np.euler_gamma * scale, scale).sf((0.03 * modulus - sags["dead"]) / sags["snow"])
    mean = np.average(modulus, weights=after)
    return {
        "mean_E": mean,
        "std_E": math.sqrt(np.average((modulus - mean) ** 2, weights=after)),
        "evidence": after.sum() / before.sum(),
        "pf_prior": np.average(failing, weights=before),
        "pf": np.average(failing, weights=after),
    }
