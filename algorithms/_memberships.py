"""The limit on the size of a local result, which grows with sources times community size."""

from commbench.errors import LimitError

MAX_MEMBERSHIPS = 200_000_000


def check_memberships(count: int) -> int:
    """Refuse `count` members if they are too many, and return how many more there is room for."""
    if count > MAX_MEMBERSHIPS:
        raise LimitError(
            f"the sources' communities have more than {MAX_MEMBERSHIPS:,} members in all, "
            "which is the limit for one run; use fewer sources"
        )
    return MAX_MEMBERSHIPS - count
