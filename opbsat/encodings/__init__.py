"""One solver-neutral encoding per question, each with its decoder. The arguments are in the top-level encodings/."""
