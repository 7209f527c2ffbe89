"""Published figures beside computed ones: a file a paper.

This package sits above the API. It calls the public verbs as a user would, so what it proves is the product.
"""
