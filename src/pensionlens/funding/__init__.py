"""Funding: amortization, smoothing, projection, stress tests, and what goes with being well funded."""
