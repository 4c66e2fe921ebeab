"""MkDocs hooks that make a site of the repository's Markdown, which is written to be read in place.

The README is the home page, and its table of pages orders the navigation. Whatever a page links to outside docs/ is
brought into the site. The reference is filled from each package's `__all__` and each product's declarations.
"""

import json
import pkgutil
import posixpath
import re
from importlib import import_module
from pathlib import Path

from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File

from heatfront.models import economics, physics, product, product_names
from heatfront.studies.presentation.text.products import declaration_tables

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
HOME = ROOT / "README.md"
PACKAGES = {DOCS / "reference" / f"{name}.md": f"heatfront.{name}" for name in ("models", "optimizer", "studies")}
LIBRARIES = {DOCS / "reference" / "physics.md": physics, DOCS / "reference" / "economics.md": economics}
PRODUCTS = DOCS / "reference" / "products.md"
LANGUAGES = {".toml": "toml", ".py": "python", ".csv": "text"}
# Code is matched first, so that brackets in it are not taken for a link.
CODE_OR_LINK = re.compile(r"^```.*?^```|`[^`\n]*`|\]\((?!\w+:)(?P<path>[^)#\s]+)", re.S | re.M)
# The offline plugin fetches a script from the web unless one has "iframe-worker" in its name.
SEARCH_STARTER = "assets/no-iframe-worker.js"


def on_config(config):
    config.nav = [{"Home": "index.md"}, *navigation(DOCS)]
    config.extra["polyfills"] = [SEARCH_STARTER]


def on_files(files, config):
    def add(path, **source):
        files.append(File.generated(config, path, **source))

    for page in files.documentation_pages():
        files.remove(page)
    pages = sorted(DOCS.rglob("*.md"))
    waiting, seen = [HOME, *pages, *(page.parent for page in pages if page.parent != DOCS)], set()
    while waiting:
        path = waiting.pop()
        if (path / "README.md").exists():
            path /= "README.md"
        if path in seen:
            continue
        seen.add(path)
        if address(path).endswith(".md"):
            text, targets = relinked(markdown(path), path)
            add(address(path), content=text)
            waiting += targets
        elif not path.is_relative_to(DOCS):
            add(address(path), abs_src_path=str(path))
    add(SEARCH_STARTER, content=search_starter(files))


def search_starter(files):
    """A page opened from disk may not start a worker from a file, but may from a string."""
    worker = next(file for file in files if re.search(r"workers/search\..*\.js$", file.src_uri))
    source = f"URL.createObjectURL(new Blob([{json.dumps(worker.content_string)}]))"
    return f"window.Worker = class extends Worker {{ constructor() {{ super({source}); }} }};"


def navigation(folder):
    """Every page below a folder: in the order in which its README or the home page lists them, then by name."""
    index = folder / "README.md" if (folder / "README.md").exists() else HOME
    listed = [index.parent / path for path in re.findall(r"^[|-] \[[^]]+\]\(([^)]+)\)", text_of(index), re.M)]
    rank = {path: place for place, path in enumerate(listed)}
    entries = []
    for path in sorted(folder.iterdir(), key=lambda path: (rank.get(path, len(listed)), path.name)):
        if path.suffix == ".md" and path.name != "README.md":
            entries.append(address(path))
        elif path.is_dir() and any(path.rglob("*.md")):
            entries.append({path.name.capitalize(): [address(path), *navigation(path)]})
    return entries


def address(path):
    """Where a file or folder of the repository stands in the site."""
    name = path.relative_to(DOCS if path.is_relative_to(DOCS) else ROOT).as_posix()
    if path.is_dir():
        return f"{name}/index.md"
    if path.name == "README.md":
        return name.removesuffix("README.md") + "index.md"
    return f"{name}.md" if path.suffix in LANGUAGES else name


def relinked(text, page):
    """The text with its links as the site needs them, and what they lead to."""
    folder, targets = page if page.is_dir() else page.parent, []

    def relink(found):
        if not found["path"]:
            return found[0]
        target = (folder / found["path"]).resolve()
        if not (target.exists() and target.is_relative_to(ROOT)):
            raise PluginError(f"{page.relative_to(ROOT)} links to {found['path']}, which is not in the repository.")
        targets.append(target)
        return "](" + posixpath.relpath(address(target), posixpath.dirname(address(page)) or ".")

    return CODE_OR_LINK.sub(relink, text), targets


def text_of(path):
    return path.read_text(encoding="utf-8")


def markdown(path):
    if path.is_dir():
        return folder_page(path)
    if path.suffix in LANGUAGES:
        return f"# {path.relative_to(ROOT).as_posix()}\n\n```{LANGUAGES[path.suffix]}\n{text_of(path)}\n```\n"
    if path in PACKAGES:
        names = sorted(import_module(PACKAGES[path]).__all__, key=str.lower)
        return text_of(path) + "".join(f"\n::: {PACKAGES[path]}.{name}\n" for name in names)
    if library := LIBRARIES.get(path):
        topics = (import_module(f"{library.__name__}.{topic.name}") for topic in pkgutil.iter_modules(library.__path__))
        return text_of(path) + "".join(topic_section(topic) for topic in topics if hasattr(topic, "__all__"))
    if path == PRODUCTS:
        return text_of(path) + "".join(product_section(product(name)) for name in product_names())
    return text_of(path)


def topic_section(topic):
    """Constants and prices are shown by their values. With classes, that would list every field a second time."""
    has_classes = any(isinstance(getattr(topic, name), type) for name in topic.__all__)
    return f"\n::: {topic.__name__}\n    options:\n      show_if_no_docstring: {not has_classes}\n"


def folder_page(folder):
    def title(path):
        return text_of(path).partition("\n")[0].lstrip("# ") if path.suffix == ".md" else f"`{path.name}`"

    shown = [path for path in sorted(folder.iterdir()) if path.suffix in {".md", *LANGUAGES}]
    return f"# {folder.name.capitalize()}\n\n" + "".join(f"- [{title(path)}]({path.name})\n" for path in shown)


def product_section(model):
    lines = ["", f"## {model.name}", "", f"{literal(model.title)}."]
    for table in declaration_tables(model):
        rows = [(f"`{name}`", *map(literal, cells)) for name, *cells in table.rows]
        rows = [("Name", *table.headers[1:]), ["---"] * len(table.headers), *rows]
        lines += ["", f"### {table.title} of {model.name}", "", *(f"| {' | '.join(row)} |" for row in rows)]
    return "\n".join(lines) + "\n"


def literal(text):
    """Plain text that Markdown shows as it is."""
    return re.sub(r"[\\`*_\[\]|<>&\n]", lambda found: f"&#{ord(found[0])};", text)
