import re

from tests.conftest import ROOT


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_method_that_the_manual_adds(run, tmp_path):
    """`dome24` buckles between 2 and 20 times its load."""
    (tmp_path / "overload.py").write_text(blocks("architecture.md", "python")[0])
    (tmp_path / "my_studies/method").mkdir(parents=True)
    (tmp_path / "my_studies/method/overload.yaml").write_text(blocks("architecture.md", "yaml")[0])
    assert run("--config-dir", "my_studies", "method=overload", "model=dome24").metrics == {"carried": 2}


def test_the_library_example():
    names = {}
    exec(blocks("architecture.md", "python")[1], names)
    reliability = names["extreme_values"](names["peaks"], names["motions"].probabilities, 7.0).reliability(7.0)
    assert abs(reliability - (names["peaks"] < 7).mean()) < 0.02
