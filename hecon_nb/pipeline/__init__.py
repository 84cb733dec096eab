"""Runs of one submission or many, through papermill and nbconvert."""
