"""A MkDocs hook that sets the manual's equations as MathML, so that the site needs no script."""

import html
import re

from latex2mathml.converter import convert

EQUATION = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_page_content(content: str, **_: object) -> str:
    def mathml(match: re.Match[str]) -> str:
        return convert(html.unescape(match[2]), display="block" if match[1] == "div" else "inline")

    # As an operator, "ln" is set apart from its argument.
    return EQUATION.sub(mathml, content).replace("<mi>ln</mi>", "<mo>ln</mo>")
