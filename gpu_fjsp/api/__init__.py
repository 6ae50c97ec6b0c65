"""What users call: `solve`, the evaluator, the operators and `doctor`."""
