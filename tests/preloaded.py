"""What most commands would load first. The process that `forks` forks from imports this."""

import mlflow.store.tracking.sqlalchemy_store  # noqa: F401

import lsjsp.cli.run
import lsjsp.cli.tune
import lsjsp.lab.report.parent
from lsjsp.lab.config.composing import Composer

lsjsp.make_solver("dispatch").load()
Composer().settings([])
