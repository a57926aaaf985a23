# A design with a score of its own gives a result in format 2.
annotators: 6
trials: 50
designs: [optimal, "scores.py:strongest"]
baseline: optimal
sweep:
  subchannels: [2, 5]
  case:
    weak: {channel: {mean_snr_db: -3}}
    strong: {channel: {mean_snr_db: 3}}
