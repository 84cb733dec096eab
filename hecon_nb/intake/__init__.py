"""Users' files and submission.yaml, read and validated in one place."""
