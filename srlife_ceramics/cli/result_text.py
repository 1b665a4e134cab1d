"""What `assess` prints: the verdict, the table, and the assumptions that matter most."""

from textwrap import wrap

from ..analysis.result import Result
from ..report import answer, assumptions
from . import terminal

#: Without --verbose, the output and its warnings fit this many lines of `terminal.WIDTH` columns.
_LINES = 30


def show_result(result: Result, verbose: bool, keep_rows: bool) -> None:
    """Print a result, with the answer first.

    Args:
        result: What `assess` returned.
        verbose: Whether to add the table of every further answer, and every assumption.
        keep_rows: Whether to show every criterion, even if the output then passes 30 lines.
    """
    name = result.recommended
    verdict = " ".join(answer.verdict(result, name))
    lines = [*answer.further_answers(result, name), *assumptions.main_assumptions(result, name)]
    headings, *rows = answer.main_table(result)
    last = "--verbose shows the rest."
    if not (verbose or keep_rows):
        indent = max(len(label) for label, _ in lines) + 2
        texts = [verdict, *(f"Warning: {warning}" for warning in result.warnings)]
        # Two lines are blank, two are headings, and one is the last.
        used = 5 + sum(len(wrap(text, terminal.WIDTH)) for text in texts)
        used += sum(len(wrap(text, terminal.WIDTH - indent)) for _, text in lines)
        if used + len(rows) > _LINES and lines[0][0] == "Receiver":
            lines, used = lines[1:], used - 1
        ranked = sorted(rows, key=lambda row: (row[0] != name, row[0].startswith("CSE")))
        if hidden := ranked[max(_LINES - used, 1) :]:
            rows = [row for row in rows if row not in hidden]
            last = f"--verbose shows all {len(ranked)} criteria."
    terminal.show_text(verdict, "bold")
    terminal.show_table([headings, *rows])
    if verbose:
        for title, table in answer.further_tables(result).items():
            terminal.show_table(table, title)
        terminal.show_lines([*lines, *assumptions.other_assumptions(result)])
        return
    terminal.show_lines(lines)
    has_cse = result.source["is_receiver"] and any(row[0].startswith("CSE") for row in rows)
    terminal.show_text(f"{assumptions.CSE_ADVICE} " * has_cse + last)
