"""The commands of ``jasa``, which `jasa.cli` registers."""
