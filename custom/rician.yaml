# jasa run custom/rician.yaml
trials: 2e3
annotators: 20
subchannels: 10
channel: {model: rician, k_factor: 3}
system: {target_error: 0.05}
designs: [optimal, inversion, joint-power, "greedy.py:greedy"]
sweep:
  channel.mean_snr: [0.25, 0.5, 1, 2, 4, 8]
