"""Finding our tables in any text by their values, and saying which cell each numeral is.

A table is explained as a whole, or not at all. The steps, each in a module:

1. `passages` picks the parts of a text in which `seeds` finds a few numerals in a row that are values of the `atlas`.
2. `comments` parts code from comments, and `extents` cuts each into blocks: one array, or one run of lines.
3. `arrangements` lists the ways in which a block's numerals may stand in rows and columns.
4. `models` fits one known table to an arrangement, with a label for each row and each column from `labels`.
   `agreement` measures how well the numerals fit, and `evidence` how unlikely chance makes that.
5. `blocks` keeps the best models, and `accounts` says what every numeral of the block is.
6. `proofs` decides whether a wrong cell's place is sure enough for a correction.

Start with `blocks.py`. The page "How the audit places a cell" of the manual works through an example.
"""
