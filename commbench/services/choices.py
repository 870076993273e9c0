"""The algorithms that a form offers. Airflow parses a DAG file often, so none of them is imported."""

from importlib.metadata import entry_points

from commbench.detection.sources import declared_names, own_modules
from commbench.support import settings
from commbench.support.settings import ENTRY_POINT_GROUP


def shipped_algorithms() -> list[str]:
    return sorted(
        name for path in settings.shipped("algorithms").rglob("*.py") for name in declared_names(path)
    )


def added_algorithms() -> list[str]:
    """The user's own, and other packages' entry points, which by custom are named after their algorithm."""
    own = {name for module in own_modules() for name in module.names}
    return sorted(own | entry_points(group=ENTRY_POINT_GROUP).names)


def all_are_known() -> bool:
    """Code that is not ours may bring algorithms of any name."""
    return not own_modules() and not entry_points(group=ENTRY_POINT_GROUP)
