"""Charts and pages. Everything here works offline."""
