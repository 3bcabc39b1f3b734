"""From the evidence on pairs to verdicts, hands and their names."""
