"""What every solver builds on: the shop as arrays, the decoder, the clock and the trace."""
