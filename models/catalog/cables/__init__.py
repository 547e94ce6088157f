"""Prestressed cable structures, and errors in the lengths of their cables."""
