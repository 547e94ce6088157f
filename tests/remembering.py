"""Work that a user's run does once, but the tests' hundreds of runs in one process would do over and over.

Each shortcut gives what the library itself would. The runs of `shell` and `start` take none of them.
"""

import copy
import functools
import sqlite3
from importlib import metadata

import jinja2
import yaml
from hydra._internal.hydra import Hydra
from hydra.core.override_parser import overrides_parser
from omegaconf import _utils as omegaconf_internals
from omegaconf import base as omegaconf_base

from methods.pdem import margin


def remember_yaml(patch):
    """Parse each text once. The key is the text, so a file that a test edits is parsed again."""
    patch.setattr(omegaconf_internals, "get_yaml_loader", functools.cache(omegaconf_internals.get_yaml_loader))
    patch.setattr(yaml, "load", _once_for_each_text(yaml.load, copy.deepcopy))
    patch.setattr(yaml, "compose", _once_for_each_text(yaml.compose, lambda nodes: nodes))


def _once_for_each_text(parse, handed_out):
    parsed = {}

    def remembered(stream, Loader=yaml.Loader):
        text = stream
        if hasattr(stream, "read"):
            text = stream.read()
            stream.seek(0)  # the parser reads the stream itself, so that its errors name the file
        if (text, Loader) not in parsed:
            parsed[text, Loader] = parse(stream, Loader)
        return handed_out(parsed[text, Loader])

    return remembered


def remember_grammars(patch):
    """Parse each override and each interpolation once. An interpolation's value is still worked out every time."""
    parse_rule = overrides_parser.OverridesParser.parse_rule
    parsed = {}

    def remembered(parser, s, rule_name):
        if (s, rule_name) not in parsed:
            parsed[s, rule_name] = parse_rule(parser, s, rule_name)
        return copy.deepcopy(parsed[s, rule_name])

    patch.setattr(overrides_parser.OverridesParser, "parse_rule", remembered)
    patch.setattr(overrides_parser, "create_functions", functools.cache(overrides_parser.create_functions))
    patch.setattr(omegaconf_base, "parse", functools.cache(omegaconf_base.parse))


def remember_versions(patch):
    """Read each library's version once."""
    patch.setattr(metadata, "version", functools.cache(metadata.version))


def remember_points(patch):
    """Weigh each set of PDEM's points once."""
    weighed = functools.cache(margin.voronoi_points)
    patch.setattr(margin, "voronoi_points", lambda *given: copy.deepcopy(weighed(*given)))


def remember_mlflow_tables(patch):
    """MLflow makes a new store's tables by dozens of migrations. Later stores get a copy of the first one's."""
    from mlflow.store.db import utils

    initialise = utils._initialize_tables
    empty_store = sqlite3.connect(":memory:", check_same_thread=False)

    def remembered(engine):
        is_first = not empty_store.execute("select name from sqlite_master").fetchone()
        if is_first:
            initialise(engine)
        with engine.connect() as connection:
            new_store = connection.connection.driver_connection
            if is_first:
                new_store.backup(empty_store)
            else:
                empty_store.backup(new_store)

    patch.setattr(utils, "_initialize_tables", remembered)


def remember_templates(patch):
    """Compile the report's template once."""
    compile_template = jinja2.Environment.compile
    compiled = {}

    def remembered(environment, source, name=None, filename=None, *options, **more):
        if filename is None or options or more:
            return compile_template(environment, source, name, filename, *options, **more)
        if (filename, source) not in compiled:
            compiled[filename, source] = compile_template(environment, source, name, filename)
        return compiled[filename, source]

    patch.setattr(jinja2.Environment, "compile", remembered)


def compose_once(patch):
    """Hydra composes a config twice, first to see whether it sets `hydra.mode`. Of ours, only an experiment does."""
    get_mode = Hydra.get_mode

    def mode(hydra, config_name, overrides):
        may_set_it = any(override.lstrip("+").startswith(("experiment", "hydra.mode")) for override in overrides)
        if may_set_it or config_name != "config":
            return get_mode(hydra, config_name, overrides)
        return None

    patch.setattr(Hydra, "get_mode", mode)
