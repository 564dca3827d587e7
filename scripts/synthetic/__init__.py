"""The books that make_book.py writes. Each module has the head of a case file, and its tables."""
