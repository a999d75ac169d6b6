"""The factors L D L', with 1 / D in place of the diagonal of L, and substitution with them.

All of it reads one table, which starts with the entries below. The factor may replace the matrix.
"""

from itertools import accumulate

from ..compiling.simd import Mask, Pack, Slots, Table, inlined, pack, scratch, shift, where
from .pattern import WIDEST_PANEL, Pattern

# Three slots, and the number of panels. Then where three lists start: the panels; each equation's
# first crossing; and the crossings, each a panel's line and the equation's place among its rows.
MATRIX, FACTOR, SOLUTION, PANEL_COUNT, PANELS, FIRST_CROSSINGS, CROSSINGS, HEAD = range(8)
# A panel's line. Its rows are listed further on in the table.
FIRST_SLOT, WIDTH, HEIGHT, ROWS, PANEL_LINE = range(5)
SINGULAR = 1e-13  # a pivot of a mechanism, over its diagonal entry


def solving_table(pattern: Pattern, matrix: int, first_free: int) -> tuple[list[int], int]:
    """And the end of the slots that the pieces take from `first_free` on."""
    panels, size = pattern.panels, len(pattern.order)
    lines, rows = list[int](), list[int]()
    crossings: list[list[int]] = [[] for _ in range(size)]
    first_row = HEAD + PANEL_LINE * len(panels)
    for panel in panels:
        for place, row in enumerate(panel.rows):
            crossings[row] += [HEAD + len(lines), place]
        lines += [panel.first_slot, panel.width, len(panel.rows), first_row + len(rows)]
        rows += panel.rows
    starts, first_start = [0, *accumulate(map(len, crossings))], first_row + len(rows)
    solution = first_free + pattern.slots
    head = [matrix, first_free, solution, len(panels), HEAD, first_start, first_start + len(starts)]
    return [
        *head,
        *lines,
        *rows,
        *starts,
        *(n for own in crossings for n in own),
    ], solution + 2 * size


@inlined
def place_of(table: Table, row: int, column: int) -> int:
    """As `Pattern.places`."""
    starts, crossings = shift(table, table[FIRST_CROSSINGS]), shift(table, table[CROSSINGS])
    own, at = shift(crossings, starts[column + 1] - 2), starts[row]
    while crossings[at] != own[0]:
        at += 2
    panel = shift(table, own[0])
    return panel[FIRST_SLOT] + crossings[at + 1] * panel[WIDTH] + own[1]  # type: ignore[no-any-return]


@inlined
def _eliminate(
    values: Slots, x: Slots, lower: Slots, rows: Table, width: int, columns: int, end: int
) -> None:
    """Forward substitution with a panel's first `columns`, down to its row `end`."""
    for c in range(columns):
        for before in range(c):
            values[c] -= lower[c * width + before] * values[before]
    for k in range(columns, end):
        value, own = x[rows[k]], shift(lower, k * width)
        for c in range(columns):
            value -= own[c] * values[c]
        x[rows[k]] = value


@inlined
def _cross(w: Slots, table: Table, panel: Table, place: int, columns: int, wanted: Mask) -> Pack:
    """An equation's entries of L in one panel. It gives what they take from the pivot."""
    x, rows, width = shift(w, table[SOLUTION]), shift(table, panel[ROWS]), panel[WIDTH]
    lower, values = shift(w, table[FACTOR] + panel[FIRST_SLOT]), scratch(WIDEST_PANEL)
    given = shift(w, table[MATRIX] + panel[FIRST_SLOT] + place * width)
    for c in range(columns):
        values[c] = given[c] + x[rows[0] + c]
        x[rows[0] + c] = 0.0
    _eliminate(values, x, lower, rows, width, columns, place)
    taken, own = pack(0.0), shift(lower, place * width)
    for c in range(columns):
        scaled = values[c] * lower[c * width + c]
        taken += scaled * values[c]
        own[c] = where(wanted, scaled, own[c])
    return taken


@inlined
def factor_row(w: Slots, table: Table, i: int, wanted: Mask) -> tuple[Pack, int]:
    """Row i of L, in the `wanted` lanes. SOLUTION must be zero before the first row.

    Gives what the row takes from its pivot, and the pivot's place.
    """
    starts, crossings = shift(table, table[FIRST_CROSSINGS]), shift(table, table[CROSSINGS])
    taken, slot = pack(0.0), 0
    for at in range(starts[i], starts[i + 1], 2):
        panel, place = shift(table, crossings[at]), crossings[at + 1]
        columns = min(place, panel[WIDTH])
        if columns == 3:
            taken += _cross(w, table, panel, place, 3, wanted)
        elif columns == 2:
            taken += _cross(w, table, panel, place, 2, wanted)
        elif columns == 1:
            taken += _cross(w, table, panel, place, 1, wanted)
        slot = panel[FIRST_SLOT] + place * (panel[WIDTH] + 1)  # its own panel comes last
    return taken, slot


@inlined
def _forward(x: Slots, lower: Slots, rows: Table, width: int, height: int) -> Pack:
    values, own, error = scratch(WIDEST_PANEL), shift(x, rows[0]), pack(0.0)
    for c in range(width):
        values[c] = own[c]
    _eliminate(values, x, lower, rows, width, width, height)
    for c in range(width):
        own[c] = scaled = values[c] * lower[c * width + c]
        error += abs(values[c] * scaled)
    return error


@inlined
def substitute_forward(w: Slots, table: Table) -> Pack:
    """The first half of a solution, in SOLUTION. Gives the energy that is out of balance."""
    x, error = shift(w, table[SOLUTION]), pack(0.0)
    for number in range(table[PANEL_COUNT]):
        panel = shift(table, table[PANELS] + number * PANEL_LINE)
        lower, rows = shift(w, table[FACTOR] + panel[FIRST_SLOT]), shift(table, panel[ROWS])
        if panel[WIDTH] == 3:
            error += _forward(x, lower, rows, 3, panel[HEIGHT])
        elif panel[WIDTH] == 2:
            error += _forward(x, lower, rows, 2, panel[HEIGHT])
        else:
            error += _forward(x, lower, rows, 1, panel[HEIGHT])
    return error


@inlined
def _backward(x: Slots, lower: Slots, rows: Table, width: int, height: int) -> None:
    values, own = scratch(WIDEST_PANEL), shift(x, rows[0])
    for c in range(width):
        values[c] = own[c]
    for k in range(height - 1, width - 1, -1):
        for c in range(width):
            values[c] -= lower[k * width + c] * x[rows[k]]
    for c in range(width - 1, -1, -1):
        for later in range(c + 1, width):
            values[c] -= lower[later * width + c] * values[later]
        own[c] = values[c]


@inlined
def substitute_back(w: Slots, table: Table) -> None:
    x = shift(w, table[SOLUTION])
    for number in range(table[PANEL_COUNT] - 1, -1, -1):
        panel = shift(table, table[PANELS] + number * PANEL_LINE)
        lower, rows = shift(w, table[FACTOR] + panel[FIRST_SLOT]), shift(table, panel[ROWS])
        if panel[WIDTH] == 3:
            _backward(x, lower, rows, 3, panel[HEIGHT])
        elif panel[WIDTH] == 2:
            _backward(x, lower, rows, 2, panel[HEIGHT])
        else:
            _backward(x, lower, rows, 1, panel[HEIGHT])
