"""The local searches, and how they keep to a budget."""
