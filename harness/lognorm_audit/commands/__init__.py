"""Options in, exit status out. Each subcommand is a module with a Click command, `command`."""

NAMES = (
    "bench",
    "check",
    "fit",
    "hunt",
    "papers",
    "plan",
    "qualify",
    "recheck",
    "serve",
    "simulate",
    "verify",
)
