"""The one reader of tables: CSV, TSV, xlsx, xls, ods and pasted cells, as people really save them."""
