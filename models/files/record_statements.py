"""What the free text above a record's numbers says of its step, unit and length."""

import math
import re
import unicodedata

from models.errors import InputError
from models.files.stated_units import stated_units

_VALUE = r"((?:\d*[.,]\d+|\d+)(?:e[-+]?\d+)?)"
_LINK = r"(?:\s|[=:,;]|\b(?:of|is|at)\b|为|是)*"
_TIME_UNIT = r"(ms\b|msec|millisec|毫秒|s\b|sec|秒)"
_STEP_WORDS = (
    r"(?:\bdt\b|delta[ _]?t\b|δt|time[ _-]?(?:step|increment)|\bstep(?: size)?|spacing|spaced|intervals?"
    r"|sampling period|步长|间隔|间距|采样周期)"
)
_UNIT_BEFORE = rf"\s*(?:[(\[]\s*(?P<before>{_TIME_UNIT})\w*\s*[)\]])?"
_STEP = rf"(?P<value>{_VALUE})\s*(?P<after>{_TIME_UNIT})"
STEPS = (
    rf"{_STEP_WORDS}{_UNIT_BEFORE}{_LINK}{_STEP}?",
    rf"(?<![\d.,])(?P<before>){_STEP}\w*\.?\s+(?:time )?(?:intervals?|steps?|spacing)\b(?!\s*[=:])",
    rf"(?P<before>)\bevery\s+{_STEP}",
)
RATES = (
    rf"(?:sampl\w*[ _](?:rate|freq\w*)|sampled|\bfs\b|采样频?率)\s*(?:[(\[]hz[)\]])?{_LINK}{_VALUE}",
    rf"(?<![\d.,]){_VALUE}\s*(?:sps\b|(?:samples|points|pts)\s*(?:per|/|a)\s*s)",
)
COUNTS = (
    r"(?<![\d.,])(\d+)\s+(?:data\s+)?(?:points|pts|samples|values)\b(?!\s*(?:across|per|/|a\s|in\s+(?:a|each)|each|on))",
    rf"(?:(?:number|no\.) of (?:data )?(?:points|samples|values)|\bnpts|点数){_LINK}(\d+)",
)
PEAK = re.compile(r"(?i)\b(pga|peak|max)|峰值|最大")
OTHER_QUANTITY = re.compile(r"(?i)\b(velocity|displacement|spectrum)\b|(?<!加)速度|位移|反应谱")


def stated_step(text: str, source: str) -> float | None:
    """In s. None if the text states none."""
    text = _plain(text)
    steps = []
    for match in (match for pattern in STEPS for match in re.finditer(pattern, text)):
        in_milliseconds = (match["after"] or match["before"] or "").startswith(("m", "毫"))
        step = _number(match["value"]) / (1000 if in_milliseconds else 1)
        if step < 1:  # or it is the number of a step, or an interval of years
            steps.append(step)
    rates = [_number(rate) for pattern in RATES for rate in re.findall(pattern, text)]
    steps += [1 / rate for rate in rates if rate > 1]
    if not all(math.isclose(step, steps[0], rel_tol=1e-2) for step in steps):
        listed = " and ".join(f"{step:g} s" for step in dict.fromkeys(steps))
        raise InputError(f"{source}: its header is ambiguous, with time steps of {listed}. Delete the wrong one.")
    return steps[0] if steps else None


def stated_unit(text: str, source: str) -> str | None:
    """The unit of acceleration. None if the text states none. A file of another quantity is refused."""
    stated = [unit for line in text.split("\n") for unit in stated_units(line)]
    own = [unit for unit in stated if unit.announced or not PEAK.search(unit.label)]
    accelerations = [unit for unit in own if unit.kind == "m/s2"]
    names_another = OTHER_QUANTITY.search(text) or any(unit.kind == "m/s" and unit.announced for unit in own)
    if names_another and not accelerations and not re.search(r"(?i)\bacc|加速度", text):
        raise InputError(f"{source}: the header {text[:200]!r} does not describe an acceleration history.")
    factors = {unit.factor for unit in accelerations}
    if len(factors) > 1 or None in factors:
        quotes = " and ".join(map(repr, dict.fromkeys(unit.quote for unit in accelerations)))
        raise InputError(f"{source}: the unit in {quotes} is ambiguous. State one plain unit, as in `units: cm/s2`.")
    return accelerations[0].unit if accelerations else None


def stated_counts(text: str) -> list[int]:
    """The numbers of points that the text speaks of."""
    return [int(count) for pattern in COUNTS for count in re.findall(pattern, _plain(text)) if len(count) < 10]


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:20_000]).casefold()


def _number(text: str) -> float:
    return float(text.replace(",", "."))
