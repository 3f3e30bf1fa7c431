"""The formatting of an xls file."""

import io

import xlrd

from ringcode_engine.files.workbook.formatting import Formatting


def read_formatting(content: bytes) -> dict[str, Formatting]:
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    sheets = {}
    for sheet in book.sheets():
        formatting = sheets[sheet.name] = Formatting(
            hidden_rows={row for row, about in sheet.rowinfo_map.items() if about.hidden},
            hidden_columns={column for column, about in sheet.colinfo_map.items() if about.hidden},
            merged=[(range(top, bottom), range(left, right)) for top, bottom, left, right in sheet.merged_cells],
        )
        for row, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                style = book.xf_list[sheet.cell_xf_index(row, column)]
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    formatting.errors[row, column] = xlrd.error_text_from_code[cell.value]
                elif cell.ctype == xlrd.XL_CELL_NUMBER and (code := book.format_map[style.format_key].format_str):
                    formatting.formats[row, column] = code
                if cell.value != "" and book.font_list[style.font_index].struck_out:
                    formatting.struck.add((row, column))
        for address, runs in sheet.rich_text_runlist_map.items():
            if any(book.font_list[font].struck_out for _, font in runs):
                formatting.struck.add(address)
    return sheets
