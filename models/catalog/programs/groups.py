"""One group for each member, from a file's groups, which may overlap."""

from collections.abc import Mapping

from models.catalog.programs.source import Bar, Source


def assign_groups(source: Source, groups: Mapping[str, list[Bar]]) -> None:
    """A member that is in several goes to the smallest, which says most about it."""
    in_several = set()
    for name in sorted(groups, key=lambda name: (len(groups[name]), name)):
        for bar in groups[name]:
            bar.group = bar.group or name
            if bar.group != name:
                in_several.add(bar)
    if in_several:
        source.notes["Members that are in several groups are only in the smallest here"] = len(in_several)
