"""What the package raises and warns of."""


class MespError(Exception):
    """A run failed. If it had a valid result by then, `result` holds it."""

    result: object = None


class InputError(MespError, ValueError):
    """The data or the value of a keyword cannot be used."""


class ProofError(MespError):
    """`verify` rejected the proof."""


class MespWarning(UserWarning):
    """Something was skipped, assumed, dropped or repaired."""
