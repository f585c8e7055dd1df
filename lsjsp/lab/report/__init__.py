"""Reports on an MLflow experiment."""
