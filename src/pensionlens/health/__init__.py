"""Retiree health care: what the promise is worth, and how fast to fund it (Novy-Marx and Rauh, 2013)."""
