"""Dispatching whole batches, and a search over the weights of that rule."""
