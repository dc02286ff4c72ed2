#!/usr/bin/env python3
"""Prints a crate's public signatures, one to a line, from the folder of its rustdoc pages.

A change that can break a caller changes or removes a line. One that cannot, such as a new method, a renamed
parameter or a new field in a `#[non_exhaustive]` struct, at most adds one.
"""

import html
import re
import sys
from collections.abc import Iterator
from pathlib import Path

SECTION = re.compile(r'<(section|span) id="(?!main-)([a-z]+)[.-]([^"]*)"[^>]*>(.*?)</\1>', re.DOTALL)
HEADER = re.compile(r'<h[34] class="code-header">(.*?)</h[34]>', re.DOTALL)
LINK = re.compile(r'<a class="(?:struct|enum|trait|type|union)"[^>]*title="[a-z]+ ([\w:]+)">\w+</a>')
# These follow from private fields, and no program can name them.
UNSTABLE_TRAITS = re.compile(r"\b(Freeze|UnsafeUnpin|StructuralPartialEq)\b")


def plain(markup: str) -> str:
    """Code without its markup, with each type of another crate under that crate's name."""

    def qualified(link: re.Match[str]) -> str:
        crate, *_, name = link[1].split("::")
        if crate == "glowgraph":
            return link[1].removeprefix("glowgraph::")
        return name if crate in ("core", "alloc", "std") else f"{crate}::{name}"

    markup = re.sub(r'<summary.*?</summary>|<a href="#" class="tooltip".*?</a>', "", markup, flags=re.DOTALL)
    text = html.unescape(re.sub(r"<[^>]*>", "", LINK.sub(qualified, markup.replace("<div", " <div"))))
    text = re.sub(r"\(\s+", "(", re.sub(r",?\s+\)", ")", " ".join(text.split())))
    return text.removesuffix(",")


def without_parameter_names(signature: str) -> str:
    return re.sub(r"(\(|, )([a-z_]\w*|[(\[][a-z_, ]*[)\]]): ", r"\1", signature) if "fn " in signature else signature


def without_idle_lifetimes(implementation: str, member: str) -> str:
    """So that it does not matter which of a type's `impl` blocks a method is in."""
    for lifetime in set(re.findall(r"'(?!static)[a-z]\w*", implementation)) - set(re.findall(r"'\w+", member)):
        implementation = re.sub(rf"^(impl<[^>]*?){lifetime}\b(, )?", r"\1", implementation).replace("impl<>", "impl")
        implementation = re.sub(rf"{lifetime}\b", "'_", implementation)
    return implementation


def declaration(page: str) -> str:
    """The item itself. Its body counts only if callers can rely on there being nothing more in it."""
    found = re.search(r'<pre class="rust item-decl">(.*?)</pre>', page, re.DOTALL)
    text = plain(found[1]) if found else ""
    head = text.split(" {")[0].removeprefix("#[non_exhaustive]").strip()
    if " trait " in head:
        required = re.split('id="(?:provided-|foreign-impls|implementors)', page.partition('id="required-')[2])[0]
        return f"{head} requires {sorted(member[2] for member in SECTION.findall(required))}"
    if " struct " in head and "private fields" in text:
        return head.removesuffix("(/* private fields */);")
    if head.startswith("pub const ") and " fn " not in head:
        return head.split(" = ")[0]
    return head if text.startswith("#[non_exhaustive]") else without_parameter_names(text)


def members(page: str) -> Iterator[str]:
    """Fields, variants, methods and constants, and the traits that are implemented."""
    # Blanket implementations come and go with the dependencies.
    own = page.partition('id="blanket-implementations"')[0]
    implementation = ""
    for _, kind, name, markup in SECTION.findall(own):
        header = HEADER.search(markup)
        text = plain(header[1] if header else markup).removeprefix("§")
        if kind == "impl":
            implementation = text
            if " for " in text and "!" not in text and not UNSTABLE_TRAITS.search(text):
                yield text
        elif kind == "structfield":
            yield f"field {text}"
        elif kind == "variant":
            yield f"variant {name.split('.')[0]} {text}"
        elif kind == "associatedtype" or (kind.endswith(("method", "constant")) and " for " not in implementation):
            text = text.split(" = ")[0] if kind == "associatedconstant" else without_parameter_names(text)
            yield f"{without_idle_lifetimes(implementation, text)} {{ {text} }}".strip()


def signatures(pages: Path) -> Iterator[str]:
    for path in pages.rglob("*.html"):
        page, (*modules, file) = path.read_text(), path.relative_to(pages).parts
        # What is inside `vk` is ash's, and the pages that redirect are those of private modules.
        if modules[:1] == ["vk"] or file == "all.html" or 'http-equiv="refresh"' in page:
            continue
        if file == "index.html":
            item = "::".join(modules) or "crate"
            exports = re.findall(r'<dt id="reexport\.(\w+)"', page) + re.findall(r'<a class="mod" href="(\w+)/', page)
            yield from (f"{item}: has {name}" for name in exports)
        else:
            item = "::".join([*modules, file.split(".")[1]])
            yield from (f"{item}: {line}" for line in [declaration(page), *members(page)])


if __name__ == "__main__":
    print("\n".join(sorted(set(signatures(Path(sys.argv[1]))))))
