"""The decoder, which turns lot sizes, machines and an order of operations into times."""
