"""Plain OpenSeesPy and NumPy scripts that give the tests' reference values: `python -m tests.references`.

They share no code with the product, except the function that loads OpenSeesPy.
"""
