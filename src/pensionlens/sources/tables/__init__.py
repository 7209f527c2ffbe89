"""Sheets of cells to typed columns, by a reader's own names.

These all read as the clean table does: any usual encoding and separator; decimal commas; `$`, thousands
separators and `%`; negatives in parentheses; `1.2 billion`; dashes and `NA` (unknown, even where a report
means zero); the usual date spellings and Excel serials; `FY15`, `15` and `2014-15`; a title above the
header; a header over two or three rows, with groups above their parts; footnote marks (`5,000*`, `5,000
(a)`, superscripts); a row of units; items down the side and plans across; empty rows, notes and totals
rows.

Where two readings would give different answers, the whole column decides. If it cannot, the message names
the cell and the option.

- **Thousands or dollars.** "(in thousands)" or "($000)" in a header, else in a column `Units`, else in a
  title, note or sheet name; else dollars. `--units`.
- **Day or month first.** Any date in the column that has only one reading. `--date-order mdy` or `dmy`.
- **`1.250`.** Other numbers in the column, then in the table; in a comma-separated file the mark is a
  point. `--decimal point` or `comma`.
- **Percent or fraction.** The size of most of the column's rates. `--rate-units percent` or `fraction`.
- **"1% Decrease": net or total.** Which reading brackets the liability. `--map`.
- **Which sheet.** The one with the most required columns. A tie is refused, as is a sheet that wins by
  loose names such as "Total assets"; a near rival gets a warning. `--sheet`.
- **Encoding.** A byte-order mark, UTF-8, or the code page that gives ordinary letters (with a note).
  `--encoding`.

`--date-order`, `--decimal`, `--rate-units` and `--encoding` settle only what a file leaves open, so one
meant for your sheet cannot spoil the Fed's file. Likewise `--map` and `--sheet` leave alone a file that
they do not fit, and are refused if they fit none. `--units` does not apply to a governments table, which
states its own. A table in thousands that does not say so cannot always be told from a small plan in
dollars: its ratios come out right and its amounts do not. A workbook's stored numbers are read, not what
its number formats show.

The options that messages suggest can be pasted into a POSIX shell or Windows' `cmd`. They leave out the
characters that the two cannot quote alike, such as the `$` of `($000)`, and `--map` and `--sheet` match
without them. A column is suggested for `--map` only if both its name and its cells fit.

What could be misread:

- **A percentage where an amount belongs.** It is never read as dollars, even with `--map`. It shows by a
  `%` sign, by a header or units row that says percent or ratio, or by being a figure such as 18.5 beside
  amounts over 100,000 times as large.
- **A row called "Total" or "Average".** Left out, with a note.
- **A row of any other name whose liability and assets are the sum of the rows just above or below, or of
  the rest of its year, state or sponsor.** Left out, with a warning. If the figures are so round that it
  could be chance, it is counted, with a warning.
- **"Police" in several cities.** A column such as `City`, `County` or `Entity` tells them apart, and gives
  the sponsor.
- **A blank name.** The sponsor's, in a list of governments where that one names no plan; the name above,
  with a warning, where each name is typed once over successive years; otherwise the row is excluded.
- **A blank government.** That of the row above, with a warning, where each is typed once and plans would
  otherwise clash.
- **A merged cell.** Its name, date or rate belongs to every row that it covers. Its amount belongs only to
  the first.
- **Hidden or filtered rows, hidden columns.** Read like the others, with a warning. In xls and xlsb files
  they cannot be told, so there is no warning.
- **A stray cell far from the table.** Passed over, with a warning that gives its address (xlsx and ods).
- **Rows of citations under a caption such as "Source".** Left out, with a note.
- **An unreadable cell.** It costs its row at most.
"""
