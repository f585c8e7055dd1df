"""Built-in and generated instances, and the readers and writers of users' files."""
