"""What methods share for their results: table schemas, figures and wording."""
