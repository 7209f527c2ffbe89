"""Bytes to sheets of raw cells.

The format is told from the content, not the file's ending.

- **CSV, TSV, aligned text.** One table.
- **xlsx, xls, ods.** The visible sheets, or the one named by `--sheet`.
- **JSON.** Records, columns, JSON lines, any of these inside a wrapper object, the Public Plans Database's
  API, and our own `--format json`. The first record is "row 2". A JSON number is read exactly as written.
- **zip, gzip.** The table inside, unpacked in memory. Several members are like a workbook's sheets: choose
  with `--sheet plans.csv`.
"""
