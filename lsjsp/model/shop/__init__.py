"""A shop's data as the user gives it, validated once."""
