"""The report's sections. Each words the facts of one question, and draws its figures."""
