"""How the user spelt each value that Hydra or YAML reads as a number, a truth value or null: `1.10`, `1_2`, `no`."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from omegaconf import OmegaConf

Place = tuple[str, ...]
"""The keys and list indices that lead to a value."""

SWEEP_PARAMETERS = ("hydra", "sweeper", "params")
WORD = re.compile(r"[\w.:+~-]+")  # whatever is not read as text is of this form
TOKEN = re.compile(
    r"""(?P<quoted>'(?:\\.|[^'])*'|"(?:\\.|[^"])*")
      | (?P<mark>[][{}(),=])
      | (?P<plain>(?:\$\{[^}]*\}|\\.|[^][{}(),='"])+)""",
    re.DOTALL | re.VERBOSE,
)
KEY_AND_REST = re.compile(r"((?:\\.|[^:])*):(.*)", re.DOTALL)


@dataclass(frozen=True)
class Spelling:
    place: Place  # for a mapping's key, that of the mapping
    is_key: bool
    text: str
    value: bool | int | float | None
    source: str  # for messages
    start: int = 0  # of the text in its override

    def gives(self, value: Any) -> bool:
        """A mapping takes 1, 1.0 and true for the same key."""
        return plain_text(self.value) == plain_text(value) or (self.is_key and self.value == value)


def plain_text(value: Any) -> str:
    """The usual spelling of a value."""
    if value is None:
        return "null"
    return str(value).lower() if isinstance(value, bool) else str(value)


@dataclass
class _Bracket:
    """One that is open, and the index or key of the item that is being read in it."""

    mark: str
    item: str | None = None


def in_override(override: str) -> Iterator[Spelling]:
    """Of `key=value` in Hydra's grammar. The values of a sweep all have the same place."""
    key, equals, _ = override.partition("=")
    brackets: list[_Bracket] = []

    def spelt(text: str, start: int, is_key: bool) -> list[Spelling]:
        word = text.strip()
        value = _as_hydra_reads(word)
        place = (*key.lstrip("+~").split("."), *(bracket.item for bracket in brackets if bracket.item is not None))
        found = Spelling(place, is_key, word, value, "the command line", start + text.index(word))
        return [] if isinstance(value, str) else [found]

    for token in TOKEN.finditer(override, len(key + equals)):
        text, start = token[0], token.start()
        inner = brackets[-1] if brackets else _Bracket("")
        if token["plain"]:
            if inner.mark == "{" and inner.item is None and (pair := KEY_AND_REST.fullmatch(text)):
                yield from spelt(pair[1], start, is_key=True)
                inner.item = plain_text(_as_hydra_reads(pair[1].strip()))
                text, start = pair[2], start + pair.start(2)
            yield from spelt(text, start, is_key=False)
        elif text in ("[", "{", "("):
            brackets.append(_Bracket(text, "0" if text == "[" else None))
        elif text in ("]", "}", ")"):
            del brackets[-1:]
        elif text == ",":
            inner.item = str(int(inner.item or 0) + 1) if inner.mark == "[" else None


def rewritten(override: str, texts: Mapping[Spelling, str]) -> str:
    """The override with other texts for some of its spellings."""
    for spelling in sorted(texts, key=lambda spelling: -spelling.start):
        end = spelling.start + len(spelling.text)
        override = override[: spelling.start] + texts[spelling] + override[end:]
    return override


def in_files(paths: Iterable[Path]) -> Iterator[Spelling]:
    """Of YAML files. A place begins at the top of its file, whichever package that belongs to."""
    for path in paths:
        yield from _in_node(yaml.compose(path.read_bytes(), yaml.SafeLoader), (), path)


def _in_node(node: Any, place: Place, path: Path, is_key: bool = False) -> Iterator[Spelling]:
    if isinstance(node, yaml.SequenceNode):
        for index, item in enumerate(node.value):
            yield from _in_node(item, (*place, str(index)), path)
    elif isinstance(node, yaml.MappingNode):
        yaml.constructor.SafeConstructor().flatten_mapping(node)
        for key, item in node.value:
            yield from _in_node(key, place, path, is_key=True)
            yield from _in_node(item, (*place, plain_text(_as_yaml_reads(key))), path)
    elif isinstance(node, yaml.ScalarNode):
        source = f"{path}, line {node.start_mark.line + 1}"
        if place[:-1] == SWEEP_PARAMETERS:
            yield from (replace(spelling, source=source) for spelling in in_override(f"{place[-1]}={node.value}"))
        elif not isinstance(value := _as_yaml_reads(node), str):
            yield Spelling(place, is_key, node.value, value, source)


def _as_hydra_reads(word: str) -> Any:
    try:
        return OverridesParser.create().parse_override(f"key={word}").value() if WORD.fullmatch(word) else word
    except HydraException:
        return word


def _as_yaml_reads(node: yaml.ScalarNode) -> Any:
    """By OmegaConf's rules, which have more numbers than PyYAML's."""
    if node.style or not WORD.fullmatch(node.value):
        return node.value
    (value,) = OmegaConf.create(f"[{node.value} ]")
    return value
