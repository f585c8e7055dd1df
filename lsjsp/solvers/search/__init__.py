"""Compiled kernels: the decoder, constructive starts and three local searches."""
