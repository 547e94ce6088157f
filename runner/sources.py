"""What Hydra knows of the running job: its folder, its choices, and the YAML files behind them."""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any, cast

import yaml
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import ListConfig, OmegaConf


@dataclass(frozen=True)
class Sources:
    run_folder: Path
    choices: dict[str, str]
    overrides: tuple[str, ...]
    folders: tuple[Path, ...]  # where YAML files are looked for, in Hydra's order
    primary: str

    @classmethod
    def of_current_job(cls) -> "Sources":
        hydra = HydraConfig.get()
        folders = [
            Path(str(files(source.path.replace("/", "."))))
            if source.schema == "pkg"
            else Path(hydra.runtime.cwd, source.path)
            for source in hydra.runtime.config_sources
            if source.schema in ("pkg", "file") and source.provider != "hydra"
        ]
        choices = {
            group: str(option) for group, option in hydra.runtime.choices.items() if not group.startswith("hydra/")
        }
        return cls(
            Path(hydra.runtime.output_dir),
            choices,
            tuple(cast(list[str], OmegaConf.to_container(cast(ListConfig, hydra.overrides.task)))),
            tuple(folders),
            str(hydra.job.config_name),
        )

    def homes(self) -> dict[str, Path]:
        """For each text in the chosen YAML files, that file's folder. The command line's texts have none."""
        names = [
            self.primary,
            *(f"{group}/{option}" for group, option in sorted(self.choices.items(), key=_experiment_last)),
        ]
        homes = {
            text: path.parent
            for name in names
            for path, content in self._with_bases(name)
            for text in texts_in(content)
        }
        parsed = OverridesParser.create().parse_overrides(list(self.overrides))
        typed = set(texts_in([override.value() for override in parsed]))
        return {text: folder for text, folder in homes.items() if text not in typed}

    def alternatives(self, group: str) -> dict[str, str]:
        """The `_target_` of each option of a group."""
        options = sorted({path.stem for folder in self.folders for path in (folder / group).glob("[!_]*.yaml")})
        return {
            option: content["_target_"]
            for option in options
            for _, content in self._with_bases(f"{group}/{option}")
            if "_target_" in content
        }

    def _with_bases(self, name: str) -> Iterator[tuple[Path, dict[str, Any]]]:
        """A YAML file, after those that its defaults list names."""
        candidates = (folder / f"{name.removesuffix('.yaml')}.yaml" for folder in self.folders)
        if path := next((candidate for candidate in candidates if candidate.is_file()), None):
            content = yaml.safe_load(path.read_bytes()) or {}
            for base in content.pop("defaults", []):
                if isinstance(base, str) and base != "_self_":
                    yield from self._with_bases((Path(name).parent / base.partition("@")[0]).as_posix().lstrip("/"))
            yield path, content


def _experiment_last(choice: tuple[str, str]) -> bool:
    return choice[0] == "experiment"


def texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts_in(item)
