"""The shop as arrays, the decoder, calendars and lot sizes, and how they are compiled."""
