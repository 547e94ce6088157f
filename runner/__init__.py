"""Compose, validate, run and record an experiment. It knows no method and no model by name."""

import sys
from importlib.machinery import ModuleSpec


class _OldPaths:
    """Asks `models.moved` for a module of this package that is not found.

    It cannot be imported sooner: until `__main__` has run, a user's own `models.py` would hide ours.
    """

    @staticmethod
    def find_spec(name: str, *_: object) -> ModuleSpec | None:
        if not name.startswith("runner."):
            return None
        from models.moved import OldPaths

        return OldPaths.find_spec(name)


sys.meta_path.append(_OldPaths)
