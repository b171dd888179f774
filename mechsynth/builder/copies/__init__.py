"""Whole machines from one mechanism: copies on one shaft, and a twin on the opposite wall."""
