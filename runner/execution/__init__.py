"""One job: its batches of analyses, their audit, and their failures."""
