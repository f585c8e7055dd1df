"""Built-in and generated instances."""
