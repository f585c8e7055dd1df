"""MLflow, its records, the outbox and the references."""
