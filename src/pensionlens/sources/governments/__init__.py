"""Revenue, households and population.

`--governments` takes any number of these, with no `--map`:

- **Yours: `sponsor` (or `name`, `city`, `county`) or `state`; perhaps `government_type` and
  `fiscal_year`.** Any of `own_revenue`, `tax_revenue`, `total_revenue`, `households`, `population`. A
  state's row may add `state_and_local_own_revenue` and `state_and_local_tax_revenue`.
- **The Census Bureau's state and local finance workbooks (Table 1).** Own revenue and taxes of states.
- **Its finances of individual governments, as a table with `General Rev-Own Sources`, in thousands.** Own,
  tax and total revenue, and population.
- **Its population estimates for states, counties and cities (`NST-EST`, `CO-EST`, `SUB-IP-EST`).**
  Population.
- **American Community Survey table DP02. The year comes from the file's name.** Households.
- **The Reason Foundation's figures from annual reports, for states, counties and cities.** Total revenue
  and population. Its net liabilities have no rate, so they cannot be restated.

Counts are read in full, whatever a title says of thousands. A figure that is unreadable or not above zero
is left out with a note, and with a warning if it is a sponsor's.
"""
