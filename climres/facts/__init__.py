"""What the report has to say, as small typed facts, before it is put into words.

Each fact is computed once, over all the runs that it speaks of, from a study's outcome alone.
"""
