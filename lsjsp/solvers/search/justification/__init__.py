"""Annealing between a left-justified and a right-justified part of a schedule with resources."""
