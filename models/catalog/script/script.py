"""A script's options, and what can be checked of it without running it."""

import ast
from collections.abc import Collection
from functools import cached_property
from typing import Annotated, Any

from models.catalog.script.bundle import Bundle
from models.catalog.script.gathering import gathered, syntax_tree
from models.errors import InputError, suggestion
from models.evaluation import MOTION
from models.files.locating import InputFile
from models.options import Name, OneOrMore, options


@options
class Script:
    """`files` are those that it reads, beyond the modules that it imports and the files that it names outright."""

    path: InputFile
    constants: dict[Name, Any] | None = None
    files: Annotated[tuple[InputFile, ...], OneOrMore] = ()

    @cached_property
    def _files(self) -> dict[str, bytes]:
        return gathered(self.path, self.files)

    def portable(self) -> Bundle:
        """What goes to the workers, and into the cache's key."""
        return Bundle(self.path.name, self._files, self.constants or {}, str(self.path.resolve().parent))

    def evaluate(self, **inputs: Any) -> Any:
        return self.portable().evaluate(**inputs)

    def check_names(self, inputs: Collection[str]) -> None:
        """That `evaluate` is there, and that its arguments fit."""
        tree = syntax_tree(self._files[self.path.name], self.path)
        defined = [node for node in tree.body if isinstance(node, ast.FunctionDef) and node.name == "evaluate"]
        if not defined:
            mentions = (getattr(node, key, None) for node in ast.walk(tree) for key in ("id", "name", "asname"))
            if {"evaluate", "*"} & set(mentions):
                return
            raise InputError(f"{self.path} has no function evaluate. Put its analysis in `def evaluate(**inputs):`.")
        function, given = defined[-1], [*inputs, *(self.constants or {})]
        arguments, where = function.args, f"{self.path}, line {function.lineno}: evaluate"
        if function.decorator_list:
            return
        names = [argument.arg for argument in (*arguments.args, *arguments.kwonlyargs)]
        needed = names[: len(arguments.args) - len(arguments.defaults)]
        needed += [a.arg for a, default in zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True) if not default]
        for name in (name for name in needed if name not in given):
            source = (
                "uncertainty=records or ground_motion" if name == MOTION else "uncertainty.variables or model.constants"
            )
            raise InputError(f"{where} needs {name}. Give it with {source}.{suggestion(name, given)}")
        for name in (name for name in given if name not in names and not arguments.kwarg):
            raise InputError(f"{where} has no argument {name}.{suggestion(name, names)}")
