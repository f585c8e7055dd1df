"""What people are told about a problem, a plan or a front."""
