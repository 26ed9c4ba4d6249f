"""What the README and the docs tell people to do."""

import re
import shlex

import pytest
from typer.testing import CliRunner

from cellassign_cli.commands.app import app

from support import ROOT, code_blocks

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


# A command that holds one of these texts gets further flags, which only make it shorter.
SHORTER = {
    "-a hybrid": "--set effort=0.1",
    "sweep rho": "--set 'instances.sizes=[[50, 5]]' --jobs 1",
    "replay": "--jobs 1",
    "--out tuned": "--set tune.trials=4 --jobs 1",
    "--out paper": "--set 'instances.sizes=[[50, 5]]' --jobs 1",
}


def run(line):
    """What a line of the manual prints. It must succeed."""
    words = shlex.split(line, comments=True)[1:]
    for text, flags in SHORTER.items():
        if text in line:
            words += shlex.split(flags)
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert result.exit_code == 0, (line, result.output)
    return result.stdout


def test_the_quick_commands_of_the_readme_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = "".join(code_blocks("README.md", "sh")).splitlines()
    commands = [line for line in lines if line.startswith("cellassign")]
    assert {"generate", "solve", "check", "sweep"} <= {command.split()[1] for command in commands}
    for command in commands:
        run(command)
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_the_researchers_page_leads_to_a_table_with_significance(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = "docs/own-algorithm.md"
    for name, language in (("mine.py", "python"), ("race.yaml", "yaml")):
        [text] = code_blocks(page, language)
        (tmp_path / name).write_text(text, encoding="utf-8")
    printed = "".join(map(run, "".join(code_blocks(page, "sh")).splitlines()))
    assert "kicks=200" in printed
    assert "gives the same cost in every case: 3 replayed runs" in printed
    [p] = re.findall(r"(?m)^H .*[ |]\d+/\d+/\d+[ |]+(0\.\d+)", printed)  # bars in a code page
    assert float(p) < 0.05
    assert (tmp_path / "tuned/best.yaml").is_file()
    assert (tmp_path / "paper/ranks.pdf").read_bytes().startswith(b"%PDF")
    assert r"\toprule" in (tmp_path / "paper/tables.tex").read_text(encoding="utf-8")

    with (tmp_path / "mine.py").open("a") as file:
        file.write("EDITED = True\n")
    standing = run("cellassign compare race.yaml --out race --dry-run")
    assert standing == "race: 60 runs, 40 done in race\n"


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
