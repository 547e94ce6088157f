"""The columns of a structure's tables."""

from itertools import chain
from typing import get_args

from models.files.columns import Column, optional
from models.files.units import LENGTH
from models.structure import Geometry, ImperfectionShape, YieldRule

FORCE = {"N": 1.0, "kN": 1e3, "MN": 1e6}
MOMENT = {"Nm": 1.0, "kNm": 1e3, "Nmm": 1e-3}
STRESS = {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "N/m2": 1.0, "N/mm2": 1e6}
STIFFNESS = {"N/m": 1.0, "kN/m": 1e3, "N/mm": 1e3, "kN/mm": 1e6}
AREA = {f"{unit}2": LENGTH[unit] ** 2 for unit in ("m", "cm", "mm", "in")}
INERTIA = {f"{unit}4": LENGTH[unit] ** 4 for unit in ("m", "cm", "mm", "in")}
SHARE = {"share": 1.0, "%": 0.01}
YES_OR_NO = {"true": ("yes", "y", "1", "1.0", "是"), "false": ("no", "n", "0", "0.0", "否")}
KINDS = {"beam": ("frame", "梁"), "truss": ("bar", "杆", "桁架"), "cable": ("索", "拉索")}

LOADS = ("fx", "fy", "fz", "mx", "my", "mz")
FREEDOMS = ("x", "y", "z", "rx", "ry", "rz")
SPRINGS = (1, 2, 3)
SPRING_PARTS = ("x", "y", "z", "stiffness", "force")
PROPERTIES = ("area", "inertia_y", "inertia_z", "torsion_constant")


def _choice(name: str, *values: str) -> Column:
    return optional(name, kind="text", choices=dict.fromkeys(values, ()))


def _spring(number: int) -> list[Column]:
    units = {"stiffness": STIFFNESS, "force": FORCE}
    return [optional(f"spring{number}_{part}", units=units.get(part, {})) for part in SPRING_PARTS]


_NODE_ALIASES = ("joint", "id", "name", "node id", "节点", "节点号", "节点编号", "编号")
_FORCES = tuple(optional(name, units=FORCE) for name in LOADS[:3])
_MOMENTS = tuple(optional(name, units=MOMENT) for name in LOADS[3:])
_MASS = optional("mass", "质量", units={"kg": 1.0, "t": 1e3}, at_least=0)

# These hold for the whole structure, so every row that has one must have the same.
NODE_SETTINGS = (
    optional("span", "跨度", units=LENGTH, above=0),
    optional("damping", "阻尼比", units=SHARE, at_least=0, below=1),
    optional("gravity", kind="text", choices=YES_OR_NO),
    optional("imperfection", "初始缺陷", units=LENGTH, at_least=0),
    _choice("imperfection_shape", *get_args(ImperfectionShape)),
    _choice("geometry", *get_args(Geometry)),
    optional("collapse_ratio", above=0, at_most=1),
    optional("sectors", kind="integer", at_least=1),
    optional("mirror", kind="text", choices=YES_OR_NO),
)
MEMBER_SETTINGS = (
    optional("segments", kind="integer", at_least=1, at_most=20),
    _choice("yield_rule", *get_args(YieldRule)),
)

NODES = (
    Column("node", "text", _NODE_ALIASES, unique=True),
    *(Column(axis, aliases=(f"{axis}坐标",), units=LENGTH) for axis in "xyz"),
    optional("support", "supports", "restraint", "支座", "约束", kind="text"),
    _MASS,
    *_FORCES,
    *_MOMENTS,
    *(optional(f"k{axis}", units=STIFFNESS, at_least=0) for axis in "xyz"),
    *chain.from_iterable(map(_spring, SPRINGS)),
    optional("load_position", "荷载位置", units=LENGTH, at_least=0),
    optional("gauge_position", "测点位置", units=LENGTH, at_least=0),
    *NODE_SETTINGS,
)
LOAD_ROWS = (Column("node", "text", _NODE_ALIASES), *_FORCES, *_MOMENTS, _MASS)

SECTION = (
    optional("diameter", "d", "直径", "外径", units=LENGTH, above=0),
    optional("thickness", "t", "壁厚", units=LENGTH, above=0),
    optional("area", "a", "面积", "截面面积", units=AREA, above=0),
    optional("inertia_y", "iy", units=INERTIA, at_least=0),
    optional("inertia_z", "iz", units=INERTIA, at_least=0),
    optional("torsion_constant", "扭转常数", units=INERTIA, at_least=0),
    optional("elastic_modulus", "e", "弹性模量", units=STRESS, above=0),
    optional("poisson_ratio", "泊松比", at_least=0, below=0.5),
    optional("yield_stress", "fy", "屈服强度", units=STRESS, above=0, gaps=("inf",)),
    optional("hardening", units=SHARE, at_least=0, below=1),
)
MEMBERS = (
    Column("member", "text", ("id", "name", "element", "杆件", "构件", "单元", "杆件编号", "编号"), unique=True),
    Column("start", "text", ("node i", "i", "from", "起点", "起点节点")),
    Column("end", "text", ("node j", "j", "to", "终点", "终点节点")),
    optional("kind", "type", "类型", kind="text", choices=KINDS),
    optional("group", "分组", "组", kind="text"),
    optional("section", "截面", kind="text"),
    *SECTION,
    optional("prestress", "预应力", "预张力", units=FORCE),
    optional("cable", "索号", kind="text"),
    optional("place", "位置", kind="text"),
    *MEMBER_SETTINGS,
)
SECTIONS = (Column("section", "text", ("name", "id", "截面", "编号"), unique=True), *SECTION)
