"""Finding what a column or a variable holds from the words of its heading."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class HeadingMatcher:
    """The usual headings for each role that a column can play, such as "time" or "volume".

    Attributes:
        patterns: For each role, a regular expression, or several with the likeliest first.
        normalise: Puts a heading into the spelling for which the patterns are written.
        whole: Whether a pattern must match the whole heading, and not only a part of it.

    Examples:
        >>> matcher = HeadingMatcher({"time": ("totaltime", "time|step")}, squeezed, whole=True)
        >>> matcher.find("time", ["Step", "S11", "Total Time"])
        ['Total Time', 'Step']
    """

    patterns: Mapping[str, str | tuple[str, ...]]
    normalise: Callable[[str], str] = str.casefold
    whole: bool = False

    def find(self, role: str, headings: Sequence[str]) -> list[str]:
        """Return the headings that suit a role, the likeliest first."""
        usual, match = self.patterns[role], re.fullmatch if self.whole else re.search
        patterns = [usual] if isinstance(usual, str) else usual
        return [h for pattern in patterns for h in headings if match(pattern, self.normalise(h))]

    def roles(self, heading: str) -> Iterator[str]:
        """Yield the roles that a heading suits, in the order of `patterns`."""
        return (role for role in self.patterns if self.find(role, [heading]))

    def role(self, heading: str) -> str | None:
        """Return the first role that a heading suits, or None."""
        return next(self.roles(heading), None)


def squeezed(heading: str) -> str:
    """Return a heading in lower case, without its spaces and punctuation."""
    return re.sub(r"[\W_]", "", heading.casefold())


def words(heading: str) -> str:
    """Return a heading in lower case, with single spaces in place of gaps and underscores."""
    return " ".join(heading.casefold().replace("_", " ").split())
