"""Graph and communities types, readers, fetching, LFR and the store."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from commbench.graphs.loading import check_source, edges_in_order, load

__all__ = ["check_source", "edges_in_order", "load"]


def __getattr__(name: str) -> Any:
    """Import the loader on first use: executors and `--help` need none of it."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from commbench.graphs import loading

    return getattr(loading, name)
