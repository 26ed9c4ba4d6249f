"""A MkDocs hook that brings the files which the manual links to into the built site.

Pages link to `../results/table1.csv` and the like, so that they work as plain Markdown. MkDocs
knows only `docs/`. Each linked file outside it is therefore copied below `project/` in the site,
and the link is pointed there. A link to a missing file is left for MkDocs to report.
"""

import os
import posixpath
import re
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

DOCS = Path(__file__).resolve().parents[1]
ROOT = DOCS.parent
PROJECT = "project/"
FOLDER_PAGE = "index.md"
# The path in `[text](path#anchor)`. An address with a scheme has a colon, and does not match.
LINK_PATH = re.compile(r"(?<=\]\()[^:#()\s]+(?=[#)])")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add what the pages link to, and in turn what those files link to."""
    unread = list(files.documentation_pages())
    while unread:
        page = unread.pop()
        for link in LINK_PATH.findall(page.content_string):
            target = link_target(page, link)
            if target is None or files.get_file_from_path(site_path(target)):
                continue
            added = site_file(target, config)
            files.append(added)
            if added.is_documentation_page():
                unread.append(added)
    return files


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    """Point each link at the place of its target in the site."""

    def relinked(link: re.Match[str]) -> str:
        target = link_target(page.file, link[0])
        if target is None:
            return link[0]
        return posixpath.relpath(site_path(target), posixpath.dirname(page.file.src_uri) or ".")

    return LINK_PATH.sub(relinked, markdown)


def link_target(page: File, link: str) -> Path | None:
    """The file or folder of the project that a link names, or None if there is none."""
    if page.src_uri.startswith(PROJECT):
        source = ROOT / page.src_uri.removeprefix(PROJECT)
    else:
        source = DOCS / page.src_uri
    target = Path(os.path.normpath(source.parent / link))
    return target if target.is_relative_to(ROOT) and target.exists() else None


def site_path(target: Path) -> str:
    if target.is_dir():
        target = target / FOLDER_PAGE
    if target.is_relative_to(DOCS):
        return target.relative_to(DOCS).as_posix()
    return PROJECT + target.relative_to(ROOT).as_posix()


def site_file(target: Path, config: MkDocsConfig) -> File:
    """A copy of a file, or a page that lists a folder."""
    if target.is_file():
        return File.generated(config, site_path(target), abs_src_path=str(target))
    title = f"# {target.relative_to(ROOT).as_posix()}\n\n"
    names = sorted(path.name for path in target.iterdir() if path.is_file())
    items = "".join(f"- [`{name}`]({name})\n" for name in names)
    return File.generated(config, site_path(target), content=title + items)
