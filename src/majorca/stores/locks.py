"""Tells a file system that has no locks from a store that another program has locked.

SQLite reports the first as an input error or even as "busy", depending on the file system.
"""

import errno
import os
import sys
import tempfile

from majorca.common.files import FilePath

# These are what NFS without its lock service, Lustre without `flock`, and FUSE systems give.
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL)


def lacks_locks(path: FilePath) -> bool:
    """Try to lock a new file beside the store.

    The store itself is not opened, because closing it would release this process's locks on it.
    """
    if sys.platform == "win32":
        return False
    import fcntl

    try:
        with tempfile.TemporaryFile(dir=os.path.dirname(os.path.realpath(path))) as file:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno in _NO_LOCKS
    return False
