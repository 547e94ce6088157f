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
    if isinstance(value, bool):
        return str(value).lower()
    return str(value)


@dataclass
class _Bracket:
    """One that is open, and the index or key of the item that is being read in it."""

    mark: str
    item: str | None = None

    @classmethod
    def opened_by(cls, mark: str) -> "_Bracket":
        if mark == "[":
            return cls(mark, "0")
        return cls(mark)

    @property
    def awaits_key(self) -> bool:
        return self.mark == "{" and self.item is None

    def next_item(self) -> None:
        if self.mark == "[":
            self.item = str(int(self.item or 0) + 1)
        else:
            self.item = None


def in_override(override: str) -> Iterator[Spelling]:
    """The spellings in a `key=value` of Hydra's grammar. The values of a sweep all have the same place."""
    key, equals, _ = override.partition("=")
    brackets = [_Bracket("")]  # the first stands for the outside of all brackets, and is never closed

    def spelt(text: str, start: int, is_key: bool) -> Iterator[Spelling]:
        word = text.strip()
        value = _as_hydra_reads(word)
        if not isinstance(value, str):
            items = [bracket.item for bracket in brackets if bracket.item is not None]
            place = (*key.lstrip("+~").split("."), *items)
            yield Spelling(place, is_key, word, value, "the command line", start + text.index(word))

    for token in TOKEN.finditer(override, len(key + equals)):
        text = token[0]
        inner = brackets[-1]
        if token["plain"]:
            pair = KEY_AND_REST.fullmatch(text)
            if pair and inner.awaits_key:
                yield from spelt(pair[1], token.start(), is_key=True)
                inner.item = plain_text(_as_hydra_reads(pair[1].strip()))
                yield from spelt(pair[2], token.start() + pair.start(2), is_key=False)
            else:
                yield from spelt(text, token.start(), is_key=False)
        elif text in ("[", "{", "("):
            brackets.append(_Bracket.opened_by(text))
        elif text in ("]", "}", ")") and len(brackets) > 1:
            brackets.pop()
        elif text == ",":
            inner.next_item()


def rewritten(override: str, texts: Mapping[Spelling, str]) -> str:
    """The override with other texts for some of its spellings."""
    for spelling in sorted(texts, key=lambda spelling: -spelling.start):
        end = spelling.start + len(spelling.text)
        override = override[: spelling.start] + texts[spelling] + override[end:]
    return override


def in_files(paths: Iterable[Path]) -> Iterator[Spelling]:
    """The spellings in YAML files. A place begins at the top of its file, whichever package that belongs to."""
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
            for spelling in in_override(f"{place[-1]}={node.value}"):
                yield replace(spelling, source=source)
            return
        value = _as_yaml_reads(node)
        if not isinstance(value, str):
            yield Spelling(place, is_key, node.value, value, source)


def _as_hydra_reads(word: str) -> Any:
    if not WORD.fullmatch(word):
        return word
    try:
        return OverridesParser.create().parse_override(f"key={word}").value()
    except HydraException:
        return word


def _as_yaml_reads(node: yaml.ScalarNode) -> Any:
    """By OmegaConf's rules, which have more numbers than PyYAML's."""
    if node.style or not WORD.fullmatch(node.value):
        return node.value
    (value,) = OmegaConf.create(f"[{node.value} ]")
    return value
