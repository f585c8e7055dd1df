"""Reading and writing: tables, workbooks, documents, job-shop text, schedules and results."""
