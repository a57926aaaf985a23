# Released. Never edit this file or result-1.csv; add a pair for each new format version.
format_version: 1
trials: 2e2
seed: 7
annotators: 8
target_snr: 1.5
power_budget: 6
system: {target_error: 0.08}
channel: {model: rician, k_factor: 2}
designs: [optimal, inversion]
measure: throughput
sweep:
  subchannels: {from: 4, to: 8, step: 4}
  channel.mean_snr: [0.5, 2]
