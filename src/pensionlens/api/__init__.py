"""The public verbs, one a file. Each reads its inputs, runs an analysis and records the provenance."""
