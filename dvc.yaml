# params.yaml -> simulate -> results/ -> notebook -> figures/ -> report.
#
# Figures are committed, so DVC does not cache them, and `persist` stops it deleting them before a
# stage that may fail. Each render stage also has a cached output, the executed notebook: a fresh
# clone lacks it, and so really renders.

stages:
  simulate:
    foreach: ${experiments}
    do:
      cmd: python -m replication simulate ${key}
      deps: [jasa/model, jasa/solvers, jasa/experiments, jasa/files.py, jasa/replication/params.py,
             jasa/pipeline/stages.py, custom, requirements.lock]
      params: [defaults, "experiments.${key}"]
      outs: ["results/${key}.csv"]
      metrics: ["results/metrics/${key}.json"]

  time:
    foreach: [fig7a, fig7b]
    do:
      cmd: python -m replication time ${item}
      deps: [jasa/model, jasa/solvers, jasa/experiments, jasa/pipeline/stages.py, requirements.lock]
      params: [defaults, "experiments.${item}", fig7]
      outs: ["results/${item}_seconds.csv"]

  claims:
    cmd: python -m replication claims
    deps: &judging [jasa/model, jasa/solvers, jasa/experiments, jasa/replication,
                    jasa/pipeline/stages.py, custom, requirements.lock]
    params: [defaults, theory, example1, experiments.fig5a, experiments.fig5b, experiments.fig6a,
             experiments.fig6b, experiments.fig7a, experiments.fig7b, experiments.fig8]
    outs: [results/claims.json]
    metrics: [results/metrics/claims.json]

  sensitivity:
    cmd: python -m replication sensitivity
    deps: *judging
    params: [defaults, sensitivity.trials, sensitivity.readings, experiments.fig5a,
             experiments.fig5b, experiments.fig6a, experiments.fig6b, experiments.fig7a,
             experiments.fig7b, experiments.fig8]
    outs: [results/sensitivity.json]

  render_fig1_system:
    cmd: python -m replication render fig1_system
    deps: [notebooks/fig1_system.ipynb, jasa/model, jasa/solvers, jasa/experiments,
           jasa/replication/examples.py, jasa/plots, jasa/pipeline/notebook.py,
           jasa/pipeline/render.py]
    params: [defaults.system, defaults.channel, fig1]
    outs:
      - results/notebooks/fig1_system.ipynb
      - figures/fig1_system.pdf: &committed {cache: false, persist: true}
      - figures/fig1_system.png: *committed

  render_fig2_search_tree:
    cmd: python -m replication render fig2_search_tree
    deps: [notebooks/fig2_search_tree.ipynb, jasa/model, jasa/solvers,
           jasa/replication/examples.py, jasa/plots, jasa/pipeline/notebook.py,
           jasa/pipeline/render.py]
    params: [example1]
    outs:
      - results/notebooks/fig2_search_tree.ipynb
      - figures/fig2_search_tree.pdf: *committed
      - figures/fig2_search_tree.png: *committed

  render_fig3_knapsack:
    cmd: python -m replication render fig3_knapsack
    deps: [notebooks/fig3_knapsack.ipynb, jasa/model, jasa/solvers, jasa/replication/examples.py,
           jasa/plots, jasa/pipeline/notebook.py, jasa/pipeline/render.py]
    params: [defaults.system, fig3]
    outs:
      - results/notebooks/fig3_knapsack.ipynb
      - figures/fig3_knapsack.pdf: *committed
      - figures/fig3_knapsack.png: *committed

  render_fig4_merged_tree:
    cmd: python -m replication render fig4_merged_tree
    deps: [notebooks/fig4_merged_tree.ipynb, jasa/model, jasa/solvers,
           jasa/replication/examples.py, jasa/plots, jasa/pipeline/notebook.py,
           jasa/pipeline/render.py]
    params: [defaults.system, fig4]
    outs:
      - results/notebooks/fig4_merged_tree.ipynb
      - figures/fig4_merged_tree.pdf: *committed
      - figures/fig4_merged_tree.png: *committed

  render_fig5_fading:
    cmd: python -m replication render fig5_fading
    deps: [notebooks/fig5_fading.ipynb, results/fig5a.csv, results/fig5b.csv,
           jasa/replication/stated.py, jasa/plots, jasa/pipeline/notebook.py,
           jasa/pipeline/render.py]
    outs:
      - results/notebooks/fig5_fading.ipynb
      - figures/fig5_fading.pdf: *committed
      - figures/fig5_fading.png: *committed

  render_fig6_inversion:
    cmd: python -m replication render fig6_inversion
    deps: [notebooks/fig6_inversion.ipynb, results/fig6a.csv, results/fig6b.csv,
           jasa/replication/stated.py, jasa/plots, jasa/pipeline/notebook.py,
           jasa/pipeline/render.py]
    outs:
      - results/notebooks/fig6_inversion.ipynb
      - figures/fig6_inversion.pdf: *committed
      - figures/fig6_inversion.png: *committed

  render_fig7_complexity:
    cmd: python -m replication render fig7_complexity
    deps: [notebooks/fig7_complexity.ipynb, results/fig7a.csv, results/fig7b.csv,
           results/fig7a_seconds.csv, results/fig7b_seconds.csv, jasa/plots,
           jasa/pipeline/notebook.py, jasa/pipeline/render.py]
    outs:
      - results/notebooks/fig7_complexity.ipynb
      - figures/fig7_complexity.pdf: *committed
      - figures/fig7_complexity.png: *committed

  render_fig8_target_snr:
    cmd: python -m replication render fig8_target_snr
    deps: [notebooks/fig8_target_snr.ipynb, results/fig8.csv, jasa/replication/stated.py,
           jasa/plots, jasa/pipeline/notebook.py, jasa/pipeline/render.py]
    outs:
      - results/notebooks/fig8_target_snr.ipynb
      - figures/fig8_target_snr.pdf: *committed
      - figures/fig8_target_snr.png: *committed

  render_regimes:
    cmd: python -m replication render regimes
    deps: [notebooks/regimes.ipynb, results/regimes.csv, jasa/replication/regimes.py, jasa/plots,
           jasa/pipeline/notebook.py, jasa/pipeline/render.py]
    outs:
      - results/notebooks/regimes.ipynb
      - figures/regimes.pdf: *committed
      - figures/regimes.png: *committed

  render_sensitivity:
    cmd: python -m replication render sensitivity
    deps: [notebooks/sensitivity.ipynb, results/sensitivity.json, results/fig5a.csv, jasa/plots,
           jasa/pipeline/notebook.py, jasa/pipeline/render.py]
    params: [sensitivity.draws]
    outs:
      - results/notebooks/sensitivity.ipynb
      - figures/sensitivity.pdf: *committed
      - figures/sensitivity.png: *committed

  render_power:
    cmd: python -m replication render power
    deps: [notebooks/power.ipynb, results/power_a.csv, results/power_b.csv, jasa/plots,
           jasa/pipeline/notebook.py, jasa/pipeline/render.py]
    outs:
      - results/notebooks/power.ipynb
      - figures/power.pdf: *committed
      - figures/power.png: *committed

  render_selective:
    cmd: python -m replication render selective
    deps: [notebooks/selective.ipynb, results/selective.csv, jasa/plots,
           jasa/pipeline/notebook.py, jasa/pipeline/render.py]
    outs:
      - results/notebooks/selective.ipynb
      - figures/selective.pdf: *committed
      - figures/selective.png: *committed

  render_crowds:
    cmd: python -m replication render crowds
    deps: [notebooks/crowds.ipynb, results/correlation.csv, data/vote_counts.csv,
           jasa/readers/votes.py, jasa/replication/crowds.py, jasa/plots,
           jasa/pipeline/notebook.py, jasa/pipeline/render.py]
    params: [crowds]
    outs:
      - results/notebooks/crowds.ipynb
      - figures/crowds.pdf: *committed
      - figures/crowds.png: *committed

  render_scaling:
    cmd: python -m replication render scaling
    deps: [notebooks/scaling.ipynb, benchmarks/scaling.csv, jasa/model, jasa/solvers,
           jasa/experiments, jasa/replication/growth.py, jasa/plots, jasa/pipeline/notebook.py,
           jasa/pipeline/render.py]
    params: [defaults.system, defaults.channel, growth]
    outs:
      - results/notebooks/scaling.ipynb
      - figures/scaling.pdf: *committed
      - figures/scaling.png: *committed

  render_tutorial:
    cmd: python -m replication render tutorial
    deps: [notebooks/tutorial.ipynb, jasa/model, jasa/solvers, jasa/experiments, jasa/plots,
           jasa/pipeline/notebook.py, jasa/pipeline/render.py]
    params: [tutorial]
    outs:
      - results/notebooks/tutorial.ipynb
      - figures/tutorial.pdf: *committed
      - figures/tutorial.png: *committed

  table:
    cmd: python -m replication table
    deps: [results/claims.json, jasa/replication/rules.py, jasa/pipeline/report.py]
    outs:
      - docs/replication.md: *committed

  report:
    cmd: python -m replication report
    deps: [results/claims.json, results/notebooks, figures, params.yaml, jasa/replication/rules.py,
           jasa/pipeline/report.py, jasa/pipeline/report.html, jasa/pipeline/machine.py]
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
