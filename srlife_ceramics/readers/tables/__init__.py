"""Tables as people save them: CSV, xlsx, or text with spaces between the cells.

A file is read in these steps:

1. `grid` decodes it and splits it into rows of cells.
2. `layout` finds the headings and the data among titles, comments and summary rows.
3. `table.DataTable` holds the result by column, and gives checked numbers in our units.

`bulk` speeds up the first two steps for long files, and `stacks` joins series that stand one
under another. `headings` finds columns by their names, `numbers` parses numbers, and `units`
parses units.
"""

from .table import DataTable, label_text

__all__ = ["DataTable", "label_text"]
