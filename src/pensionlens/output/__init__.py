"""A `Result` out, in every format. Nothing here knows how a result was computed."""
