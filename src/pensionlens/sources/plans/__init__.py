"""Plan files in, one checked plan table out.

A row with no `kind` takes it from the first of these that says: a column of types, the headers ("Total OPEB
liability"), `--kind`, the plan's name, and the table's titles or sheet name. Otherwise it is a pension,
with a warning if anything hints at retiree health.

What happens to a bad row:

- **No usable name, liability, assets or rate; a rate outside 0.5% to 20%; negative assets.** Excluded.
- **More cells than the header, as from an unquoted comma.** Excluded.
- **A date a year off those of the plan's other years.** Used, with a warning.
- **`amortization_years` typed as the last year, as 2033.** Read as the years left, with a note.
- **A date that the curve does not cover.** Excluded.
- **The same plan and year twice, with the same figures.** Counted once.
- **The same plan and year twice, with different figures.** Both excluded, since row order must not choose.
- **An unreadable or impossible optional cell, or an exact 0 in the sensitivity note.** Treated as unknown,
  with a warning.
- **A row named "Total" or "Average"; or one like "Ohio total" that is the sum of its neighbors.** Not read,
  with a note.
- **A row like "Ohio total" that is no such sum.** Valued, with a warning.

The table `excluded` gives each reason. Rows valued plus rows excluded equal rows read. Rows are numbered as
a spreadsheet numbers them, so the first row of a frame is row 2.

Files are joined on `ppd_id` and year, else on name and year. A row with no `ppd_id` also joins the PPD row
that has the same liability and assets, and then in its other years too.

A PPD row is left out as `superseded` if up to three of the same
sponsor's rows hold its liability and assets, to within 3% and 1.5%, as where one file has a system and the
other its parts. So is a row of yours that is under a tenth of its match in PPD.

Where files differ by over 0.1%, yours beats PPD and an earlier one beats a later, with a `conflict`
finding. A sensitivity note is not borrowed from a file that has another liability or rate. A row that joins
no PPD row is counted as a further plan, with a `not_joined` warning: give it a `ppd_id` if it is there
under another name. Rows of two files of your own that have different names and the same figures both count,
with a `possible_duplicate` warning.
"""
