"""What the README and the docs tell people to do."""

import re
import shlex
import shutil
import sys
import types

import pytest

from cellassign_cli import solve
from cellassign_cli.solvers.registry import ALGORITHMS, Entry

from support import ROOT, cli, code_blocks, tiny

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_quick_commands_of_the_readme_run(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    lines = "".join(code_blocks("README.md", "sh")).splitlines()
    commands = [shlex.split(line, comments=True) for line in lines if line.startswith("cellassign")]
    assert {"generate", "solve", "check", "sweep"} <= {command[1] for command in commands}
    for command in commands:
        result = cli(*command[1:], cwd=tmp_path)
        assert result.returncode == 0, result.stderr
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_the_sample_algorithm_works_with_one_line_in_the_registry(monkeypatch):
    module = types.ModuleType("cellassign_cli.solvers.lottery")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    exec(code_blocks("docs/architecture.md", "python")[0], vars(module))
    monkeypatch.setitem(ALGORITHMS, "lottery", Entry("lottery", "Lottery"))
    plan = solve(tiny(), "lottery", params={"draws": 50})
    assert (plan.cost.total, plan.iterations) == (3, 50)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for link in re.findall(r"\]\((?!https:)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            anchors = [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
            assert anchor in anchors, link
