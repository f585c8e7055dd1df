"""`lsjsp log` sends the runs that have missed their store."""

import os
from argparse import Namespace
from pathlib import Path

from lsjsp.cli.store import settings
from lsjsp.lab.tracking import outbox
from lsjsp.lab.tracking.address import HIDDEN
from lsjsp.lab.tracking.store import Store
from lsjsp.model.errors import InputError


def log(options: Namespace) -> int:
    """Log every waiting run under a folder, by default where it was meant to go."""
    values = settings(options.overrides)
    root = Path(options.subject)
    if not root.is_dir():
        raise InputError(f"{root}: no such folder; give that of a run or a sweep, or outputs")
    is_uri_given = "tracking.uri" in values or os.environ.get("MLFLOW_TRACKING_URI")
    count = 0
    for folder, held in outbox.held(root):
        lacks_password = HIDDEN in held.uri  # which is never stored
        uri = values["uri"] if is_uri_given or lacks_password else held.uri
        outbox.deliver_held(Store(uri), folder, values["experiment"] or held.experiment, held.record)
        count += 1
    print(f"Logged {count} run(s)." if count else f"No run under {root} is waiting to be logged.")
    return 0
