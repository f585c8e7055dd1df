"""The third stage of reading a shop: from tables to records with typed values, in one unit of time."""
