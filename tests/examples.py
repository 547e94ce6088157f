"""Small structures and files that several tests use."""

import contextlib
import csv
import functools
import io
import math
from pathlib import Path

import numpy as np
from hydra import compose, initialize_config_module
from hydra.utils import instantiate
from openpyxl import Workbook

from models.structure import FIXED, GeneralSection, Material, Member, Node, Structure, Tube

CONF = Path(__file__).parents[1] / "conf"
STEEL = Material(206e9, 0.3, 235e6, 0.02)
TUBE = Tube(0.1, 0.005)
TINY_DOME = ("model=dome_light", "model.rings=2", "model.span=16", "model.rise=8", "solver.time_step=0.02")


@functools.cache
def configured(group, option, *overrides):
    """Options are frozen, so the tests can share them."""
    with initialize_config_module("conf", version_base="1.3"):
        return instantiate(compose("config", [f"{group}={option}", *overrides])[group], _convert_="all")


def dome(name, *overrides):
    """Or any other built-in structure."""
    with contextlib.chdir(CONF / "model"):  # from where its tables are named
        return configured("model", name, *overrides).structure()


def loaded(fx=0.0, fy=0.0, fz=0.0):
    return (fx, fy, fz, 0.0, 0.0, 0.0)


def column(load, length=6.0, segments=8, material=STEEL, **more):
    """Pinned at both ends, along z."""
    base = Node("base", (0, 0, 0), (True, True, True, False, False, True))
    top = Node("top", (0, 0, length), (True, True, False, False, False, False), loaded(fz=-load), 100.0)
    return Structure((base, top), (Member("1", 0, 1, TUBE, material),), span=length, segments=segments, **more)


def cantilever(load=(0.0,) * 6, mass=0.0, length=2.0, section=TUBE, material=STEEL, **more):
    """Along x."""
    nodes = (Node("root", (0, 0, 0), FIXED), Node("tip", (length, 0, 0), load=load, mass=mass))
    return Structure(nodes, (Member("1", 0, 1, section, material),), span=length, **more)


def bar(period, material=STEEL, area=1e-4, **more):
    """A truss along x with a mass on its end: an oscillator of one freedom."""
    mass = material.elastic_modulus * area * (period / (2 * math.pi)) ** 2
    nodes = (Node("a", (0, 0, 0), FIXED), Node("b", (1, 0, 0), (False, *FIXED[1:]), mass=mass))
    return Structure(nodes, (Member("1", 0, 1, GeneralSection(area), material, "truss"),), span=1.0, **more)


def burst(points=101, dt=0.02, seed=0):
    """A simulated record in g: enveloped noise."""
    return 0.1 * np.random.default_rng(seed).normal(size=points) * np.sin(np.linspace(0.1, 3, points)), dt


def at2_text(values, dt, size_line="NPTS= {n}, DT= {dt} SEC,", per_line=5):
    rows = ["".join(f"{v:15.7E}" for v in values[i : i + per_line]) for i in range(0, len(values), per_line)]
    head = ["SIMULATED RECORD", "A test, 090", "ACCELERATION TIME SERIES IN UNITS OF G"]
    return "\n".join([*head, size_line.format(n=len(values), dt=dt), *rows]) + "\n"


def write_record(path, seed=0, points=101):
    path.write_text(at2_text(*burst(points, seed=seed)))
    return path


def delimited(rows, delimiter=",", **more):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, **more).writerows(rows)
    return stream.getvalue()


def workbook(*sheets):
    book = Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
