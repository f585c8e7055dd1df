"""Lower bounds that take a search to find. Each method has a folder, and `tightening` runs those that apply."""
