"""A method that is several methods under one name, such as `ee` on members and `ee` on variables."""

from dataclasses import Field, fields
from typing import Any, ClassVar, Protocol

from methods.plugin import Result, Study


class Variant(Protocol):
    """A frozen dataclass whose fields are the method's options that it uses, under the same names."""

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]
    task: ClassVar[str]  # what it does, to end the sentence "here method=ee ..."

    def run(self, study: Study) -> Result: ...


def run_variant(variant: type[Variant], method: Any, study: Study) -> Result:
    """Give the variant its options from `method`, which has checked them. The rest have no effect on this run."""
    own = {option.name: getattr(method, option.name) for option in fields(variant)}
    others = [f"method.{option.name}" for option in fields(method) if option.name not in own]
    study.unused(others, f"here method={method.name} {variant.task}")
    return variant(**own).run(study)
