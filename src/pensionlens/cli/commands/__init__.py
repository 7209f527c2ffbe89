"""One thin file per command. Each registers itself with `cli.command.command`."""
