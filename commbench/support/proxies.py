"""Keeping requests for this machine's own services away from a proxy, which cannot reach them."""

from collections.abc import Mapping

LOOPBACK_HOSTS = ("127.0.0.1", "localhost")


def bypass_for_loopback(environment: Mapping[str, str]) -> dict[str, str]:
    """The variables to add to an environment. Libraries differ in which spelling they read."""
    if not any(value for name, value in environment.items() if name.lower() in ("http_proxy", "all_proxy")):
        return {}
    given = environment.get("no_proxy") or environment.get("NO_PROXY") or ""
    if given.strip() == "*":  # which means every host only while it stands alone
        return {}
    hosts = dict.fromkeys(filter(None, [*given.split(","), *LOOPBACK_HOSTS]))
    return dict.fromkeys(("no_proxy", "NO_PROXY"), ",".join(hosts))
