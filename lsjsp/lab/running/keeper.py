"""Killing a solver with all that it started. As a program, this does so once its own input closes.

That input closes when the parent ends, however that happens. The solver itself may be too stuck to notice.
"""

import os
import sys
from contextlib import suppress

_ROUNDS = 20  # a process may start another while the first are being killed


def kill_family(leader: int, descendants: bool = True) -> None:
    """The leader's session, which a program such as `timeout` keeps when it makes a process group of its own.

    Its `descendants` may have left even that. They can be found only while the leader lives.
    """
    import psutil

    killed: set[psutil.Process] = set()
    for _ in range(_ROUNDS):
        family: set[psutil.Process] = set()
        for pid in psutil.pids():
            with suppress(psutil.Error, OSError):
                if (descendants and pid == leader) or (hasattr(os, "getsid") and os.getsid(pid) == leader):
                    family.add(found := psutil.Process(pid))
                    family.update(found.children(recursive=True))
        if family <= killed:
            return
        for member in family:
            with suppress(psutil.Error):
                member.kill()
        killed |= family


if __name__ == "__main__":
    sys.stdin.read()
    sys.path.append(sys.argv[2])  # where psutil is; it starts without site-packages, to be quick
    kill_family(int(sys.argv[1]))
