"""Models in which ranking by SNR does not give the clusters, so that they must be packed.

`beams` and `skilled` each state a rule, which gives a cluster's *width* in sub-channels. `rules`
turns a rule into an allocation and a bound, from a `pool` of clusters that are judged only when
they matter. `exact` packs clusters, by `search` or by HiGHS, and `solve` offers that to users.
"""
