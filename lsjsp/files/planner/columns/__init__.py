"""The second stage of reading a shop: from sheets of cells to tables whose columns have their meanings."""
