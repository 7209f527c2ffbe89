"""Reported liabilities restated at market rates, after Rauh (2017)."""
