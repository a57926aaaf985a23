"""Reading users' files: SNR measurements, channels and crowd votes.

Libraries parse. `formats` opens a file, `layout` finds where its table starts, `columns` picks
the columns, and `numbers` settles the decimal mark and the unit.
"""
