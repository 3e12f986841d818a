"""A hunt for wrong answers: models drawn from a grammar, each compared with the second evaluator."""
