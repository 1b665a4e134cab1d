"""Which rows count, and which of their specimens did not break."""

import re
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

from ...core.errors import InputError
from ...readers.tables.headings import words
from .columns import Sheet, key, listing
from .dimensions import is_size

_YES, _NO = "1|y|yes|true|t|x|ja|wahr|oui|\N{CHECK MARK}", "0|n|no|false|nein|falsch|non"
_BROKE = r"fail(ed|ure|s)?|broke(n)?|break|fractured?|ruptured?|burst|bruch|gebrochen"
_SURVIVED = (
    r"run.?outs?|surviv(ed?|ors?|al)|suspen(ded|sion)|(right.?)?censor(ed|ing)?|intact|durchl.+ufer"
    rf"|(un|(no|not|non|did not|didn't)[ -]?)({_BROKE})"
)
#: Under a heading such as "Status".
_BROKE_CELL = rf"{_BROKE}|f|uncensored|complete|exact"
_SURVIVED_CELL = rf"{_SURVIVED}|s|c|r|r[./]?o\.?|nf|dnf|susp\.?"
_STATUS = r"((test|specimen|failure|event) )?(status|outcome|result|state)"
_VALID = r"valid(ity)?|accept(ed)?|included?|used?|keep|ok|g.+ltig"
_INVALID = r"(in|not )valid|reject(ed)?|excluded?|discard(ed)?|omit(ted)?|void|ignored?|ung.+ltig"


def keep_where(sheet: Sheet, where: Mapping[str, str | float | Sequence[str | float]]) -> None:
    """Keep the rows that have one of the wanted values in each column of `where`."""
    for name, given in where.items():
        column = sheet.table.find(name)
        values = [given] if isinstance(given, str) or not isinstance(given, Sequence) else given
        wanted = {text for value in values for text in _matching(sheet, column, str(value))}
        texts = sheet.texts(column)
        sheet.keep([text in wanted for text in texts])
        kept = listing([text for text in dict.fromkeys(texts) if text in wanted])
        is_spent = len(wanted) == 1 and not is_size(sheet, column)
        sheet.take(column, f"choice of rows ({kept})", is_spent=is_spent)


def drop_invalid(sheet: Sheet) -> None:
    """Leave out the rows that a column such as "Valid" or "Rejected" marks, or that say so."""
    for column in sorted(set(sheet.columns) - sheet.used):
        advice = "Write yes or no, or choose the rows with --where."
        if _is_headed(sheet, column, _VALID):
            valid = _answers(sheet, column, f"{_VALID}|pass(ed)?|good", _INVALID, advice)
        elif _is_headed(sheet, column, _INVALID):
            valid = [not each for each in _answers(sheet, column, _INVALID, _VALID, advice)]
        else:
            valid = [not re.match(rf"({_INVALID})\b", cell) for cell in sheet.keys(column)]
        lines = [str(line) for line, ok in zip(sheet.table.lines, valid, strict=True) if not ok]
        if not any(valid):
            raise InputError(f"{sheet.table.place(column)}: it marks every test as invalid.")
        if lines:
            sheet.take(column, "mark of invalid tests")
            sheet.warn(
                "invalid-tests",
                f"{sheet.table.place(column)}: left out as invalid tests: "
                f"line{'s' * (len(lines) > 1)} {listing(lines, 12)}.",
            )
            sheet.keep(valid)


def survivors(sheet: Sheet, given: str | int | None) -> list[bool]:
    """Return whether each specimen survived, by the `given` column or else by any that says."""
    if given == "none":
        return [False] * len(sheet.table)
    if given is None:
        marks = [_marks(sheet, i) for i in sheet.columns if sheet.read_as.get(i) != "none"]
        return [any(row) for row in zip(*marks, strict=True)]
    name, equals, mark = str(given).rpartition("=")
    if not equals or str(given) in sheet.table.headings:
        return _survived(sheet, sheet.use(given))
    cells = sheet.keys(column := sheet.use(name))
    if key(mark) not in cells:
        raise _no_such_row(sheet, column, mark)
    sheet.take(column, f"mark of survivors ({mark})")
    return [cell == key(mark) for cell in cells]


def _marks(sheet: Sheet, column: int) -> list[bool]:
    """Return whether a column, which may hold anything, says of each specimen that it survived."""
    cells = sheet.keys(column)
    # A heading such as "Result" may stand over anything, the strengths included.
    is_status = _is_headed(sheet, column, _STATUS) and any(
        re.fullmatch(f"{_BROKE_CELL}|{_SURVIVED_CELL}|0|{_NO}", cell) for cell in cells
    )
    is_flag = _is_headed(sheet, column, f"{_BROKE}|{_SURVIVED}|event")
    if is_status or (is_flag and len(set(cells)) <= 6):
        return _survived(sheet, column)
    worded = [bool(re.fullmatch(_SURVIVED, cell)) for cell in cells]
    if any(worded):
        sheet.take(
            column, "mark of survivors", is_spent=column in sheet.used or len(set(cells)) == 2
        )
    return worded


def _matching(sheet: Sheet, column: int, value: str) -> list[str]:
    """Return the column's texts that are `value`, or else match it with the wildcards * and ?."""
    texts, pattern = set(sheet.texts(column)), words(value).replace("[", "[[]")
    exact = [text for text in texts if key(text) == key(value)]
    if matches := exact or [text for text in texts if fnmatchcase(words(text), pattern)]:
        return matches
    raise _no_such_row(sheet, column, value)


def _no_such_row(sheet: Sheet, column: int, value: str) -> InputError:
    values = listing(list(dict.fromkeys(sheet.texts(column))), 12)
    return InputError(
        f"{sheet.table.place(column)}: no row has {value!r}. The values are {values}."
    )


def _survived(sheet: Sheet, column: int) -> list[bool]:
    """Return whether each specimen survived, by a column of outcomes or of yes and no."""
    sheet.take(column, "mark of survivors")
    advice = (
        f'Give the survivors\' mark with --survival-column "{column + 1}=VALUE", or give '
        "--survival-column none."
    )
    if _is_headed(sheet, column, _SURVIVED):
        return _answers(sheet, column, _SURVIVED_CELL, _BROKE_CELL, advice)
    is_question = _is_headed(sheet, column, f"{_BROKE}|event")
    broke = _answers(sheet, column, _BROKE_CELL, _SURVIVED_CELL, advice, is_question)
    return [not each for each in broke]


def _answers(
    sheet: Sheet, column: int, agrees: str, denies: str, advice: str, is_question: bool = True
) -> list[bool]:
    """Return whether each cell matches `agrees`. Yes and no count if `is_question`."""
    cells = sheet.keys(column)
    # A heading may explain its marks, as in "Status (0 = run-out, 1 = failed)".
    explained = re.findall(r"(\w+) ?[=:] ?([^\W\d][\w -]*)", sheet.table.headings[column])
    legend = {key(mark): key(meaning) for mark, meaning in explained}
    if len(legend) == 1 and len(others := set(cells) - set(legend)) == 1:
        opposite = re.fullmatch(f"{agrees}|{_YES}", next(iter(legend.values())))
        legend[others.pop()], is_question = "no" if opposite else "yes", True
    cells = [legend.get(cell, cell) for cell in cells]
    if is_question and set(cells) - {""} == {"t", "f"}:
        cells = ["no" if cell == "f" else cell for cell in cells]
    yes, no = (f"{agrees}|{_YES}", f"{denies}|{_NO}") if is_question else (agrees, denies)
    answers = {c: bool(re.fullmatch(yes, c)) for c in cells if re.fullmatch(f"{yes}|{no}", c)}
    # Where only one answer is ever marked, a blank is the other.
    if len(said := set(answers.values())) < 2:
        blank = not said.pop() if said else agrees.startswith((_BROKE, _VALID))
        answers |= {"": blank, "-": blank}
    for row, cell in enumerate(cells):
        if cell not in answers:
            shown = repr(sheet.texts(column)[row]) if cell else "an empty cell"
            raise InputError(f"{sheet.table.place(column, row)}: {shown} is unclear here. {advice}")
    sheet.used.add(column)
    return [answers[cell] for cell in cells]


def _is_headed(sheet: Sheet, column: int, pattern: str) -> bool:
    """Return whether a heading with no unit is `pattern`, perhaps put as a question."""
    name = re.sub(r"\?| ?[(\[].*| y(es)?/no?$", "", sheet.name(column)).strip()
    around = r"((is|was|has|did|did it|test|specimen) )?({})( (flag|indicator|code|test|specimen))?"
    return sheet.measure(column) is None and bool(re.fullmatch(around.format(pattern), name))
