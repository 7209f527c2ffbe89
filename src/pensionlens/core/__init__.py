"""What every analysis stands on: rates, curves, payment streams, plan tables, findings and results."""
