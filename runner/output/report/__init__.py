"""`report.html`: one file that a reviewer can read with no network. Methods supply the content."""
