"""MIDAS' load combinations."""

from collections.abc import Hashable

from models.catalog.programs.combinations import Recipe, add_combinations
from models.catalog.programs.midas.blocks import Blocks
from models.catalog.programs.midas.records import records_of
from models.catalog.programs.source import Fault, Place, Source

# How a term names a combination of each kind. Those of different kinds may have one name.
PREFIXES = {"GEN": "CB", "STEEL": "CBS", "CONC": "CBC", "SRC": "CBR", "STLCOMP": "CBSC", "FDN": "CBF"}
NOT_STATIC = "not static"


def add_load_combinations(blocks: Blocks, source: Source) -> None:
    nowhere = Place("block *STLDCASE", "")
    recipes: dict[Hashable, Recipe] = {("ST", case): Recipe(case, nowhere, "case") for case in source.cases}
    recipes[NOT_STATIC] = Recipe(NOT_STATIC, nowhere, "other", listed=False)
    for head, *lines in records_of(blocks["LOADCOMB"], lambda line: line.word(0).replace(" ", "").startswith("NAME=")):
        name = head.fields[0].partition("=")[2].strip()
        key = PREFIXES.get(head.word(1), head.word(1)), name
        if not name or key in recipes:
            raise Fault(head.place, "the combination has no name, or that of an earlier one")
        rule = head.key(4 if head.is_number(4) else 3, "iTYPE")  # older versions have no bES
        recipe = recipes[key] = Recipe(name, head.place, "other", listed=head.word(2) != "INACTIVE")
        if rule in (0, 1):
            recipe.rule = "envelope" if rule else "sum"
        for line in lines:
            for index in filter(line.word, range(0, len(line.fields), 3)):
                kind = line.word(index)
                term = (kind, line.text(index + 1, "LCNAME")) if kind in ("ST", *PREFIXES.values()) else NOT_STATIC
                recipe.terms.append((term, line.number(index + 2, "FACT")))
    add_combinations(source, recipes)
