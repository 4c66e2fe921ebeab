"""The one reader of tables: CSV, TSV, aligned text or a workbook, plain or packed.

files       bytes and text
sheets      numbered rows of cells, from a workbook, or from text with separators or aligned columns
layout      which rows are a header, which are records, and which are left out
table       a table of text, and its columns as numbers; `cells` says what one cell is
declared    columns in the units that a model declares
"""
