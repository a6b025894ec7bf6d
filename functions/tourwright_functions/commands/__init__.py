"""The subcommands of `tourwright`. Each has `add_arguments(parser)` and `run(arguments, settings)`."""
