"""The study of docs/researcher/study.md: an experiment file and a module for each question."""
