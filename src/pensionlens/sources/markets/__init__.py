"""Yield curves and investment returns.

- **The Federal Reserve's `feds200628.csv` (`SVENY` columns).** Zero yields, continuously compounded.
- **Treasury's daily par yields, the Fed's H.15 download, or FRED's `DGS` or `GS` series together.**
  Semiannual par yields, bootstrapped to zeros; bills up to a year pay no coupon.
- **Treasury's HQM spot rates (years over months across), or FRED's `HQMCB` series.** Semiannual zero rates.
- **Maturities down and dates across, as the FTSE Pension Discount Curve.** Zero rates, compounded annually.
  Of several sheets, the one named "current".
- **One FRED series, in any of its layouts.** One semiannual yield, flat at every maturity.
- **`maturity,rate` or `date,maturity,rate`.** Your zero rates, compounded annually.
- **The same, where a title or header says "par".** Par yields, bootstrapped.
- **A column for each maturity, where a title says "zero" or "spot".** Your zero rates, compounded annually.
- **`date,rate`.** Your flat rate for each day.

A title, heading, footnote or `compounding` column may state the compounding: "continuously compounded",
"semiannual", "bond-equivalent", or "compounded quarterly", monthly or annually. That overrules the list
above, except for columns with a publisher's code. To have any such file read as annual rates, let it say
only "compounded annually".

Figures that are not nominal yields:

- **"Real", "TIPS" or "inflation-indexed" in the file or its name, or a code such as `DFII10`.** Used, with
  a warning: real yields overstate the debt. `--spread` can add inflation.
- **No maturity under 5 years, and either negative yields or low ones at Treasury's real maturities (5, 7,
  10, 20, 30).** The same, unless a title says "nominal".
- **A FRED series of unemployment, prices or spreads, or a series' change.** Refused.
- **Any other lone series that is not known as a long bond yield, nor headed as a yield.** Used, with a
  warning.

Doubtful quotes are reported only for the days that a command uses. A true zero or negative yield, in line
with its neighbors, is used.

- **No number, in a curve of several days; outside -10% to 25%; or a zero or a code (`-1`, `9.99`, `-9.99`)
  far from its neighbors.** Left out, with a warning. A day with nothing left gives way to the day before.
- **Far from the maturities on both sides, or from the days on both sides; or a leap between two
  maturities.** Used, with a warning.
- **Par yields too jagged to bootstrap.** The rows of that day are refused, with the day and the maturity.
"""
