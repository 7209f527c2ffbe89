"""Which government and which plan each row is about. It is resolved once, when sources are read."""
