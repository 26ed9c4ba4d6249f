"""A MkDocs hook that fills the command reference with the help of every command."""

from typing import Any

from typer.main import get_group
from typer.testing import CliRunner

from cellassign_cli.commands.app import app

PLACEHOLDER = "<!-- help of every command -->"


def on_page_markdown(markdown: str, **_: Any) -> str:
    if PLACEHOLDER not in markdown:
        return markdown
    sections = [help_section(), *(help_section(name) for name in get_group(app).commands)]
    return markdown.replace(PLACEHOLDER, "\n".join(sections))


def help_section(*command: str) -> str:
    """A heading, and what `cellassign COMMAND --help` prints."""
    result = CliRunner().invoke(app, [*command, "--help"], catch_exceptions=False)
    title = " ".join(["cellassign", *command])
    if result.exit_code != 0:
        raise RuntimeError(f"{title} --help failed: {result.output}")
    return f"## {title}\n\n```text\n{result.stdout}```\n"
