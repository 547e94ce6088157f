"""One look for every method's figures."""

import functools
import warnings
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from matplotlib import font_manager, rc_context
from matplotlib.figure import Figure
from matplotlib.text import Text

from methods.plugin import Drawing
from runner.output.whole_files import written_whole

CHINESE_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "SimHei",
    "WenQuanYi Zen Hei",
)


def save_figure(drawing: Drawing, path: Path) -> None:
    style: Any = {
        "font.family": ["DejaVu Sans", *_chinese_fonts()],
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.alpha": 0.3,
        "axes.formatter.min_exponent": 4,
    }
    with rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(8, 5), layout="constrained")
        drawing(figure)
        _keep_text_as_text(figure)
        with written_whole(path) as partial:
            figure.savefig(partial, dpi=130)


@functools.cache
def _chinese_fonts() -> list[str]:
    """The machine's own, or else the one that is installed with this package."""
    if not _known_chinese_fonts():
        _add_packaged_font()
    return _known_chinese_fonts()


def _known_chinese_fonts() -> list[str]:
    known = {font.name for font in font_manager.fontManager.ttflist}
    return [name for name in CHINESE_FONTS if name in known]


def _add_packaged_font() -> None:
    with suppress(metadata.PackageNotFoundError):
        for file in metadata.files("noto-cjk-sans-otc") or ():
            if file.suffix == ".ttc":
                font_manager.fontManager.addfont(str(file.locate()))


def _keep_text_as_text(figure: Figure) -> None:
    """Dollar signs in a user's names are not mathematics."""
    for text in figure.findobj(Text):
        if "$" in text.get_text() and "\\mathdefault" not in text.get_text():
            text.set_parse_math(False)
