"""The package that the files of `$COMMBENCH_HOME/algorithms` are imported as. It has no module itself.

On an executor elsewhere, they are unpacked into this folder.
"""

from contextlib import suppress

from commbench.support import settings

with suppress(RuntimeError):  # a container's user may have no home
    __path__.append(str(settings.own_algorithms()))
