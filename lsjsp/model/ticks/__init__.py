"""A problem in whole numbers and without names, which is what solvers and bounds compute on."""
