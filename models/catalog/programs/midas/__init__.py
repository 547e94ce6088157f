"""The text files of MIDAS Gen and MIDAS Civil."""
