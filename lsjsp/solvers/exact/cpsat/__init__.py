"""The constraint model, on OR-Tools' CP-SAT."""
