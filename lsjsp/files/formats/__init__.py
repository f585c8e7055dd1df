"""Instances as JSON or YAML documents, and in the text formats of benchmark collections."""
