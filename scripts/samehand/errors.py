"""The errors that are shown to users as a message, without a traceback."""


class SamehandError(Exception):
    """Something that the user can mend. The message names the file and the cause."""


class UnusableLetter(SamehandError):
    """One sample cannot be used. The message is the reason given in ``skipped.csv``."""


class PassingFault(SamehandError):
    """A file could not be read, or memory ran out. That says nothing of the file, so it is never stored."""
