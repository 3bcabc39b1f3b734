"""What the store lacks, dealt into jobs: at the ``start``, and then in the checkpoints."""
