"""Reference problems of the otbenchmark and RPRepo sets. Their probabilities are closed forms or quadratures."""

import json
from dataclasses import dataclass


def normal(mean=0, std=1):
    return {"distribution": "normal", "mean": mean, "std": std}


def lognormal(mean, std):
    return {"distribution": "lognormal", "mean": mean, "std": std}


def many(count, variable):
    return {f"x{i}": variable for i in range(1, count + 1)}


def flow(value):
    """As it is typed on the command line."""
    return json.dumps(value).replace('"', "")


def on_formula(expression, variables):
    return "model=formula", f"model.expression={expression}", *on_variables(variables)


def on_variables(variables):
    return "uncertainty=variables", f"uncertainty.variables={flow(variables)}"


@dataclass(frozen=True)
class Problem:
    expression: str
    variables: dict
    pf: float

    @property
    def arguments(self):
        return on_formula(self.expression, self.variables)


BOWL = "3 + 0.1*(x1 - x2)^2"
PROBLEMS = {
    "linear": Problem("R - S", {"R": normal(4), "S": normal(2)}, 7.86496e-2),
    "bar": Problem("R - F / (100*pi)", {"R": lognormal(300, 30), "F": normal(75000, 5000)}, 2.91982e-2),
    "parabola": Problem("2.5 - (x1 + x2)/sqrt(2) + 0.1*(x1 - x2)^2", many(2, normal()), 4.207306e-3),
    "exponentials": Problem(
        " + ".join(many(20, 0)) + " - 8.951", many(20, {"distribution": "exponential", "mean": 1}), 9.90603e-4
    ),
    "rare": Problem(f"5*sqrt(10) - ({' + '.join(many(10, 0))})", many(10, normal()), 2.86652e-7),
    "four branches": Problem(
        f"min({BOWL} + (x1 + x2)/sqrt(2), {BOWL} - (x1 + x2)/sqrt(2), 7/sqrt(2) + x1 - x2, 7/sqrt(2) - x1 + x2)",
        many(2, normal()),
        2.222795e-3,
    ),
}
ISHIGAMI = on_formula(
    "sin(x1) + 7*sin(x2)^2 + 0.1*x3^4*sin(x1)",
    many(3, {"distribution": "uniform", "lower": -3.14159265, "upper": 3.14159265}),
)
DIRECTION = {"a": {"distribution": "uniform", "lower": 0, "upper": 360}, "R": normal(120, 6)}


def hanger(folder, bars):
    """A load of 10 kN on one vertical bar, or on that and two at 45 degrees. Each is 1 m high and yields at 23.5 kN.

    Writes the tables, and gives the arguments and the load factor at first yield. The vertical bar of the three takes
    1 / (1 + 2 cos^3 45) of the load (Timoshenko, Strength of Materials, part 1).
    """
    nodes = ["node,x,y,z,support,fz,mass", "hook,0,0,0,x y,-10000,100"]
    members = ["member,start,end,kind,area,elastic_modulus,yield_stress"]
    for name, x in [("middle", 0), ("left", -1), ("right", 1)][:bars]:
        nodes.append(f"{name},{x},0,1,pinned,,")
        members.append(f"{name},hook,{name},truss,1e-4,206e9,235e6")
    (folder / "nodes.csv").write_text("\n".join(nodes))
    (folder / "members.csv").write_text("\n".join(members))
    arguments = "model=tables", "model.nodes=nodes.csv", "model.members=members.csv", "executor.workers=1"
    return arguments, 2.35 * (1 + (bars - 1) * 0.5**1.5)
