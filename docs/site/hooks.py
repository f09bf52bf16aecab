"""Lets MkDocs build the Markdown that is written to be read in the repository.

The README becomes the home page. A link to a source file or a folder leads to a page that lists it,
and a paragraph that is only a link to a source file is replaced by its listing.
"""

import os
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

DOCS = Path(__file__).resolve().parents[1]
ROOT = DOCS.parent
HOME = "index.md"
GALLERY = "examples/README.md"

# Code is matched first, so that nothing inside it is taken for a link.
CODE_OR_LINK = re.compile(r"^```.*?^```|`[^`\n]*`|\]\((?P<target>[^)#:\s]+)", re.S | re.M)
LONE_LINK = re.compile(r"(?<=\n\n)\[(?P<name>[^\]\n]+)\]\((?P=name)\)(?=\n\n|\n\Z)")
LANGUAGES = {".cff": "yaml", ".f90": "fortran", ".h": "c", ".txt": "cmake", "": "text"}


def origin(uri: str) -> Path:
    """The file that a page is written in."""
    return ROOT / "README.md" if uri == HOME else DOCS / uri


def targets(page: Path) -> list[Path]:
    matches = CODE_OR_LINK.finditer(page.read_text())
    return [(page.parent / match["target"]).resolve() for match in matches if match["target"]]


def is_source(path: Path) -> bool:
    return path.exists() and path.suffix not in (".md", ".png")


def site_uri(path: Path) -> str:
    if is_source(path):
        return f"source/{path.relative_to(ROOT).as_posix().lstrip('.')}.md"
    return HOME if path == origin(HOME) else os.path.relpath(path, DOCS)


def listing(path: Path) -> str:
    if path.is_dir():
        return "\n".join(listing(each) for each in sorted(path.iterdir()))
    language = LANGUAGES.get(path.suffix, path.suffix[1:])
    return f'````{language} title="{path.name}"\n{path.read_text()}````\n'


def on_config(config: MkDocsConfig) -> None:
    """Lists the examples in the gallery's order."""
    linked = dict.fromkeys(targets(DOCS / GALLERY))
    examples = [site_uri(path) for path in linked if path.match("examples/*.md")]
    for section in config.nav or []:
        for entry in section.get("Learn", []):
            if entry == {"Examples": [GALLERY]}:
                entry["Examples"] += examples


def on_files(files: Files, config: MkDocsConfig) -> None:
    files.append(File.generated(config, HOME, abs_src_path=str(origin(HOME))))
    linked = {
        path for page in files.documentation_pages() for path in targets(origin(page.src_uri))
    }
    for path in sorted(filter(is_source, linked)):
        content = f"# {path.relative_to(ROOT)}\n\n{listing(path)}"
        files.append(File.generated(config, site_uri(path), content=content))


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    written = origin(page.file.src_uri)
    if not written.exists():  # A listing.
        return markdown

    def relink(match: re.Match[str]) -> str:
        if not match["target"]:
            return match[0]
        uri = site_uri((written.parent / match["target"]).resolve())
        return "](" + os.path.relpath(uri, Path(page.file.src_uri).parent)

    def inline(match: re.Match[str]) -> str:
        path = written.parent / match["name"]
        return listing(path) if is_source(path) else match[0]

    return CODE_OR_LINK.sub(relink, LONE_LINK.sub(inline, markdown))
