"""The tables of an actuary's report: members, mortality, flows and health valuations.

- `tier` is optional. Without `count`, a row is one member. A count in the plan's row scales the table to
  it.
- `pay` and `benefit` are one member's dollars a year; `--units` does not apply to them.
- Ages and service are whole years. A member's `22.5`, `20-24`, `Under 25` or `65+` is taken at the nearest
  whole year to its middle, with a warning. A half goes down, and an open band counts as five years wide.
  Service that implies a start at 9 to 13 is cut to a start at 14, also with a warning.
- One odd band, or a few with 2% of the members, is a warning: impossible service is cut, and a missing or
  impossible age or amount is the others' mean. A band with no count is left out.
- `age_to` makes a row a band of ages, in any table but `mortality` and `improvement`. Members are spread
  evenly over it.
- Rates are fractions unless the cell or its header has a `%` sign. The first and last serve beyond the
  table.
- Rows of different kinds may share a table. Age with service beats service, which beats years to
  retirement, which beats age.

Members and their rates may be typed as a valuation report prints them:

- **A grid of age by service, either way round.** Counts, `pay` or rates. In `actives`, a second line is the
  pay. A blank is nobody. Totals are left out, and checked against the counts.
- **`total_pay`, `total_benefit`, `monthly_benefit`.** Dollars a member a year. Amounts that average over
  $1m a member are taken for totals, with a warning.
- **`male` and `female` columns, or a `sex` column.** Counts are added. Rates are averaged by
  `female_share`.
- **Rates for `25-29`, `Under 25` or `21+`.** Level over the band.
- **Rates at three or more sample years, at most ten apart.** Joined by straight lines, with a warning.
- **`14.00%` over `11.00`.** Percentages all the way down, with a warning.
- **`retire_type` (`normal`, `early`); `lookup_type` with `lookup_value`.** What each row's rate is of, and
  what it goes by.
- **`tier` or `rate_set`, in rates of retirement or disability, or reductions.** Each tier takes the set
  with its name, and one other set serves the rest.

The bundled tables are the Society of Actuaries' RP-2000 Combined Healthy, amount-weighted Pub-2010 and
Scale MP-2020. Its other tables are read as it serves them:

- **Each sex over `Employee` and `Healthy Retiree` columns, as in Pub-2010 and RP-2014.** Those two columns;
  not disabled retirees or survivors. Choose among several tables with `--sheet`.
- **A sheet for each sex, as in Scale MP-2018; or a `sex` or `gender` column.** Each sex's own rates. `≤ 20`
  and `2034+` are the table's ends.
- **XTbML, by age or by age and year.** One sex's rates, which serve both with a warning. Give the men's
  file as `mortality` and the women's as `mortality_female`; likewise `improvement` and
  `improvement_female`. Select tables are refused.

A file's base year is never guessed from its name: to improve it, give `mortality_base_year`.

`retirement_rates` has `age` (or `service`) on retiring, `normal` and perhaps `early`; `early_reduction` has
the same and `factor`. Exit rates are for the start of the year.
"""
