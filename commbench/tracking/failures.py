"""One message for whatever goes wrong in MLflow, its database or its artifact store."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus

from commbench.errors import CommbenchError, cause_of, interrupts_unmasked
from commbench.support.secrets import public


class TrackingError(CommbenchError):
    """MLflow refused or failed."""


class Unreachable(TrackingError):
    """Its server gave no answer, after retries that take about half a minute."""


@contextmanager
def reported(uri: str) -> Iterator[None]:
    place = public(uri)  # first, so that its secrets are known
    try:
        with interrupts_unmasked():
            yield
    except CommbenchError:
        raise
    except Exception as error:
        kind, cause = _explained(error)
        raise kind(f"MLflow at {place} cannot be used: {cause}") from None


def _explained(error: BaseException) -> tuple[type[TrackingError], str]:
    """MLflow wraps the errors of requests, SQLAlchemy and the file system, and quotes whole pages."""
    chain = [error]
    while (earlier := chain[-1].__cause__ or chain[-1].__context__) and earlier not in chain:
        chain.append(earlier)
    modules = [type(each).__module__ for each in chain]
    answered = r"error code (\d{3}) != |too many (\d{3}) error responses|^(\d{3}) (?:Client|Server) Error"
    for each in chain:
        if (found := re.search(answered, str(each))) and (
            code := int(found[found.lastindex or 0])
        ) in _PHRASES:
            hint = "; check the login, MLFLOW_TRACKING_TOKEN and the server's allowed hosts"
            return TrackingError, f"it answered {code} {_PHRASES[code]}{hint * (code in (401, 403))}"
    if any(module.startswith(("requests", "urllib3")) for module in modules):
        return Unreachable, f"no answer ({cause_of(chain[-1])})"
    for each, module in zip(reversed(chain), reversed(modules), strict=True):
        if isinstance(each, OSError) and each.strerror:
            return TrackingError, f"{each.filename or 'writing'}: {each.strerror.lower()}"
        if module.startswith(("sqlite3", "psycopg", "pymysql")):
            return TrackingError, f"its database says: {cause_of(each).partition(': ')[2]}"
    return TrackingError, cause_of(error)[:300]


_PHRASES = {status.value: status.phrase for status in HTTPStatus}
