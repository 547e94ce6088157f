"""Libraries that are installed only on request."""

import importlib.util

from models.errors import InputError

DISTRIBUTION = "structural-reliability-runner"


def require_extra(module: str, extra: str, feature: str) -> None:
    if importlib.util.find_spec(module) is None:
        raise InputError(
            f"{feature} needs the extra {extra}. Install it with: pip install '{DISTRIBUTION}[{extra}]' "
            f"(in a clone: pip install '.[{extra}]')"
        )
