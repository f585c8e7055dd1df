"""The last stage of reading a shop: from typed records to an instance."""
