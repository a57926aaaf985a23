# params.yaml -> simulate -> results/ -> notebook -> figures/ -> report.
#
# No stage lists code or settings. The stage `keys` digests those for each of them, and each depends
# on its own key. Stages start in the order of this file, so the paper's figures come first.
#
# Figures are committed, so DVC does not cache them, and `persist` stops it deleting them before a
# stage that may fail. Each render stage also has a cached output, the executed notebook: a fresh
# clone lacks it, and so really renders.

stages:
  keys:
    cmd: python -m replication keys
    always_changed: true
    outs:
      - results/keys: {cache: false, persist: true}

  render_fig5_fading:
    cmd: python -m replication render fig5_fading
    deps: [results/keys/render_fig5_fading, results/fig5a.csv, results/fig5b.csv]
    outs:
      - results/notebooks/fig5_fading.ipynb
      - figures/fig5_fading.pdf: &committed {cache: false, persist: true}
      - figures/fig5_fading.png: *committed

  render_fig6_inversion:
    cmd: python -m replication render fig6_inversion
    deps: [results/keys/render_fig6_inversion, results/fig6a.csv, results/fig6b.csv]
    outs:
      - results/notebooks/fig6_inversion.ipynb
      - figures/fig6_inversion.pdf: *committed
      - figures/fig6_inversion.png: *committed

  render_fig7_complexity:
    cmd: python -m replication render fig7_complexity
    deps: [results/keys/render_fig7_complexity, results/fig7a.csv, results/fig7b.csv,
           results/fig7a_seconds.csv, results/fig7b_seconds.csv]
    outs:
      - results/notebooks/fig7_complexity.ipynb
      - figures/fig7_complexity.pdf: *committed
      - figures/fig7_complexity.png: *committed

  render_fig8_target_snr:
    cmd: python -m replication render fig8_target_snr
    deps: [results/keys/render_fig8_target_snr, results/fig8.csv]
    outs:
      - results/notebooks/fig8_target_snr.ipynb
      - figures/fig8_target_snr.pdf: *committed
      - figures/fig8_target_snr.png: *committed

  render_fig5_fading_inferred:
    cmd: python -m replication render fig5_fading_inferred
    deps: [results/keys/render_fig5_fading_inferred, results/fig5a.csv, results/fig5b.csv]
    outs:
      - results/notebooks/fig5_fading_inferred.ipynb
      - figures/fig5_fading_inferred.pdf: *committed
      - figures/fig5_fading_inferred.png: *committed

  render_fig6_inversion_inferred:
    cmd: python -m replication render fig6_inversion_inferred
    deps: [results/keys/render_fig6_inversion_inferred, results/fig6a.csv, results/fig6b.csv]
    outs:
      - results/notebooks/fig6_inversion_inferred.ipynb
      - figures/fig6_inversion_inferred.pdf: *committed
      - figures/fig6_inversion_inferred.png: *committed

  render_fig8_target_snr_inferred:
    cmd: python -m replication render fig8_target_snr_inferred
    deps: [results/keys/render_fig8_target_snr_inferred, results/fig8.csv]
    outs:
      - results/notebooks/fig8_target_snr_inferred.ipynb
      - figures/fig8_target_snr_inferred.pdf: *committed
      - figures/fig8_target_snr_inferred.png: *committed

  render_fig1_system:
    cmd: python -m replication render fig1_system
    deps: [results/keys/render_fig1_system]
    outs:
      - results/notebooks/fig1_system.ipynb
      - figures/fig1_system.pdf: *committed
      - figures/fig1_system.png: *committed

  render_fig2_search_tree:
    cmd: python -m replication render fig2_search_tree
    deps: [results/keys/render_fig2_search_tree]
    outs:
      - results/notebooks/fig2_search_tree.ipynb
      - figures/fig2_search_tree.pdf: *committed
      - figures/fig2_search_tree.png: *committed

  render_fig3_knapsack:
    cmd: python -m replication render fig3_knapsack
    deps: [results/keys/render_fig3_knapsack]
    outs:
      - results/notebooks/fig3_knapsack.ipynb
      - figures/fig3_knapsack.pdf: *committed
      - figures/fig3_knapsack.png: *committed

  render_fig4_merged_tree:
    cmd: python -m replication render fig4_merged_tree
    deps: [results/keys/render_fig4_merged_tree]
    outs:
      - results/notebooks/fig4_merged_tree.ipynb
      - figures/fig4_merged_tree.pdf: *committed
      - figures/fig4_merged_tree.png: *committed

  claims:
    cmd: python -m replication analyse claims
    deps: [results/keys/claims, results/fig5a.csv, results/fig5b.csv, results/fig6a.csv,
           results/fig6b.csv, results/fig7a.csv, results/fig7b.csv, results/fig8.csv]
    outs: [results/claims.json]
    metrics: [results/metrics/claims.json]

  render_inferred_channel:
    cmd: python -m replication render inferred_channel
    deps: [results/keys/render_inferred_channel, results/inference.json]
    outs:
      - results/notebooks/inferred_channel.ipynb
      - figures/inferred_channel.pdf: *committed
      - figures/inferred_channel.png: *committed

  render_regimes:
    cmd: python -m replication render regimes
    deps: [results/keys/render_regimes, results/regimes.csv]
    outs:
      - results/notebooks/regimes.ipynb
      - figures/regimes.pdf: *committed
      - figures/regimes.png: *committed

  render_sensitivity:
    cmd: python -m replication render sensitivity
    deps: [results/keys/render_sensitivity, results/sensitivity.json, results/fig5a.csv]
    outs:
      - results/notebooks/sensitivity.ipynb
      - figures/sensitivity.pdf: *committed
      - figures/sensitivity.png: *committed

  render_power:
    cmd: python -m replication render power
    deps: [results/keys/render_power, results/power_a.csv, results/power_b.csv]
    outs:
      - results/notebooks/power.ipynb
      - figures/power.pdf: *committed
      - figures/power.png: *committed

  render_selective:
    cmd: python -m replication render selective
    deps: [results/keys/render_selective, results/selective.csv]
    outs:
      - results/notebooks/selective.ipynb
      - figures/selective.pdf: *committed
      - figures/selective.png: *committed

  render_crowds:
    cmd: python -m replication render crowds
    deps: [results/keys/render_crowds, results/correlation.csv]
    outs:
      - results/notebooks/crowds.ipynb
      - figures/crowds.pdf: *committed
      - figures/crowds.png: *committed

  render_skilled:
    cmd: python -m replication render skilled
    deps: [results/keys/render_skilled, results/skilled.csv]
    outs:
      - results/notebooks/skilled.ipynb
      - figures/skilled.pdf: *committed
      - figures/skilled.png: *committed

  render_beams:
    cmd: python -m replication render beams
    deps: [results/keys/render_beams, results/beams.csv]
    outs:
      - results/notebooks/beams.ipynb
      - figures/beams.pdf: *committed
      - figures/beams.png: *committed

  render_scaling:
    cmd: python -m replication render scaling
    deps: [results/keys/render_scaling]
    outs:
      - results/notebooks/scaling.ipynb
      - figures/scaling.pdf: *committed
      - figures/scaling.png: *committed

  render_start:
    cmd: python -m replication render start
    deps: [results/keys/render_start]
    outs:
      - results/notebooks/start.ipynb
      - figures/start.pdf: *committed
      - figures/start.png: *committed

  render_tutorial:
    cmd: python -m replication render tutorial
    deps: [results/keys/render_tutorial]
    outs:
      - results/notebooks/tutorial.ipynb
      - figures/tutorial.pdf: *committed
      - figures/tutorial.png: *committed

  render_own_model:
    cmd: python -m replication render own_model
    deps: [results/keys/render_own_model]
    outs:
      - results/notebooks/own_model.ipynb
      - figures/own_model.pdf: *committed
      - figures/own_model.png: *committed

  simulate:
    foreach: ${experiments}
    do:
      cmd: python -m replication simulate ${key}
      deps: ["results/keys/simulate_${key}"]
      outs: ["results/${key}.csv"]
      metrics: ["results/metrics/${key}.json"]

  time:
    foreach: [fig7a, fig7b]
    do:
      cmd: python -m replication time ${item}
      deps: ["results/keys/time_${item}"]
      outs: ["results/${item}_seconds.csv"]

  sensitivity:
    cmd: python -m replication analyse sensitivity
    deps: [results/keys/sensitivity]
    outs: [results/sensitivity.json]

  inference:
    cmd: python -m replication analyse inference
    deps: [results/keys/inference]
    outs: [results/inference.json]

  table:
    cmd: python -m replication table
    deps: [results/keys/table, results/claims.json]
    outs:
      - docs/replication.md: *committed

  report:
    cmd: python -m replication report
    deps: [results/keys/report, results/claims.json, figures]
    outs:
      - results/report.html: {persist: true}

plots:
  - results/fig5a.csv: {x: annotators, y: mean, y_label: throughput, template: by_design}
  - results/fig5b.csv: {x: subchannels, y: mean, y_label: throughput, template: by_design}
  - results/fig6a.csv: {x: annotators, y: mean, y_label: throughput, template: by_design}
  - results/fig6b.csv: {x: subchannels, y: mean, y_label: throughput, template: by_design}
  - results/fig8.csv: {x: target_snr, y: mean, y_label: throughput, template: by_design}
  - results/power_a.csv: {x: annotators, y: mean, y_label: throughput, template: by_design}
  - results/power_b.csv: {x: subchannels, y: mean, y_label: throughput, template: by_design}
