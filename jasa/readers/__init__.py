"""Reading users' files: SNR measurements and crowd votes.

A file passes through `formats` (and `text`) to rows of cells or an array, through `columns` or
`matrix` to the cells that hold SNRs, and through `numbers` and `units` to linear values.
"""
