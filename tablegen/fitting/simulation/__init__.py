"""Small-sample behaviour by simulation from the standard normal, fitting whole batches at once."""
