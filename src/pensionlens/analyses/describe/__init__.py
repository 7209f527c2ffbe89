"""What a set of plans looks like, as reported."""
