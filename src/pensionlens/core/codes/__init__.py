"""The registry of findings and errors. Each module declares the kinds of one subject; see `core.notices`."""
