import subprocess
import sys

SCRIPT = """
import gc
from lsjsp.lab.garbage import collect_rarely, not_collecting_during_import

def state():
    with not_collecting_during_import("a library"):
        during = gc.isenabled()
    return during, gc.isenabled(), gc.get_freeze_count() > 10_000

print(state())
collect_rarely()
print(state())
"""


def test_the_collector_pauses_in_our_processes_alone_and_goes_on_afterwards():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == ["(True, True, False)", "(False, True, True)"]
