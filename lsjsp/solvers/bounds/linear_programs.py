"""The small linear programs that suggest prices and weights to the bounds. No proof relies on their accuracy."""

import highspy

INFINITY = highspy.kHighsInf
_PRIMAL_SIMPLEX = 4
_OPTIONS = {"output_flag": False, "threads": 1, "presolve": "off", "simplex_strategy": _PRIMAL_SIMPLEX}


def new_program() -> highspy.Highs:
    """Return an empty linear program, which may grow between its solutions."""
    program = highspy.Highs()
    for name, value in _OPTIONS.items():
        program.setOptionValue(name, value)
    return program


def solve_program(program: highspy.Highs) -> bool:
    """Solve a linear program, and return whether its optimum was found."""
    program.run()
    highspy.Highs.resetGlobalScheduler(True)  # or a later solve with other threads fails silently
    return program.getModelStatus() == highspy.HighsModelStatus.kOptimal
