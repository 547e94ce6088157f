"""Options that installed packages offer, through the entry point group `reliability_runner.configs`."""

from importlib.metadata import entry_points

from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.plugins import Plugins
from hydra.plugins.search_path_plugin import SearchPathPlugin

GROUP = "reliability_runner.configs"


class InstalledConfigs(SearchPathPlugin):
    """Each entry names a package with folders of YAML files, laid out as `conf` is."""

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        for entry in entry_points(group=GROUP):
            search_path.append(entry.name, f"pkg://{entry.module}")


def register() -> None:
    if InstalledConfigs not in Plugins.instance().discover(SearchPathPlugin):
        Plugins.instance().register(InstalledConfigs)
