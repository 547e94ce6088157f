"""Table models from tables that a test types."""

import warnings

from models.catalog.tables.export import tables_of
from models.catalog.tables.model import TableModel
from runner.output.run_folder import write_csv


def typed(folder, keys=None, **tables):
    """Each table is a text in which a semicolon ends a row."""
    files = {}
    for name, text in tables.items():
        files[name] = folder / f"{name}.csv"
        files[name].write_text("\n".join(row.strip() for row in text.split(";")) + "\n", encoding="utf-8")
    return TableModel(**files, **(keys or {}))


def said(work):
    """The warnings that `work` gives, as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        work()
    return "\n".join(str(warning.message) for warning in caught)


def exported(structure, folder, model=None):
    """The model of the tables that a run would write."""
    (folder / "model").mkdir(exist_ok=True)
    files = {}
    for name, frame in tables_of(structure, model).items():
        files[name] = folder / "model" / f"{name}.csv"
        write_csv(frame, files[name])
    return TableModel(**files)
