"""What a report says was studied: its title, and the lines under it."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from methods.plain_names import study_name
from runner.config.descriptions import ORDER, Row
from runner.config.flatten import flatten

MOST_FILES = 3  # that a title names


def title_of(method: str, provenance: Mapping[str, Any]) -> str:
    """What the method finds, and of what: the user's own files, or else the chosen model."""
    model = provenance["choices"].get("model", "none")
    subject = _own_files(provenance, "model")
    if not subject and model != "none":
        subject = model.replace("_", " ")
    subject = subject or _own_files(provenance, "uncertainty")
    return ": ".join(filter(None, (study_name(method), subject)))


def _own_files(provenance: Mapping[str, Any], group: str) -> str:
    """The names of the input files that the user gave to a group's keys."""
    read = {PurePath(path).name for path in provenance["inputs"]}
    names: list[str] = []
    for key, value in flatten(provenance["config"]).items():
        if key.startswith(f"{group}.") and key in provenance["stated"]:
            values = value if isinstance(value, list) else [value]
            names.extend(PurePath(str(item)).name for item in values)
    files = [name for name in dict.fromkeys(names) if name in read]
    if len(files) > MOST_FILES:
        return f"{files[0]} and {len(files) - 1} more files"
    return ", ".join(files)


def choices_in(inputs: Sequence[Row]) -> list[Row]:
    """The option of each group that had an effect, and what that option is."""
    return [row for row in inputs if row[0] in ORDER and isinstance(row[1], str)]


def changes_in(inputs: Sequence[Row], stated: Sequence[str]) -> list[Row]:
    """The inputs that the user set, in whole or in part."""
    parents = {key.rpartition(".")[0] for key in stated}
    own = {*stated, *parents} - set(ORDER)
    return [row for row in inputs if row[0] in own]
