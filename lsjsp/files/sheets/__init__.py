"""Sheets of cells: reading them from CSV files and workbooks, and writing them."""
