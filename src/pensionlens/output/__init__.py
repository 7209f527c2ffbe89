"""Writes a `Result` in every format. Nothing here knows how a result was computed."""
