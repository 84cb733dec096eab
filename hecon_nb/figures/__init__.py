"""Matplotlib drawings, one file for each family of plots."""
