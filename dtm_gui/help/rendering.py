"""A Markdown page as the HTML that Qt can show. Nothing in the result leads outside the manual's folder."""

import re
from collections import Counter
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

from dtm_gui.theme import Colors

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])


def page_html(text: str, folder: Path) -> str:
    tokens = _MARKDOWN.parse(text)
    anchors: Counter[str] = Counter()
    for block, token in pairwise(tokens):
        inline = token.children or []
        if block.type == "heading_open":
            block.attrSet("id", _anchor(token, anchors))
        _keep_inside(inline, folder)
        if any(child.type == "image" for child in inline):
            block.attrSet("class", "picture")
    html: str = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
    # Qt pads nothing but table cells.
    for tag in ("pre", "blockquote"):
        html = html.replace(f"<{tag}>", f'<table width="100%"><tr><td class="{tag}"><{tag}>')
        html = html.replace(f"</{tag}>", f"</{tag}></td></tr></table>")
    return html.replace("\n</code></pre>", "</code></pre>")


def style_sheet(shades: Colors, fixed_font: str) -> str:
    return f"""
        h1 {{ font-size: xx-large; margin-bottom: 10px; }}
        h2 {{ font-size: x-large; margin-top: 22px; margin-bottom: 6px; }}
        h3 {{ font-size: large; margin-top: 16px; margin-bottom: 4px; }}
        p {{ margin-top: 6px; margin-bottom: 6px; line-height: 120%; }}
        p.picture {{ line-height: 100%; }}
        li {{ margin-bottom: 3px; line-height: 120%; }}
        a {{ color: {shades.accent}; }}
        code, pre {{ font-family: "{fixed_font}"; }}
        pre {{ white-space: pre-wrap; margin: 0; }}
        blockquote {{ margin: 0; }}
        table {{ border-collapse: collapse; margin-top: 8px; margin-bottom: 8px; }}
        th, td {{ border: 1px solid {shades.border}; padding: 4px 8px; }}
        th {{ background-color: {shades.window}; text-align: left; }}
        td.pre {{ background-color: {shades.window}; padding: 8px; }}
        td.blockquote {{ background-color: {shades.info_fill}; }}
    """


def local_file(address: str, folder: Path) -> Path | None:
    """The file in `folder` that a link or an image names, if there is one."""
    parts = urlsplit(address)
    place = Path(unquote(parts.path).replace("\\", "/"))
    if parts.scheme or parts.netloc or place.anchor or ".." in place.parts:
        return None
    return folder / place if (folder / place).is_file() else None


def _anchor(heading: Token, seen: Counter[str]) -> str:
    """As GitHub names it, so that one link serves both."""
    words = "".join(child.content for child in heading.children or ())
    name = re.sub(r"[^\w\- ]", "", words.lower()).replace(" ", "-")
    seen[name] += 1
    return name if seen[name] == 1 else f"{name}-{seen[name] - 1}"


def _keep_inside(tokens: list[Token], folder: Path) -> None:
    """A link to anything but a page becomes text, and a picture from elsewhere its description."""
    for index, token in enumerate(tokens):
        address = str(token.attrGet("href") or token.attrGet("src") or "")
        file = local_file(address, folder)
        if token.type == "image" and file is None:
            tokens[index] = Token("text", "", 0, content=token.content)
        elif token.type == "link_open" and not (address.startswith("#") or (file and file.suffix == ".md")):
            end = next(at for at in range(index, len(tokens)) if tokens[at].type == "link_close")
            worth_showing = urlsplit(address).scheme and token.markup != "autolink"
            tokens[index] = Token("text", "", 0)
            tokens[end] = Token("text", "", 0, content=f" ({address})" if worth_showing else "")
