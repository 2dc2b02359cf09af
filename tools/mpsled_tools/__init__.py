"""The `mpsled` command. Runs on the host only."""


class UserError(Exception):
    """A mistake that the user can put right. The command prints it as one line."""
