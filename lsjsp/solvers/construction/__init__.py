"""Dispatching, by lots, by batches and from an earlier plan, and the searches over its rules."""
