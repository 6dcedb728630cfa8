"""A document as text, in colour where the terminal has it."""

import io
from collections.abc import Iterator

from rich import box
from rich import table as rich_table
from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from sim.rendering.characters import printable
from sim.rendering.document import Block, Caution, Chart, Code, Document, Facts, Paragraph, Table
from sim.rendering.pages import page

_PROSE_WIDTH = 88
_BAR_WIDTH = 16
_NARROWEST_WORDS = 12
_GAP = 3
_RULE_UNDER_HEAD = box.Box("    \n    \n ── \n    \n    \n    \n    \n    \n")


def text(result: object, width: int = 80, *, colour: bool = False) -> str:
    """A result, or a Document, as lines of text."""
    buffer = io.StringIO()
    console = Console(
        file=buffer, width=width, color_system="standard" if colour else None, force_jupyter=False
    )
    for part in _parts(page(result), width):
        if isinstance(part, Text):
            console.print(part, width=min(width, _PROSE_WIDTH), overflow="fold")
        elif isinstance(part, str):
            buffer.write(f"{part}\n")
        else:
            console.width = max(width, part.width or 0)
            console.print(part)
            console.width = width
    return "\n".join(line.rstrip() for line in buffer.getvalue().split("\n")).rstrip()


def _text(words: str, style: str = "") -> Text:
    return Text(printable(words), style)


def _parts(document: Document, width: int) -> Iterator[Text | rich_table.Table | str]:
    yield _text(document.title, "bold")
    if document.subtitle:
        yield _text(document.subtitle, "dim")
    if document.answer:
        yield ""
        yield _text(document.answer)
    for section in document.main_sections:
        blocks = [block for block in section.blocks if not isinstance(block, Chart)]
        for place, block in enumerate(blocks):
            yield ""
            if place == 0 and section.heading:
                yield _text(section.heading, "bold cyan")
            yield _block(block, width)


def _block(block: Block, width: int) -> Text | rich_table.Table | str:
    if isinstance(block, Paragraph):
        return _text(block.text, "dim" if block.quiet else "")
    if isinstance(block, Caution):
        return Text.assemble(("Caution: ", "bold yellow"), _text(block.text))
    if isinstance(block, Code):
        return printable(block.text.rstrip())  # Never wrapped, so that it can be pasted.
    if isinstance(block, Facts):
        return _table(Table(("", ""), block.items, left=(0, 1)), width)
    assert isinstance(block, Table)
    return _table(block, width)


def _fit(table: Table, width: int) -> list[int]:
    """Column widths. Headings wrap first, then words; numbers never do, even if the table overflows."""

    def widest(cells: list[str]) -> int:
        return max((cell_len(line) for cell in cells for line in printable(cell).split("\n")), default=0)

    places = range(len(table.columns))
    cells = [widest([row[place] for row in table.rows]) for place in places]
    widths = [max(cells[place], widest([table.columns[place]]), 1) for place in places]
    wrapped = [max(cells[place], widest(table.columns[place].split()), 1) for place in places]
    folded = [min(wrapped[p], _NARROWEST_WORDS) if p in table.left else wrapped[p] for p in places]
    for floors in (wrapped, folded):
        while sum(widths) + _GAP * (len(widths) - 1) > width:
            slack = [now - floor for now, floor in zip(widths, floors, strict=True)]
            if max(slack) <= 0:
                break
            widths[slack.index(max(slack))] -= 1
    return widths


def _table(table: Table, width: int) -> rich_table.Table:
    widths = _fit(table, width)
    total = sum(widths) + _GAP * (len(widths) - 1)
    bar_width = min(_BAR_WIDTH, width - total - _GAP) if len(table.bars) else 0
    drawn = rich_table.Table(
        box=_RULE_UNDER_HEAD,
        show_header=any(table.columns),
        show_edge=False,
        pad_edge=False,
        header_style="dim",
        border_style="dim",
        width=total + _GAP + bar_width if bar_width >= 4 else total,
    )
    for place, heading in enumerate(table.columns):
        drawn.add_column(
            _text(heading),
            justify="left" if place in table.left else "right",
            overflow="fold",
            width=widths[place],
        )
    if bar_width >= 4:
        drawn.add_column(width=bar_width)
    for place, row in enumerate(table.rows):
        cells = [_text(cell) for cell in row]
        if bar_width >= 4 and place < len(table.bars):
            cells.append(Text("■" * round(min(table.bars[place], 1) * bar_width), "cyan"))
        drawn.add_row(*cells, style="bold" if place in table.strong else "")
    return drawn
