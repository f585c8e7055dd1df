"""A shop as a planner keeps it: routings, orders, calendars and changeovers, in workbooks and CSV files."""
