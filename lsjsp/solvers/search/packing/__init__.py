"""Packing operations into shifts and windows."""
