"""Runs as MLflow keeps and shows them, and the references that their gaps are measured against."""
