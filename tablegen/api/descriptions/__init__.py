"""The text of every keyword, written once for both `help()` and the command line's `--help`.

Each module has plain mappings from a keyword to its `Description`. `docstrings.describe_keywords` writes a mapping
into a function's docstring, and `cli.options.described_option` takes an option's help from the same mapping.

To add a keyword, add its entry here; a test fails if a public function has a parameter that is not described.
A command loads its descriptions even for `--help`, so they must import nothing that the command does not need.
"""
