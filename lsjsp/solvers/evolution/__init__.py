"""The chromosome, the operators and the loop that `genetic` and the published methods share."""
