"""Columns that would change the structure, and that we do not read. They are refused, not merely left unused."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from models.errors import InputError
from models.files.cells import as_text
from models.files.columns import Column
from models.files.header import find_header
from models.files.sheet import Sheet
from models.files.text import fold
from models.files.units import split_unit

NOTHING = ("", "no", "n", "none", "false", "n/a", "/", "无", "否")
REMARKS = r"\b(notes?|remarks?|comments?|description|colou?r|label|source|ratio|utili[sz]ation)\b|备注|说明"


@dataclass(frozen=True)
class Feature:
    """Something that a column can ask for.

    Attributes:
        pattern: Finds it in a header, which is in lower case with spaces between its words.
        advice: What to do in its place.
        tables: What a row is, in each table in which it matters.
        neutral: The number that asks for nothing.
        by_difference: Whether it matters only where the rows differ.
    """

    pattern: str
    advice: str
    tables: tuple[str, ...] = ("node", "member", "section")
    neutral: float = 0.0
    by_difference: bool = False


MEMBERS = ("member", "section")
FEATURES = (
    Feature(
        r"direction|\bdir\b|\blocal\b|\baxes\b|project|coord\w* ?sys|方向|局部|投影",
        "A load is in global axes, and a line load is on each metre of the member's own length",
        ("load",),
    ),
    Feature(
        r"distance|\bdist\b|^(start|end|length)$|距离|起点|终点",
        "Place a load on its member with at, or with from and to, as shares of its length",
        ("load",),
    ),
    Feature(
        r"factor|\bscale\b|coefficient|系数",
        "Give the factors on the cases in model.combination or model.combinations",
        ("load",),
        neutral=1.0,
    ),
    Feature(
        r"offset|eccentric|\becc\b|rigid (zone|end|arm|length)|insertion|cardinal|偏心|偏移|刚域",
        "Offsets and rigid zones are not modelled: draw each as a short, stiff member",
    ),
    Feature(
        r"releas|hinge|\bpin(ned)?\b|fixity|semi ?rigid|end condition|connection|释放|铰|半刚",
        "Give a member's hinges as release_start and release_end, and a node's support as support",
    ),
    Feature(
        r"\btemp(erature)?\b|thermal|\bdelta ?t\b|δ ?t|温度|温差|升温|降温",
        "Temperature is not modelled: give the forces that it causes as loads",
    ),
    Feature(
        r"(effective|buckling|unbraced) length|\bk ?factor|\bl ?cr\b|^k ?[yz]?$|计算长度",
        "Buckling follows from the joints and supports: put a node and a support wherever the member is braced",
        ("member",),
        neutral=1.0,
    ),
    Feature(
        r"modifier|\bmod\b|reduction|multiplier|(stiffness|area|inertia|mass|load) factor|折减|放大系数|修正系数",
        "Give the changed values themselves, or use remaining, model.area_factors or model.load_factor",
        neutral=1.0,
    ),
    Feature(
        r"settlement|(imposed|prescribed|support|enforced) (displacement|movement)|沉降|支座位移|强制位移",
        "The movement of supports is not modelled",
    ),
    Feature(
        r"(tension|compression) only|only (tension|compression)|\bgap\b|只受|仅受|单拉|单压",
        "A member that takes only tension has the kind tie. Gaps and compression alone are not modelled",
    ),
    Feature(
        r"diaphragm|rigid (floor|link|body)|master|slave|constraint|刚性楼|刚性隔板|主节点|从节点",
        "Name each node's rigid floor in the nodes' column diaphragm. Draw any other link as a short, stiff member",
    ),
    Feature(
        r"\bcase\b|loadcase|load pattern|combination|工况|荷载组合",
        "Name each load's case in the column case, and give the factors in model.combination or model.combinations",
        by_difference=True,
    ),
    Feature(
        r"spring|stiffness|\bk ?r ?[xyz]\b|damper|dashpot|弹簧|刚度|阻尼器",
        "Elastic supports are kx, ky, kz and spring1_x to spring3_force, among the nodes. No others are modelled",
    ),
    Feature(
        r"support|restrain|\bfix(ed)?\b|boundary|^[urt] ?[xyz]$|支座|约束",
        "Give the supports in the nodes' column support, as pinned, fixed or the freedoms that are held",
        ("node",),
    ),
    Feature(
        r"\broll\b|\bbeta\b|\bgamma\b|rotation|orientation|\bangle\b|local ax|vec ?xz|\b(k|ref\w*) node|转角|方向角",
        "Give a member's roll in degrees as angle. A node has no axes of its own",
        ("node", "member"),
    ),
    Feature(
        r"pre ?(stress|tension|load|strain)|initial (force|strain|stress|tension)|lack of fit|预应力|预张力|预拉|初应",
        "Give a member's initial force as prestress",
    ),
    Feature(
        r"camber|imperfection|crooked|out of (plumb|straight)|\b(bow|lean)\b|起拱|缺陷",
        "Use model.bow, model.lean_x, model.lean_y or model.imperfection",
    ),
    Feature(r"taper|haunch|变截面|加腋", "A member has one section: cut it into several members", MEMBERS),
    Feature(r"corrosion|\bloss\b|锈蚀", "Give the share of the section that is left as remaining", MEMBERS),
    Feature(r"self ?weight|density|unit weight|自重|密度|容重", "Use model.self_weight and model.density", ("member",)),
    Feature(
        r"\bmass\b|质量",
        "Give a node's as mass, mass_x to mass_z or mass_rz, and a member's added mass per metre as line_mass",
        ("node", "member"),
    ),
    Feature(
        r"\bloads?\b|\budl\b|pressure|\b(snow|wind|live|dead)\b|^[wqp] ?[xyz\d]?$|^[wq][xyz] |荷载|恒载|活载",
        "Give loads as fx to mz on nodes, and as wx, wy and wz on members, in global axes",
        ("node", "member"),
    ),
    Feature(r"\b(force|moment|weight)\b|^[fm] ?[xyz]?\d?$|^f[xyz] |重量", "Give a node's loads as fx to mz", ("node",)),
)


def refuse_columns(sheet: Sheet, columns: Sequence[Column], data_rows: Collection[int]) -> None:
    """Refuse each header that names none of `columns` but one of the `FEATURES`, unless its cells ask for nothing."""
    index, found = find_header(sheet, columns)
    taken = {placed.position for placed in found}
    rows = [cells for number, cells in sheet.rows if number in data_rows]
    kinds = {"load", "node"} if columns[0].name == "case" else {columns[0].name}
    faults = {}
    for position, header in _headers(sheet, index):
        feature = None if position in taken else _feature(header, kinds)
        if feature and _asks(feature, {as_text(cells[position]) for cells in rows if position < len(cells)}):
            faults[position] = f"the column {header!r} would change the structure, but is not read. {feature.advice}."
    if faults:
        place = f"{sheet.name}, row {sheet.rows[index][0]}"
        raise InputError(f"{place}: {' Also '.join(faults.values())} To go on without a column, delete it.")


def _headers(sheet: Sheet, index: int) -> list[tuple[int, str]]:
    """Each text with its position, in the header's row and in the row above it, unless that is a title."""
    rows = [cells[:500] for _, cells in sheet.rows[max(index - 1, 0) : index + 1]]
    wide = [cells for cells in rows if sum(cell != "" for cell in cells) > 1]
    return [(position, as_text(cell)) for cells in wide for position, cell in enumerate(cells) if cell != ""]


def _feature(header: str, kinds: set[str]) -> Feature | None:
    name = unicodedata.normalize("NFKC", split_unit(header[:80], {})[0])
    words = re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)).casefold().strip()
    if re.search(REMARKS, words):
        return None
    return next((one for one in FEATURES if kinds.intersection(one.tables) and re.search(one.pattern, words)), None)


def _asks(feature: Feature, cells: set[str]) -> bool:
    filled = {cell for cell in cells if fold(cell) not in NOTHING}
    if feature.by_difference:
        return len(filled) > 1
    return any(not _is_number(cell, feature.neutral) for cell in filled)


def _is_number(cell: str, number: float) -> bool:
    try:
        return float(cell.replace(",", ".")) == number
    except ValueError:
        return False
