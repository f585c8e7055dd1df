"""From an earlier plan, and what the shop reports, to the work that is left."""
