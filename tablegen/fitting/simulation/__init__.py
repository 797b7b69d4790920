"""Small-sample behaviour by simulation from the standard normal, fitting whole batches at once.

`designs` draws censored samples, and `batches` seeds and fits them. On these rest `study`, which measures estimators;
`pivots`, for exact intervals; `bias`, which corrects the MLE; and `shapiro_wilk`. `papers` lists the published designs,
`saved` keeps a study in a file, and `cluster` runs one on Dask.
"""
