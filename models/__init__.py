"""What is analysed, and how: structures, uncertain inputs, solvers and file readers."""

from models import moved

moved.install()
