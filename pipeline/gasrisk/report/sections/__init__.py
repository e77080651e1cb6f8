"""One module a section of the page, each with a ``build(results, words)`` function."""
