"""Options that map the user's names to values. Hydra passes `{雪: 1.5}` on as text, since it reads only ASCII names."""

import re
from typing import Annotated, Any

import yaml
from pydantic import BeforeValidator, ConfigDict, TypeAdapter

from models.options import Name, Number

_FACTORS = TypeAdapter(dict[Name, Number], config=ConfigDict(allow_inf_nan=False))


def _from_text(value: Any) -> Any:
    """Every name stays as it is spelt. The option's own type then reads the numbers."""
    if not (isinstance(value, str) and value.lstrip().startswith("{")):
        return value
    try:
        return yaml.load(re.sub("[:：]", ": ", value).replace("，", ","), yaml.BaseLoader)
    except yaml.YAMLError:
        raise ValueError("should be names with their values, as {dead: 1.3, snow: 1.5}") from None


def _factors_or_name(value: Any) -> Any:
    """So that a bad factor is not also reported as a bad name."""
    value = _from_text(value)
    return value if isinstance(value, str | int | float) else _FACTORS.validate_python(value)


OrText = BeforeValidator(_from_text)
Combination = Annotated[dict[Name, Number] | Name, BeforeValidator(_factors_or_name)]
