"""The refusal of a model that is too large to solve."""

from fuzzysil.errors import InputError


class TooLargeError(InputError):
    """A model is past a stated limit. Where another method can do the job, only this one is left out."""
