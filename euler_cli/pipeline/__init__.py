"""One trip for the data: read, decode, change the motion, extract, smooth, write."""
